import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from jinja2.sandbox import SandboxedEnvironment

from stridehub.errors import InputError
from stridehub.ward.broker import Connection
from stridehub.ward.messages import decode, encode
from tests.support.broker import Mosquitto, client
from tests.support.client import PASSWORD, Client
from tests.support.home import DECLINING, STEADY, addresses, furnished
from tests.support.processes import query, stridehub, wait_for
from tests.support.station import record, station, status


@pytest.fixture
def ward(tmp_path, mosquitto):
    with station(tmp_path / "station", mosquitto.broker("ward")) as ward:
        yield ward


@pytest.fixture
def room(tmp_path):
    (tmp_path / "room").mkdir()
    return tmp_path / "room"


def page(ward):
    return Client(ward.app).text("/")


def records(tmp_path, kind):
    rows = query(tmp_path / "station", "SELECT record FROM ward_records WHERE kind = ?", kind)
    return [json.loads(row["record"]) for row in rows]


def test_acknowledging_and_erasing_carry_through(tmp_path, room, mosquitto, ward):
    with furnished(room, broker=mosquitto.broker("room-1")) as rig:
        wait_for(lambda: "Walking has changed" in page(ward) and records(tmp_path, "walk"))
        assert f'href="{rig.hub.url}wearers/1"' in page(ward)
        (walk,) = (each for each in records(tmp_path, "walk") if each["source"] == "shoes")
        assert (walk["stride_count"], 0.6 < walk["speed_m_s"] < 0.8) == (
            len(query(room, "SELECT * FROM strides")),
            True,
        )

        rig.client().press("/wearers/1/alerts/1", finding_count=2, note="GP called")
        wait_for(lambda: "Walking has changed" not in page(ward))
        wait_for(lambda: [each["note"] for each in records(tmp_path, "alert")] == ["GP called"])

        rig.client().press("/wearers/1/setup/erase", confirm_name=DECLINING)
        wait_for(lambda: DECLINING not in page(ward))
        wait_for(lambda: query(tmp_path / "station", "SELECT 1 FROM erasures WHERE scrubbed"))
        assert (records(tmp_path, "alert"), len(records(tmp_path, "day"))) == ([], 35)
        for path in (tmp_path / "station").rglob("*"):
            assert not path.is_file() or not re.search(b"Brien|GP called", path.read_bytes()), path
    wait_for(lambda: "Hub silent" in page(ward))
    assert (STEADY in page(ward), "As usual" in page(ward)) == (True, False)


def test_a_hub_can_neither_speak_nor_listen_as_another(tmp_path, mosquitto, ward):
    with (
        client(mosquitto.broker("room-2")) as (other, heard),
        client(mosquitto.broker("room-1")) as (own, _),
    ):
        own.publish("stridehub/room-1/status", encode(status("Room 1")), retain=True)
        own.publish("stridehub/room-1/walk", encode(record()))
        wait_for(lambda: records(tmp_path, "walk"))
        for kind, body in (
            ("status", status("Forged")),
            ("walk", record("2")),
            ("erasure", record()),
        ):
            other.publish(f"stridehub/room-1/{kind}", encode(body))
        # Nor does naming another's wearer under its own topic reach them.
        other.publish("stridehub/room-2/erasure", encode(record()))
        wait_for(lambda: heard)
        assert "refuses its messages (Not authorized)" in other.problem
        assert {topic for topic, _ in heard} == {"stridehub/room-2/receipt"}
    assert ("Room 1" in page(ward), "Forged" in page(ward), len(records(tmp_path, "walk"))) == (
        True,
        False,
        1,
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [({"password": "wrong"}, "refuses this login"), ({"ca": None}, "is not trusted")],
)
def test_a_wrong_password_or_an_unknown_certificate_is_explained(mosquitto, options, words):
    connection = Connection(mosquitto.broker("room-1", **options), ["stridehub/#"], print)
    connection.start()
    try:
        wait_for(lambda: words in connection.problem)
    finally:
        connection.stop()


