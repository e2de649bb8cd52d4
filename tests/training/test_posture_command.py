import hashlib
import json

import pytest

from stridehub.analysis import analyse_file
from stridehub.inference.posture import PostureModel
from stridehub_training.posture import train_posture
from tests.support.processes import BIN, stridehub
from tests.support.walks import simulated_file

TRAIN = BIN / "stridehub-train"


def test_training_writes_a_bundle_that_analyze_uses(tmp_path):
    first, second = (simulated_file(tmp_path / f"{n}.csv", "normal-gait", 40, 4, n) for n in (0, 1))
    slouched = simulated_file(tmp_path / "slouched.csv", "slouched", 60, 4)
    out = tmp_path / "new" / "model"
    files = ("--upright", first, "--upright", second, "--slouched", slouched)
    done = stridehub("posture", *files, "--out", out, program=TRAIN)
    assert "never cue a real wearer" in done.stdout

    card = json.loads((out / "posture.json").read_text())
    assert [each["file"] for each in card["data"]["recordings"]] == [
        "0.csv",
        "1.csv",
        "slouched.csv",
    ]
    assert card["data"]["simulated"]
    assert card["held_out"]["balanced_accuracy"] > 0.98
    assert (card["insoles"][0]["layout"], len(card["features"]["mean"])) == ("stridehub-8", 48)
    for name in ("posture.onnx", "posture.tflite"):
        assert card["sha256"][name] == hashlib.sha256((out / name).read_bytes()).hexdigest()

    later = simulated_file(tmp_path / "later.csv", "slouched", 30, 4, take=5)
    result = json.loads(stridehub("analyze", later, "--json", "--models", out).stdout)
    assert result["summary"]["slouched_share"] > 0.98


def test_a_model_that_learned_only_the_sensors_drift_may_not_cue(tmp_path):
    first, second = (simulated_file(tmp_path / f"{n}.csv", "normal-gait", 90, 4, n) for n in (0, 1))
    assert not PostureModel(train_posture([first], [second])).card.good_enough_to_cue


def test_a_slow_walkers_window_holds_a_stride(tmp_path):
    upright, slouched = (simulated_file(tmp_path / f"{n}.csv", "slow", 60, n) for n in (1, 2))
    window_s = PostureModel(train_posture([upright], [slouched])).card.features.window_s
    assert window_s == pytest.approx(analyse_file(upright).typical("stride_time_s"), rel=0.01)


@pytest.mark.parametrize(
    ("pattern", "seconds", "message"),
    [
        ("slouched", 10, "Record a longer walk"),
        ("sitting", 60, "only 0 s"),
        ("normal-gait", 40, "both"),
    ],
)
def test_unusable_recordings_are_refused_and_nothing_is_written(
    tmp_path, pattern, seconds, message
):
    upright = simulated_file(tmp_path / "upright.csv", "normal-gait", 40)
    other = simulated_file(tmp_path / "other.csv", pattern, seconds)
    files = ("--upright", upright, "--slouched", other)
    done = stridehub("posture", *files, "--out", tmp_path / "out", program=TRAIN, check=False)
    assert (done.returncode, (tmp_path / "out").exists()) == (1, False)
    assert message in done.stderr.splitlines()[-1]


@pytest.mark.slow
def test_swapped_files_give_an_accurate_model_that_may_not_cue(tmp_path):
    upright, slouched = (
        simulated_file(tmp_path / f"{pattern}.csv", pattern, 30)
        for pattern in ("normal-gait", "slouched")
    )
    assert PostureModel(train_posture([upright], [slouched])).card.good_enough_to_cue
    said = []
    card = PostureModel(train_posture([slouched], [upright], report=said.append)).card
    assert (card.accuracy, card.good_enough_to_cue) == (1.0, False)
    assert any("slouched.csv is given as upright, but labelled slouched" in line for line in said)
