import pickle
from functools import cache
from typing import get_args

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stridehub.analysis import analyse_file
from stridehub.gait.instability import LiveScore, Scoring
from stridehub.pipeline import MAX_IMU_WAIT_S, Pipeline
from stridehub.signals.blocks import FEET
from stridehub.signals.events import ClassDecision, Event
from tests.support.models import demo_model
from tests.support.walks import STAND, blocks_of, events_of, imu_blocks_of, part, simulate


def models():
    return [demo_model("posture"), demo_model("gait-class")]


@cache
def eventful_walk():
    walk = simulate((STAND, 2), ("slouched", 14), (STAND, 5), ("turning", 30))
    (left, right), (left_imu, right_imu) = blocks_of(walk), imu_blocks_of(walk)
    right.force[right.time_s > 30, 4] = 0.0
    blocks = [part(left, np.r_[:500, 504:1300, 1330 : len(left.time_s)]), right]
    blocks += [left_imu, part(right_imu, np.r_[:800, 830 : len(right_imu.time_s)])]
    return blocks, events_of(blocks, models=models())


def test_the_eventful_walk_has_every_kind_of_event_and_depends_on_its_imus():
    blocks, events = eventful_walk()
    assert {type(event) for event in events} == set(get_args(Event))
    classes = [event for event in events if isinstance(event, ClassDecision)]
    assert classes != events_of(blocks[:2], ClassDecision, models())


@settings(max_examples=6)
@given(st.lists(st.integers(1, 60), min_size=1, max_size=8), st.randoms(use_true_random=True))
def test_block_size_and_order_of_streams_never_change_an_event(sizes, random):
    blocks, expected = eventful_walk()
    random.seed(str(sizes))
    pipeline = Pipeline(FEET, LiveScore(Scoring()), judges=[model.decide for model in models()])
    # Nothing waits for an IMU that has never been heard from.
    events = pipeline.push([part(block, slice(1)) for block in blocks])
    sent = [1] * len(blocks)
    while waiting := [n for n, block in enumerate(blocks) if sent[n] < len(block.time_s)]:
        # Any stream may run ahead, by as much as the pipeline promises to wait.
        behind_s = min(blocks[n].time_s[sent[n] - 1] for n in waiting)
        n = random.choice([n for n in waiting if blocks[n].time_s[sent[n] - 1] <= behind_s + 0.2])
        most = max(blocks[n].time_s.searchsorted(behind_s + 0.9 * MAX_IMU_WAIT_S), sent[n] + 1)
        rows = slice(sent[n], min(sent[n] + random.choice(sizes), most))
        events += pipeline.push([part(blocks[n], rows)])
        sent[n] = rows.stop
    assert events + pipeline.flush() == expected


@settings(max_examples=5)
@given(st.integers(7, 20_000))
def test_block_size_never_changes_a_real_recordings_result(recordings, row_count):
    path = min((recordings / "insole-parkinson").glob("*_01.txt.gz"))
    assert analyse_file(path, row_count=row_count) == analyse_file(path)


def test_memory_stops_growing():
    pipeline, sizes = Pipeline(FEET, LiveScore(Scoring())), []
    for blocks in simulate(("normal-gait", 600)).batches():
        pipeline.push(blocks)
        sizes.append(len(pickle.dumps(pipeline)))
    assert sizes[-1] < 1.02 * sizes[len(sizes) // 2]


def test_a_silent_shoe_holds_the_other_up_only_briefly():
    (left,) = blocks_of(simulate(("normal-gait", 20)), ["left"])
    assert max(stride.end_s for stride in Pipeline(FEET).push([left])) > 14
