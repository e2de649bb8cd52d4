from typing import get_args

import pytest

from stridehub.care.cues import Hold
from stridehub.store.records import Stamp
from stridehub.web.app import create_app
from stridehub.web.backend import Backend
from stridehub.web.cue_lines import CUE_HOLDS
from stridehub.web.gate import Gate
from tests.support.client import Client
from tests.support.rig import NOON, Rig, enrol


@pytest.fixture
def status(tmp_path):
    enrol(tmp_path)
    with Rig(tmp_path) as rig:
        rig.walk(("normal-gait", 10))
        return rig.status()


def page(status, paths=("/", "/wearers/1/now")):
    """As they would show this status."""
    now = Stamp(NOON, status["hub"]["today"], True, 0.0)
    hub = Backend(lambda request, **_: status if request == "status" else {}, None, lambda: now)
    client = Client(create_app(hub, Gate(dict, float, 900)))
    return "".join(map(client.text, paths))


def test_every_reason_not_to_cue_has_words():
    assert set(CUE_HOLDS) == {None, *get_args(Hold)}


def test_a_new_wearer_has_no_score_rather_than_zero(status):
    assert status["wearers"][0]["instability"] is None
    assert "Not enough walking yet" in page(status)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"heard": False, "silent_s": 11_000}, "Left shoe silent for 3 hours"),
        ({"battery_low": True}, "battery is low"),
        ({"claimed_place": "right"}, "says that it is the right one"),
        ({"sensor_faults": {"met1": "stuck"}}, "Sensor met1 is stuck"),
        ({"lost_share": 0.25}, "25% of its signal"),
        ({"saturated_sites": ["heel_back"]}, "past the range of heel_back"),
    ],
)
def test_a_shoes_fault_is_in_words(status, change, words):
    assert words not in page(status)
    status["wearers"][0]["devices"][0].update(change)
    assert words in page(status)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stalled": True}, "Not measuring"),
        ({"database_problem": "disk is full"}, "Nothing is being saved"),
        ({"disk_low": True}, "nearly full"),
        ({"clock_trusted": False}, "Dates may be wrong"),
        ({"supply_sagged": True}, "power supply is too weak"),
        ({"chore_problems": {"backup": "no room"}}, "The daily backup failed"),
        ({"dropped_frame_count": 3}, "3 frames dropped"),
        ({"dropped_record_count": 1}, "1 record could not"),
    ],
)
def test_a_fault_of_the_hub_is_in_words(status, change, words):
    status["hub"]["disk_low"] = False
    assert words not in page(status)
    status["hub"].update(change)
    assert words in page(status)


def test_the_page_still_shows_what_is_live_when_the_database_cannot_be_read(tmp_path):
    enrol(tmp_path)
    with Rig(tmp_path) as rig:
        rig.walk(("normal-gait", 10))
        (tmp_path / "stridehub.db").rename(tmp_path / "moved")
        text = page(rig.status())
    assert all(words in text for words in ("Nothing is being saved", "Walking", "Upright"))


def test_a_real_wearers_page_says_when_the_model_is_simulated(status):
    assert "trained on simulated data" not in page(status)
    status["wearers"][0]["simulated"] = False
    assert page(status).count("trained on simulated data") == 2
