"""Home Assistant's MQTT discovery: a device for each wearer, with two sensors."""

import json
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from stridehub.ward.messages import STATUS, topic_of

PREFIX = "homeassistant"
SENSORS = {"need": "Status", "sentence": "Summary"}  # by their key in a wearer's status
STALE_S = 300  # several of a hub's heartbeats


def config_topic(hub: str, uid: str, key: str) -> str:
    """The hub's name is the node id, so that the broker's ACL can hold it to its own."""
    return f"{PREFIX}/sensor/{hub}/{uid}_{key}/config"


def discovery(hub: str, status: Mapping[str, Any]) -> dict[str, str]:
    """Each payload by its topic. No name goes into a template, where it could be run."""
    topic, messages = topic_of(hub, STATUS), {}
    for uid, wearer in status["wearers"].items():
        there = f"value_json.online and '{uid}' in value_json.wearers"
        for key, name in SENSORS.items():
            value = f"value_json.wearers['{uid}'].{key}[:255]"  # the longest that a state may be
            config = {
                "name": name,
                "unique_id": f"stridehub_{uid}_{key}",
                "state_topic": topic,
                "value_template": f"{{{{ {value} if {there} else None }}}}",
                "availability_topic": topic,
                "availability_template": f"{{{{ 'online' if {there} else 'offline' }}}}",
                "expire_after": STALE_S,
                "qos": 1,
                "device": {
                    "identifiers": [f"stridehub_{uid}"],
                    "name": wearer["name"] + " (simulated)" * wearer["simulated"],
                    "model": "stridehub",
                    "sw_version": version("stridehub"),
                    "suggested_area": status["title"],
                    "configuration_url": f"{status['url']}wearers/{wearer['id']}",
                },
            }
            messages[config_topic(hub, uid, key)] = json.dumps(config)
    return messages


def removal(hub: str, uid: str) -> dict[str, str]:
    return {config_topic(hub, uid, key): "" for key in SENSORS}
