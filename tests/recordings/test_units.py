"""Units and clocks: named in the header, left out, or named wrongly."""

import numpy as np
import pytest

from stridehub.errors import InputError
from stridehub.signals.blocks import GRAVITY_M_S2, ImuBlock
from tests.support import not_walking
from tests.support.exports import axes, clock, gravity_of, nanoseconds, own_csv, table
from tests.support.walks import imu_blocks_of, simulate

G, RADIAN = 1 / GRAVITY_M_S2, np.radians(1)


@pytest.fixture(scope="module")
def foot():
    return imu_blocks_of(simulate(("slow", 12)), ["left"])[0]


def imu_csv(imu, acc=("_m_s2", 1), gyr=("_deg_s", 1)):
    titles = axes(f"{imu.place}_acc_{{}}{acc[0]}") + axes(f"{imu.place}_gyr_{{}}{gyr[0]}")
    return table(["time_s", *titles], imu.time_s, imu.acc_m_s2 * acc[1], imu.gyr_deg_s * gyr[1])


@pytest.mark.parametrize("place", ["belt", "foot"])
@pytest.mark.parametrize(
    ("units", "warning"),
    [
        ({"acc": ("_g", G), "gyr": ("_rad_s", RADIAN)}, None),
        ({"acc": (" (m/s²)", 1), "gyr": (" [°/s]", 1)}, None),
        ({"acc": ("_mg", 1000 * G), "gyr": ("_dps", 1)}, None),
        ({"acc": ("", G), "gyr": ("", RADIAN)}, None),
        ({"acc": ("", 1), "gyr": ("", 1)}, None),
        ({"acc": ("_m_s2", G)}, "said to be in m/s2, but their size shows g"),
        ({"acc": ("_g", 1)}, "said to be in g, but their size shows m/s2"),
        ({"gyr": ("_deg_s", RADIAN)}, "said to be in deg/s, but their size shows rad/s"),
        ({"gyr": ("_rad_s", 1)}, "said to be in rad/s, but their size shows deg/s"),
    ],
    ids=str,
)
def test_an_imu_is_read_rightly_in_any_unit(request, save, read_whole, place, units, warning):
    imu = request.getfixturevalue(place)
    blocks, warnings = read_whole(save(imu_csv(imu, **units)))
    np.testing.assert_allclose(blocks[imu.place].acc_m_s2, imu.acc_m_s2, atol=1e-9)
    np.testing.assert_allclose(blocks[imu.place].gyr_deg_s, imu.gyr_deg_s, atol=1e-9)
    assert [warning in each for each in warnings] == ([True] if warning else [])


def test_a_flag_overrules_the_header_and_the_values(belt, save, read_whole):
    flags = {"time_unit": "ms", "acc_unit": "g", "gyr_unit": "rad/s"}
    titles = own_csv(belt).partition("\n")[0].split(",")
    path = save(table(titles, 500 * belt.time_s, belt.acc_m_s2, belt.gyr_deg_s))
    blocks, warnings = read_whole(path, **flags)
    np.testing.assert_allclose(blocks["belt"].time_s, belt.time_s / 2)
    np.testing.assert_allclose(blocks["belt"].acc_m_s2, belt.acc_m_s2 / G)
    np.testing.assert_allclose(blocks["belt"].gyr_deg_s, belt.gyr_deg_s / RADIAN)
    assert warnings == []


@pytest.mark.parametrize("activity", not_walking.ACTIVITIES)
def test_other_motion_never_changes_a_right_unit(save, read_whole, activity):
    assert read_whole(save(imu_csv(activity(np.random.default_rng(0)))))[1] == []


def test_a_long_ride_does_not_make_a_short_walks_degrees_look_like_radians(belt, save, read_whole):
    rng, time_s = np.random.default_rng(0), np.arange(4000) / 50
    acc = np.vstack([rng.normal(belt.acc_m_s2.mean(axis=0), 1, (3000, 3)), belt.acc_m_s2])
    gyr = np.vstack([rng.normal(0, 0.4, (3000, 3)), belt.gyr_deg_s])
    blocks, warnings = read_whole(save(own_csv(ImuBlock("belt", time_s, acc, gyr))))
    assert (blocks["belt"].gyr_deg_s.tolist(), warnings) == (gyr.tolist(), [])


