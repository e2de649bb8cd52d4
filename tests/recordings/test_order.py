"""Times that repeat, go backwards or jump. Each row's value is its true number."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stridehub.api import analyze
from stridehub.recordings.order import RESET_GAP_S, in_order
from stridehub.recordings.times import spread_out
from tests.support.exports import table
from tests.support.walks import blocks_of, simulate

COUNT = 5000
CLEAN = np.column_stack([np.arange(COUNT) / 100, np.arange(COUNT)])
places = st.integers(200, COUNT - 1200)
sizes = st.sampled_from([1000, 1700, COUNT])


def through(stage, rows, size):
    warnings = []
    batches = (rows[start : start + size].copy() for start in range(0, len(rows), size))
    return np.concatenate(list(stage(batches, warnings))), " ".join(warnings)


@given(places, st.integers(1, 60), sizes)
def test_rows_out_of_order_are_put_back(at, length, size):
    first, second = np.arange(at, at + length), np.arange(at + length, at + 2 * length)
    rows = CLEAN.copy()
    rows[[*first, *second]] = CLEAN[[*second, *first]]
    found, warning = through(in_order, rows, size)
    assert found.tolist() == CLEAN.tolist()
    assert "were sorted" in warning


@given(
    st.integers(20, COUNT - 20),
    st.integers(1, 5),
    st.sampled_from([-1e6, -20, -1.003, 1, 1.005, 20, 1e6]),
    sizes,
)
def test_a_stray_time_costs_only_its_own_rows(at, length, error_s, size):
    if abs(error_s) < 5 and not 200 < at < COUNT - 200:
        at = 200  # or it lands outside the recording, where nothing contradicts it
    rows = CLEAN.copy()
    rows[at : at + length, 0] += error_s
    found, warning = through(in_order, rows, size)
    assert found.tolist() == np.delete(CLEAN, range(at, at + length), axis=0).tolist()
    assert f"Left out {length} row(s)" in warning


@given(places, st.integers(1, 190), sizes)
def test_a_stretch_written_twice_counts_once(at, length, size):
    found, warning = through(in_order, np.vstack([CLEAN[:at], CLEAN[at - length :]]), size)
    assert found.tolist() == CLEAN.tolist()
    assert f"Left out {length} row(s)" in warning


@pytest.mark.parametrize("size", [1000, COUNT])
def test_a_file_written_twice_counts_once(size):
    assert through(in_order, np.vstack([CLEAN, CLEAN]), size)[0].tolist() == CLEAN.tolist()


@given(places, st.sampled_from([0.08, 0.5, 3, 3600]), sizes)
def test_a_clock_that_is_put_back_loses_no_row_and_leaves_a_gap(at, back_s, size):
    rows = CLEAN.copy()
    rows[at:, 0] -= back_s
    found, warning = through(in_order, rows, size)
    assert found[:, 1].tolist() == CLEAN[:, 1].tolist()
    expected_s = CLEAN[:, 0] + (np.arange(COUNT) >= at) * (RESET_GAP_S - 0.01)
    np.testing.assert_allclose(found[:, 0], expected_s, atol=1e-6)
    assert "clock was put backwards 1 time(s)" in warning


@settings(max_examples=15)
@given(st.integers(0, 1000), st.sampled_from([0.01, 0.2, 30]))
def test_whatever_the_times_those_that_come_out_rise(seed, jitter_s):
    rows = CLEAN[:700].copy()
    rows[:, 0] = np.random.default_rng(seed).normal(rows[:, 0], jitter_s).round(2)
    assert (np.diff(through(in_order, rows, 300)[0][:, 0]) > 0).all()


def test_devices_with_a_row_each_share_a_time():
    rows = np.array([[0, 1, np.nan], [0, np.nan, 2], [1, np.nan, 4], [1, 3, np.nan]])
    found, warning = through(in_order, rows, 1000)
    assert (found.tolist(), warning) == ([[0, 1, 2], [1, 3, 4]], "")


@pytest.mark.parametrize("rows_a_tick", [2, 10, 100])
def test_a_coarse_clock_is_shared_out_and_its_gaps_are_kept(rows_a_tick):
    true = CLEAN + (CLEAN[:, 1:] >= 3000) * [60, 0]
    rows = true.copy()
    rows[:, 0] = np.repeat(true[::rows_a_tick, 0], rows_a_tick)
    found, warning = through(spread_out, rows, 1730)
    np.testing.assert_allclose(found, true, atol=1e-6)
    assert "spread evenly" in warning


def test_slow_samples_written_many_times_stay_slow():
    rows = np.repeat(CLEAN[::50], 10, axis=0)
    assert through(spread_out, rows, 1000)[0].tolist() == rows.tolist()


@pytest.mark.parametrize("jump_s", [-0.3, -100, 0.3, 1e6])
def test_no_stride_spans_a_jump_of_the_clock(save, jump_s):
    left, right = blocks_of(simulate(("normal-gait", 30)))
    titles = ["time_s", "left_force_total_n", "right_force_total_n"]
    loads = left.force.sum(axis=1), right.force.sum(axis=1)
    clean = analyze(save(table(titles, left.time_s, *loads)))["strides"]
    found = analyze(save(table(titles, left.time_s + jump_s * (left.time_s >= 15), *loads)))
    measured = [each for each in found["strides"] if each["excluded"] != "gap"]
    longest_s = max(each["stride_time_s"] for each in clean)
    assert len(measured) >= len(clean) - 6
    assert not any(
        each["start_s"] < 15 < each["start_s"] + each["stride_time_s"] for each in measured
    )
    assert max(each["stride_time_s"] for each in measured) <= longest_s + 0.01
    assert any("1 gap(s)" in warning for warning in found["warnings"])