def test_a_malformed_or_oversized_message_is_counted_and_dropped(tmp_path, mosquitto, ward):
    bad = [
        ("walk", "not JSON"),
        ("walk", "[" * 5000),
        ("walk", encode(record(deep=1)).replace("1}", "[" * 900 + "]" * 900 + "}")),
        ("walk", encode(record(padding="x" * 100_000))),
        ("walk", encode(record() | {"format_version": 2})),
        ("walk", encode(record(speed_m_s=1)).replace("1}", "NaN}")),
        ("walk", encode(record() | {"name": "\ud800"})),
        ("day", encode(record(day="soon", simulated=False, baseline=1))),
        ("day", encode(record(day="2027-01-01", simulated=False, baseline=1, speed_m_s="=1+1"))),
        ("status", encode(status(url="javascript:alert(1)"))),
        ("status", encode(status(need="fine"))),
    ]
    with client(mosquitto.broker("room-2")) as (hub, _):
        hub.publish("stridehub/room-2/status", encode(status()))
        wait_for(lambda: "Room 2" in page(ward))
        for kind, payload in [
            *bad,
            ("walk", encode(record(good=True))),
            ("walk", encode(record(good=True))),
        ]:
            hub.publish(f"stridehub/room-2/{kind}", payload)
        assert wait_for(lambda: records(tmp_path, "walk")) == [{"good": True}]
    assert f"{len(bad)} messages from room-2 dropped" in page(ward)
    assert records(tmp_path, "day") == []


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
)


@given(st.sampled_from([("status", status()), ("day", record())]), st.data())
def test_no_value_in_any_place_gets_past_as_another_error(sample, data):
    kind, body = sample
    changed = {
        "format_version": 1,
        **body,
        data.draw(st.sampled_from(sorted(body))): data.draw(JSON),
    }
    try:
        assert decode(f"stridehub/room-1/{kind}", json.dumps(changed).encode()).body == changed
    except InputError as error:
        assert "message" in str(error)  # noqa: PT017


def test_the_wards_pages_need_a_login_once_it_has_an_account(tmp_path, mosquitto, ward):
    with client(mosquitto.broker("room-2")) as (hub, _):
        hub.publish("stridehub/room-2/status", encode(status()))
        hub.publish("stridehub/room-2/status", encode({"online": False}), retain=True)
        wait_for(lambda: "Hub silent for" in page(ward))
    stridehub("account", "add", "Mo", "--data-dir", tmp_path / "station", input=PASSWORD)
    browser = Client(ward.app)
    replies = [browser.get(path) for path in addresses(ward.app, "GET")]
    replies += [browser.post(path, hub="room-2") for path in addresses(ward.app, "POST")]
    open_paths = {each.request.path for each in replies if each.status_code != 303}
    assert open_paths == {"/sign-in", "/static/page.css"}
    browser.sign_in("Mo")
    assert "Took room-2 off the page" in browser.press("/hubs/forget", hub="room-2")
    assert "No hubs yet" in browser.text("/")


# From Home Assistant's documentation of the MQTT sensor, and of discovery.
SENSOR_KEYS = {"availability_template", "availability_topic", "device", "expire_after", "name"}
SENSOR_KEYS |= {"qos", "state_topic", "unique_id", "value_template", "icon", "device_class"}
DEVICE_KEYS = {"configuration_url", "identifiers", "manufacturer", "model", "name"}
DEVICE_KEYS |= {"suggested_area", "sw_version"}
DISCOVERY_TOPIC = r"homeassistant/sensor/[a-zA-Z0-9_-]+/[a-zA-Z0-9_-]+/config"


def test_home_assistant_is_told_of_each_wearer_until_they_are_erased(tmp_path, room):
    def shown(template, state):
        return SandboxedEnvironment().from_string(template).render(value_json=json.loads(state))

    with (
        Mosquitto(tmp_path / "broker", ["room-1", "homeassistant"]) as mosquitto,
        furnished(room, broker=mosquitto.broker("room-1", home_assistant=True)) as rig,
        client(mosquitto.broker("homeassistant"), "#") as (_, heard),
    ):
        wait_for(lambda: len(dict(heard)) == 7)
        latest = dict(heard)
        state = latest.pop("stridehub/room-1/status")
        configs = {topic: json.loads(payload) for topic, payload in latest.items()}
        for topic, config in configs.items():
            assert re.fullmatch(DISCOVERY_TOPIC, topic)
            assert (config.keys() - SENSOR_KEYS, config["device"].keys() - DEVICE_KEYS) == (
                set(),
                set(),
            )
            assert (
                config["state_topic"] == config["availability_topic"] == "stridehub/room-1/status"
            )
            availability = [
                shown(config["availability_template"], s) for s in (state, '{"online": false}')
            ]
            assert availability == ["online", "offline"]
        assert len({config["unique_id"] for config in configs.values()}) == 6
        hers = [topic for topic, config in configs.items() if DECLINING in config["device"]["name"]]
        need, sentence = (shown(configs[topic]["value_template"], state) for topic in sorted(hers))
        assert (need, sentence.startswith("Walking less steadily")) == ("alert", True)

        rig.client().press("/wearers/1/setup/erase", confirm_name=DECLINING)
        wait_for(lambda: [dict(heard)[topic] for topic in hers] == [b"", b""])
