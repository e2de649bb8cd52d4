"""The real process, with a date that the test sets. The monotonic clock is left alone."""

import os
from datetime import UTC, datetime

import pytest

from tests.support.bedside import Bedside, on_shifted_clock, shift_clock
from tests.support.processes import query, wait_for


@pytest.fixture
def bedside(tmp_path):
    return Bedside(tmp_path, quiet_hours="20:00-08:00")


def set_date(bedside, utc):
    shift_clock(bedside.folder, datetime.fromisoformat(utc).replace(tzinfo=UTC).timestamp())


def running_at(bedside, utc):
    set_date(bedside, utc)
    britain = os.environ | {"TZ": "GMT0BST,M3.5.0/1,M10.5.0"}
    return bedside.running(*on_shifted_clock(bedside.folder), env=britain)


def undistorted_strides(bedside, walk_count=1):
    wait_for(lambda: len(query(bedside.data, "SELECT * FROM walks")) == walk_count)
    strides = query(bedside.data, "SELECT * FROM strides")
    assert len(strides) > 25 * walk_count
    assert all(1.1 < each["stride_time_s"] < 1.5 for each in strides)
    return strides


@pytest.mark.parametrize("year", [2034, 2026])
def test_a_jump_from_night_to_another_years_noon_fails_quiet(bedside, year):
    with running_at(bedside, "2029-01-15 03:00:00") as hub:
        set_noon = lambda: set_date(bedside, f"{year}-06-01 12:00:00")  # noqa: E731
        assert bedside.walk(seconds=36, midway=set_noon) == 0
        assert "clock has jumped" in hub.get()
        assert {each["clock_trusted"] for each in undistorted_strides(bedside)} == {0, 1}


def test_a_start_in_1970_is_quiet_until_the_date_is_set(bedside):
    with running_at(bedside, "1970-01-01 12:00:00") as hub:
        assert bedside.walk() == 0
        assert "does not know the time" in hub.get("wearers/1/now")
        assert "1 January 1970" in hub.get("wearers/1")
        undistorted_strides(bedside)
        set_date(bedside, "2029-01-15 12:00:00")
        assert bedside.walk() == 1
        undistorted_strides(bedside, 2)


@pytest.mark.parametrize(
    ("day", "quiet_hours"), [("2027-03-28", "00:00-01:30"), ("2027-10-31", "01:30-03:00")]
)
@pytest.mark.slow
def test_quiet_hours_follow_daylight_saving(tmp_path, day, quiet_hours):
    """At 01:00 UTC the clocks go on to 02:00, or back to 01:00: either way, out of those hours."""
    bedside = Bedside(tmp_path, quiet_hours=quiet_hours)
    with running_at(bedside, f"{day} 00:56:00") as hub:
        assert bedside.walk() == 0
        undistorted_strides(bedside)
        set_date(bedside, f"{day} 00:59:59.7")  # too small a step to count as a jump
        assert bedside.walk() == 1
        assert {each["clock_trusted"] for each in undistorted_strides(bedside, 2)} == {1}
        assert "Chart: Instability" in hub.get("wearers/1?span=day")
