"""`analyze` on an hour of two foot IMUs, beside `numpy.loadtxt` and gaitmap."""

import json
import subprocess
import sys
import tempfile
import time
import timeit
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from tests.support import data
from tests.support.processes import BIN
from tests.support.walks import imu_blocks_of, simulate
from tests.validation.figures import Figure

HOUR_S = 3600
RUNS = 7
GAITMAP_PYTHON = data.ROOT / ".venv-gaitmap/bin/python"
HEADER = ",".join(
    ["time_s"]
    + [
        f"{foot}_{signal}_{axis}_{unit}"
        for foot in ("left", "right")
        for signal, unit in (("acc", "m_s2"), ("gyr", "deg_s"))
        for axis in "xyz"
    ]
)
# A child's peak memory starts from its parent's, so a small process stands between.
MEASURE = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stderr=subprocess.DEVNULL).pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(status != 0)
"""


@dataclass(frozen=True, order=True)
class Cost:
    cpu_s: float
    memory_mb: float
    output: str


def cost(*command, runs=RUNS):
    """Of a whole process, the least of some runs."""

    def run():
        printed = subprocess.check_output([sys.executable, "-c", MEASURE, *command], text=True)
        output, _, figures = printed.strip().rpartition("\n")
        return Cost(*map(float, figures.split()), output)

    return min(run() for _ in range(runs))


def write_hour(path, rows, hours=1):
    """The same walk, again and again."""
    period_s = (rows[-1, 0] - rows[0, 0]) / (len(rows) - 1)
    hour = np.resize(rows, (round(hours * HOUR_S / period_s), rows.shape[1]))
    hour[:, 0] = period_s * np.arange(len(hour))
    np.savetxt(path, hour, "%.4f", ",", header=HEADER, comments="")
    return path


def simulated_rows(pattern):
    left, right = imu_blocks_of(simulate(("normal-standing", 2), (pattern, 115), ("sitting", 3)))
    return np.column_stack(
        [left.time_s, left.acc_m_s2, left.gyr_deg_s, right.acc_m_s2, right.gyr_deg_s]
    )


def long_files():
    """Sitting has no results, so it shows what the reading alone takes."""
    with tempfile.TemporaryDirectory() as folder:
        for what, pattern, most_mb in (("walking", "turning", None), ("sitting", "sitting", 5)):
            rows, path = simulated_rows(pattern), Path(folder) / "long.csv"
            short, long = (
                cost(BIN / "stridehub", "analyze", write_hour(path, rows, hours), runs=2)
                for hours in (0.5, 5)
            )
            what = f"`analyze`, 5 simulated hours of {what} against half an hour"
            yield Figure(f"{what}: CPU time", long.cpu_s / short.cpu_s, "{:.1f} times", at_most=10)
            more_mb = long.memory_mb - short.memory_mb
            yield Figure(f"{what}: memory", more_mb, "{:+.0f} MB", at_most=most_mb)


def hour_of_foot_imus():
    walks = {"simulated, 100 Hz": simulated_rows("turning")}
    if recordings := data.folder():
        real = np.loadtxt(recordings / "foot-imu/walk.csv.gz", delimiter=",", skiprows=1)
        walks["real, 205 Hz"] = real
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in walks.items():
            path = write_hour(Path(folder) / "hour.csv", rows)
            ours = cost(BIN / "stridehub", "analyze", path, "--json")
            strides = json.loads(ours.output)["summary"]["stride_count"]
            what = f"`analyze --json`, an hour of two foot IMUs ({name}, {strides:,} strides)"
            yield Figure(what, ours.cpu_s, "{:.2f} s of CPU")
            yield Figure("Its memory", ours.memory_mb, "{:.0f} MB", at_most=150)
            ratio = ours.cpu_s / min(
                timeit.repeat(
                    partial(np.loadtxt, path, delimiter=",", skiprows=1),
                    number=1,
                    repeat=RUNS,
                    timer=time.process_time,
                )
            )
            yield Figure("Against `numpy.loadtxt` on that file", ratio, "{:.1f} times", at_most=5)
            if name.startswith("real"):  # gaitmap must be told how the sensors are mounted
                yield _beside_gaitmap(path, ours)


def _beside_gaitmap(path, ours):
    theirs = cost(GAITMAP_PYTHON, Path(__file__).with_name("run_gaitmap.py"), path, runs=2)
    version, strides = theirs.output.split()
    what = (
        f"Against gaitmap {version} ({theirs.cpu_s:.0f} s, {theirs.memory_mb:,.0f} MB, "
        f"{int(strides):,} strides)"
    )
    return Figure(what, ours.cpu_s / theirs.cpu_s, "{:.3f} of its CPU time", at_most=0.1)