def test_a_foot_without_gravity_is_reported_and_not_taken_for_one_in_g(foot, save, read_whole):
    linear = foot.acc_m_s2 - gravity_of(foot)
    blocks, (warning,) = read_whole(
        save(table(["time_s", *axes("left_acc_{}_m_s2")], foot.time_s, linear))
    )
    np.testing.assert_allclose(blocks["left"].acc_m_s2, linear)
    assert "lack gravity" in warning


def test_no_unit_and_no_gravity_needs_the_flag(belt, save, read_whole):
    linear = belt.acc_m_s2 - gravity_of(belt)
    path = save(table(["time_s", *axes("belt_acc_{}")], belt.time_s, linear))
    with pytest.raises(InputError, match="--acc-unit"):
        read_whole(path)
    added = read_whole(path, acc_unit="m/s2")[0]["belt"].acc_m_s2 - linear
    np.testing.assert_allclose(np.linalg.norm(added, axis=1), GRAVITY_M_S2)


TIMES = {
    "time_ms": ("time_ms", lambda s: 1e3 * s),
    "microseconds": ("Time (µs)", lambda s: 1e6 * s),
    "dates in nanoseconds": ("time_ns", nanoseconds),
    "no unit, seconds": ("time", lambda s: s),
    "no unit, milliseconds": ("time", lambda s: 1e3 * s),
    "no unit, dates in seconds": ("timestamp", lambda s: s + 1.8e9),
    "no unit, dates in milliseconds": ("timestamp", lambda s: 1e3 * s + 1.8e12),
    "wrongly seconds": ("time_s", lambda s: 1e3 * s),
    "wrongly seconds, dates": ("time_s", nanoseconds),
    "wrongly milliseconds": ("time_ms", lambda s: s),
    "ISO": ("time", lambda s: [f"{t}+01:00" for t in clock(s, "%Y-%m-%dT%H:%M:%S.%f")]),
    "day first": ("time", lambda s: clock(s, "%d/%m/%Y %H:%M:%S.%f")),
    "month first, 12 hours": (
        "time",
        lambda s: [t + " AM"[: 3 * t.startswith("01")] + " PM"[: 3 * t.startswith("12")]
                   for t in clock(s, "%m/%d/%Y %I:%M:%S.%f")],
    ),
    "no date": ("time_s", lambda s: clock(s, "%H:%M:%S.%f")),
    "no hour": ("time", lambda s: clock(s, "%M:%S.%f")),
}  # fmt: skip


@pytest.mark.parametrize("case", TIMES)
def test_time_is_read_rightly_in_any_unit(belt, save, read_whole, case):
    title, written = TIMES[case]
    path = save(table(["left_force_total_n", title], belt.acc_m_s2[:, 0], written(belt.time_s)))
    blocks, warnings = read_whole(path)
    np.testing.assert_allclose(blocks["left"].time_s, belt.time_s, atol=2e-6)
    assert ["--time-unit" in each for each in warnings] == [True] * case.startswith("wrongly")


def test_our_own_time_axis_is_kept_wherever_it_starts(save, read_whole):
    time_s = 1.8e9 + np.arange(50) / 50
    blocks, _ = read_whole(save(table(["time_s", "left_force_total_n"], time_s, time_s % 1)))
    assert blocks["left"].time_s.tolist() == time_s.tolist()


@pytest.mark.parametrize(
    ("title", "step", "message"),
    [
        ("time", 1, "neither its name nor its steps tell the unit. Give --time-unit"),
        ("time_s", 1, "at 1 Hz, too slowly to time steps. It needs 15 Hz.*--time-unit"),
        ("time_ms", 100, "at 10 Hz, too slowly"),
        ("time_s", -0.01, "run backwards. Sort"),
    ],
)
def test_times_that_cannot_be_used_are_refused(save, read_whole, title, step, message):
    counts = np.arange(100.0)
    with pytest.raises(InputError, match=message):
        read_whole(save(table([title, "left_force_total_n"], step * counts, counts)))


def test_rows_in_no_order_are_refused(belt, save, read_whole):
    time_s = np.random.default_rng(0).permutation(belt.time_s)
    with pytest.raises(InputError, match="Sort the rows"):
        read_whole(save(table(["time_s", "left_force_total_n"], time_s, time_s)))
