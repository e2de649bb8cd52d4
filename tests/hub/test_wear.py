"""Faults of the shoes stay out of the figures that are followed."""

from dataclasses import replace

import numpy as np
import pytest

from stridehub.errors import InputError
from stridehub.wire.frames import Battery, Frame, Pressure, Vibrate
from tests.support.processes import wait_for
from tests.support.rig import ONE_CUE, SHOES, Rig, enrol


@pytest.fixture
def rig(tmp_path):
    enrol(tmp_path, model=None)
    with Rig(tmp_path) as rig:
        yield rig


def sums(rig):
    (hour,) = rig.rows("hours")
    return hour


def test_a_shoe_on_someone_elses_floor_is_a_fault_and_not_a_change(rig):
    def right_lies_still(time_s, frame):
        if frame.device_id != SHOES["right"] or isinstance(frame.body, Battery):
            return [frame]
        still = (
            np.full((5, 8), 1023)
            if isinstance(frame.body, Pressure)
            else [[0, 0, 256, 0, 0, 0]] * 10
        )
        return [replace(frame, body=replace(frame.body, counts=np.array(still)))]

    rig.walk(("normal-gait", 60), change=right_lies_still)
    assert "Only the left shoe is stepping" in rig.client().text("/")
    assert (rig.wearer()["instability"] is not None, sums(rig)["score_count"]) == (True, 0)
    assert sums(rig)["speed_count"] <= 30 < len(rig.rows("strides"))
    rig.walk(("normal-gait", 10))
    assert rig.wearer()["lone_foot"] is None


def test_dead_insoles_and_poor_radio_do_not_count_as_time_without_walking(rig):
    def unplugged(time_s, frame):
        if isinstance(frame.body, Pressure):
            return [replace(frame, body=replace(frame.body, counts=np.full((5, 8), 1023)))]
        return [frame]

    def heard_s():
        rig.wait(60)
        return sums(rig)["heard_s"]

    rig.walk(("normal-gait", 90), change=unplugged)
    assert "Left shoe moves, but feels no pressure" in rig.client().text("/")
    assert (before_s := heard_s()) < 50
    rig.walk(("normal-gait", 60), change=lambda time_s, frame: [frame] * (frame.sequence % 5 > 0))
    assert not rig.wearer()["devices"][0]["numb"]
    assert heard_s() - before_s < 30  # it takes a while to be sure


def test_scores_made_while_a_shoe_is_silent_are_not_followed(rig):
    rig.walk(("normal-gait", 50), shoes={"left": SHOES["left"]})
    assert (sums(rig)["score_count"], sums(rig)["speed_count"] > 25) == (0, True)
    rig.walk(("normal-gait", 25))
    assert sums(rig)["score_count"] > 0


def test_only_time_in_which_a_shoe_was_heard_is_counted(rig):
    rig.walk(("sitting", 20))
    for _ in range(60):
        rig.wait(1)
    assert sums(rig)["heard_s"] == pytest.approx(20 + 10, abs=2)  # silent after 10 s


def test_a_test_cue_is_given_only_when_it_is_safe_and_is_not_counted(rig):
    def test(output="bedside"):
        with rig.ticking():
            return rig.ask("test_cue", wearer_id=1, output=output)

    rig.walk(("normal-gait", 10))
    with pytest.raises(InputError, match="is walking"):
        test()
    rig.wait(9 * 3600)
    with pytest.raises(InputError, match="quiet hours"):
        test()
    rig.synchronised = False
    rig.wait(12 * 3600)
    with pytest.raises(InputError, match="does not know the time"):
        test()
    rig.synchronised = True
    rig.wait(10)
    with pytest.raises(InputError, match="not heard"):
        test("left-shoe")
    assert rig.pin_states == [False]
    test()
    with pytest.raises(InputError, match="only just"):
        test()
    wait_for(lambda: rig.pin_states == ONE_CUE)
    rig.wait(5)
    rig.hear(Frame(SHOES["left"], 7, 1, 0, Battery(3900, False)))
    rig.wait(0)
    test("left-shoe")
    assert [type(frame.body) for frame in rig.radio.sent] == [Vibrate]
    assert rig.rows("cues") == []


def test_moved_shoes_add_nothing_to_the_old_record(tmp_path):
    enrol(tmp_path, model=None)
    enrol(tmp_path, "Ben", {}, model=None)
    with Rig(tmp_path) as rig:
        rig.walk(("normal-gait", 15))
        rig.change("move_shoes", name="Ada", to="Ben")
        adas = rig.rows("strides")
        rig.walk(("slow", 30))
        bens = rig.rows("strides")[len(adas) :]
    assert ({s["wearer_id"] for s in adas}, {s["wearer_id"] for s in bens}) == ({1}, {2})
    assert min(s["stride_time_s"] for s in bens) > 2 > max(s["stride_time_s"] for s in adas)
