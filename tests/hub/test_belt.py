"""A belt phone in the running hub."""

from dataclasses import replace

import numpy as np
import pytest

from stridehub.hub.control import make_change
from stridehub.signals.blocks import FEET
from stridehub.wire.frames import Summary
from tests.support.rig import SHOES, Rig, enrol
from tests.support.walks import STAND

PHONE = {"belt": 0xA3}
LIMP = ((STAND, 3), ("limp", 40), (STAND, 25))


def page(rig):
    return rig.client().text("/wearers/1/now")


def test_a_phone_alone_measures_a_limp_and_hears_back(tmp_path):
    enrol(tmp_path, shoes=PHONE, model=None)
    with Rig(tmp_path) as rig:
        rig.walk(*LIMP, shoes=PHONE)
        wearer, steps = rig.wearer(), rig.rows("steps")
        assert "The left step is longer by" in page(rig)
        assert "above the threshold of 10%" in page(rig)
    assert wearer["state"] == "not_walking"
    assert (
        wearer["today"]["belt_step_count"] == wearer["last_belt_walk"]["step_count"] == len(steps)
    )
    assert wearer["asymmetry"]["percent"] == pytest.approx(20, abs=4)
    assert rig.radio.sent[-1].body == Summary(
        f"Your last walk was {len(steps)} steps. This phone is for Ada."
    )

    make_change(tmp_path, "set_asymmetry_threshold", name="Ada", percent=30)
    with Rig(tmp_path) as rig:
        assert "longer by" in page(rig)
        assert "above the threshold" not in page(rig)


def test_a_phone_that_restarts_disturbs_no_stride_and_no_cue(tmp_path):
    def restart_phone(time_s, frame):
        return [replace(frame, boot=int(time_s // 7)) if frame.place == "belt" else frame]

    enrol(tmp_path, shoes=SHOES | PHONE)
    with Rig(tmp_path) as rig:
        rig.walk(("slouched", 30), shoes=SHOES | PHONE, change=restart_phone)
        wearer, strides = rig.wearer(), rig.rows("strides")
    assert (wearer["devices"][2]["restart_count"], wearer["cue_count"]) == (4, 1)
    for foot in FEET:
        assert np.diff([each["start_s"] for each in strides if each["foot"] == foot]).max() < 1.5


def test_a_silent_phone_ends_its_walk_and_says_so(tmp_path):
    enrol(tmp_path, shoes=PHONE, model=None)
    with Rig(tmp_path) as rig:
        rig.walk(("normal-gait", 30), shoes=PHONE)
        assert rig.wearer()["state"] == "walking"
        rig.wait(120)
        assert (rig.wearer()["state"], len(rig.rows("belt_walks"))) == ("not_measuring", 1)
        assert "Belt phone silent for 2 minutes" in page(rig)
