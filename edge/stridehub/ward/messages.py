"""The topics and messages, and the checks that one must pass to be believed."""

import json
import math
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from stridehub.documents import Section, parse_json
from stridehub.errors import InputError
from stridehub.store.day_summaries import FIGURE_COLUMNS
from stridehub.web.need import KINDS as NEEDS

FORMAT_VERSION = 1
ROOT = "stridehub"
STATUS, RECEIPT = "status", "receipt"
WALK, DAY, ALERT, ERASURE = RECORD_KINDS = ("walk", "day", "alert", "erasure")
MOST_BYTES = 64_000  # a status of 8 wearers takes 3,000
LONGEST_TEXT = 1000
MOST_DEPTH = 12
HUB_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,39}")
PAGE_URL = re.compile(r"https?://[\w.-]+(:\d+)?/([\w.-]+/)*", re.ASCII)
_HEX_ID = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True)
class Message:
    hub: str  # from the topic, which the broker vouches for
    kind: str
    body: dict[str, Any]


def topic_of(hub: str, kind: str) -> str:
    return f"{ROOT}/{hub}/{kind}"


def encode(body: dict[str, Any]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION} | body, allow_nan=False)


def decode(topic: str, payload: bytes) -> Message:
    """Keys that it does not know are kept, so that a later release may add some."""
    _, hub, kind = [*topic.split("/"), "", ""][:3]
    if not HUB_NAME.fullmatch(hub) or kind not in _CHECKS:
        raise InputError("an unknown topic")
    if len(payload) > MOST_BYTES:
        raise InputError(f"a message of over {MOST_BYTES:,} bytes")
    body = parse_json(payload.decode(errors="replace"), f"A {kind} message")
    body.get("format_version", int)
    body.require_version(FORMAT_VERSION)
    if _is_too_deep(body.values, MOST_DEPTH):
        raise body.error("it is nested too deeply.")
    try:  # what could not be stored or shown, at any depth
        json.dumps(body.values, allow_nan=False, ensure_ascii=False).encode()
    except ValueError as error:
        raise body.error("it holds a value that is not JSON.") from error
    _CHECKS[kind](body)
    return Message(hub, kind, dict(body.values))


def _is_too_deep(value: object, levels_left: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return not levels_left or any(_is_too_deep(each, levels_left - 1) for each in inner)


def _text(section: Section, key: str, pattern: re.Pattern[str] | None = None) -> str:
    text = section.get(key, str)
    if len(text) > LONGEST_TEXT or (pattern and not pattern.fullmatch(text)):
        raise section.error(f"{key!r} is not usable.")
    return text


def _check_status(body: Section) -> None:
    if not body.get("online", bool):
        return
    _text(body, "title")
    _text(body, "url", PAGE_URL)
    body.between("unconfirmed_through", 0, 2**62)
    if not all(isinstance(each, str) for each in body.get("faults", list)):
        raise body.error("'faults' must be text.")
    wearers = body.get("wearers", dict)
    for uid, values in wearers.items():
        wearer = Section(values, body.place)
        for key in ("name", "sentence", "equipment"):
            _text(wearer, key)
        wearer.between("id", 1, 2**62)
        wearer.get("simulated", bool)
        if not _HEX_ID.fullmatch(uid) or wearer.get("need", str) not in NEEDS:
            raise body.error("a wearer is not usable.")


def _check_record(body: Section) -> Section:
    _text(body, "token", _HEX_ID)
    _text(body, "wearer", _HEX_ID)
    _text(body, "key")
    _text(body, "name")
    return Section(body.get("record", dict), body.place)


def _check_day(body: Section) -> None:
    record = _check_record(body)
    record.get("simulated", bool)
    record.get("baseline", int)
    try:
        is_date = str(date.fromisoformat(record.get("day", str))) == record.values["day"]
    except ValueError:
        is_date = False
    figures = [record.get(k, float) for k in FIGURE_COLUMNS if record.values.get(k) is not None]
    if not is_date or not all(0 <= each < math.inf for each in figures):
        raise body.error("its day or a figure is not usable.")


def _check_receipt(body: Section) -> None:
    body.between("resend_through", 0, 2**62)
    body.get("wants_status", bool)
    if not all(isinstance(each, str) for each in body.get("stored", list)):
        raise body.error("'stored' must be text.")


_CHECKS = {
    STATUS: _check_status,
    RECEIPT: _check_receipt,
    DAY: _check_day,
    **dict.fromkeys((WALK, ALERT, ERASURE), _check_record),
}
