"""`simulate`, `analyze` and `replay`."""

import json
import subprocess
import sys

import pytest

from tests.support.data import read_rows
from tests.support.models import DEMO_MODEL
from tests.support.processes import refusal, stridehub
from tests.support.walks import simulated_file

STRIDE_KEYS = {
    *("foot", "start_s", "stride_time_s", "stance_s", "swing_s", "step_time_s", "double_support_s"),
    *("stride_length_m", "speed_m_s", "toe_clearance_mm", "excluded"),
}
SUMMARY_KEYS = {
    *("stride_count", "cadence_steps_min", "speed_m_s", "instability", "toe_clearance_mm"),
    *("step_asymmetry_ms", "step_asymmetry_pct", "slouched_share", "gait_class_shares"),
}


def analyze(*arguments):
    return json.loads(stridehub("analyze", "--json", *arguments).stdout)


def test_a_simulated_walk_is_analysed(tmp_path):
    path = tmp_path / "walk.csv"
    stridehub("simulate", "--pattern", "limp", "--seed", 3, "--seconds", 60, "--out", path)
    assert {row["label"] for row in read_rows(path)} == {"limp"}
    result = analyze(path)
    assert result["duration_s"] == pytest.approx(60, abs=0.05)
    assert set(result["strides"][0]) >= STRIDE_KEYS
    assert set(result["summary"]) >= SUMMARY_KEYS
    assert result["summary"]["stride_count"] == len(result["strides"]) > 70
    assert len(result["steps"]) == pytest.approx(len(result["strides"]), abs=3)
    assert result["summary"]["step_asymmetry_pct"] > 10
    assert result["summary"]["slouched_share"] is None

    text = stridehub("analyze", path).stdout
    assert "60 s, simulated" in text
    assert f"{result['summary']['instability']:.2f} (a steady" in text
    weighted = analyze(path, "--weight", "Swing=2", "--spread", "sd")["summary"]
    assert [(part["feature"], part["weight"]) for part in weighted["instability_parts"]] == [
        ("swing", 1)
    ]


@pytest.mark.parametrize(
    ("pattern", "warning"), [("sitting", "No walking found"), ("normal-gait", "Not enough walking")]
)
def test_too_little_walking_is_a_result_and_never_a_zero(tmp_path, pattern, warning):
    result = analyze(simulated_file(tmp_path / "walk.csv", pattern, 12))
    assert set(result["summary"]) >= SUMMARY_KEYS
    assert result["summary"]["instability"] is None
    assert any(warning in each for each in result["warnings"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "missing.csv"], "missing.csv: cannot be read"),
        (["analyze", "."], "holds several recordings"),
        (["analyze", "slow.csv"], "15 Hz"),
        (["analyze", "walk.csv", "--models", "."], "holds no posture.json"),
        (["analyze", "slow.csv", "--models", DEMO_MODEL], "the posture model needs stridehub-8"),
        (["analyze", "walk.csv", "--weight", "swing"], "like swing=0.5"),
        (["analyse"], "No such command"),
        (["simulate", "--pattern", "skipping", "--out", "x.csv"], "'slouched'"),
        (["simulate", "--seconds", "nan", "--out", "x.csv"], "--seconds"),
        (["simulate", "--seconds", "2", "--out", "walk.csv/x.csv"], "cannot be written"),
        (["simulate", "--seconds", "2", "--out", "slow.csv"], "not simulated"),
        (["wearer", "list", "--data-dir", "typo"], "holds no stridehub.db"),
        (["wearer", "cues", "Ada", "--cooldown", "1"], "'--cooldown'"),
        (["wearer", "cues", "Ada", "--off", "--on"], "not both"),
        (["replay", "missing.csv", "--port", "port"], "missing.csv: cannot be read"),
        (["replay", "walk.csv", "--port", "port", "--speed", "-1"], "--speed"),
        (["run", "--config", "missing.toml"], "missing.toml: cannot be read"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, arguments, message):
    simulated_file(tmp_path / "walk.csv", "normal-gait", 2)
    (tmp_path / "slow.csv").write_text("time_s,left_force_a_n\n0,1\n1,2\n2,1\n")
    assert message in refusal(*arguments, cwd=tmp_path)


@pytest.mark.parametrize("flags", [[], ["--virtual"]])
def test_replay_never_writes_over_a_file(tmp_path, flags):
    path = simulated_file(tmp_path / "walk.csv", "normal-gait", 2)
    before = path.read_bytes()
    assert stridehub("replay", path, "--port", path, *flags, check=False).returncode == 1
    assert path.read_bytes() == before


def test_help_loads_nothing_heavy():
    code = "import sys, stridehub.cli.main, stridehub_training.cli.main; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numpy", "flask", "gpiozero", "sqlite_utils", "scipy"}
