"""Posture models: trained as a user trains them, and run as the hub runs them."""

import math
import tempfile
from pathlib import Path
from statistics import fmean

import numpy as np

from stridehub.analysis import analyse_file
from stridehub.inference.posture import PostureModel
from stridehub_training.posture import Method, train_posture
from stridehub_training.windows import read_windows
from tests.support import models
from tests.support.data import duration_s, write_excerpt
from tests.support.walks import simulated_file
from tests.validation.figures import Figure

SKIP_S = 2.0
SIMULATED_WEARERS = 5


class Trial:
    """Train on one pair of files, and test on another. Each pair is upright, then slouched."""

    def __init__(self, training, testing, method=None):
        bundle = train_posture(training[:1], training[1:], method)
        shares = [analyse_file(p, models=[PostureModel(bundle)]).slouched_share for p in testing]
        self.both_judged = None not in shares
        # A recording with no decision at all counts as wholly wrong.
        self.accuracy = fmean(
            0.0 if share is None else 1 - abs(share - truth) for truth, share in enumerate(shares)
        )

        card = PostureModel(bundle).card
        self.drifted_accuracy = card.drifted_accuracy
        rows = [card.scaling.standardise(read_windows(p, card.features).features) for p in testing]
        together = np.vstack(rows)
        in_float = models.run_onnx(bundle.files["onnx"], together) > 0
        in_int8 = {"LiteRT": models.run_litert(bundle.files["tflite"], together) > 0}
        if models.has_tflite_runtime():
            in_int8["tflite-runtime"] = (
                models.run_tflite_runtime(bundle.files["tflite"], together) > 0
            )
        self.agreed = {name: (each == in_float).ravel() for name, each in in_int8.items()}
        by_class = np.split(in_int8["LiteRT"], [len(rows[0])])
        self.window_accuracy = fmean(
            (each == truth).mean() if len(each) else 0.0 for truth, each in enumerate(by_class)
        )


def walk_pairs(recordings):
    """Each person's usual walk, and their walk while subtracting sevens."""
    seconds = sorted((recordings / "insole-parkinson").glob("*_10.txt.gz"))
    return [(path.with_name(path.name.replace("_10", "_01")), path) for path in seconds]


def two_ways(recordings):
    """Each person's training and testing files, which last until the next are asked for."""
    for pair in walk_pairs(recordings):
        with tempfile.TemporaryDirectory() as name:
            folder, training, testing = Path(name), [], []
            for path in pair:
                cut_s = duration_s(path) * 2 / 3
                training.append(write_excerpt(path, folder / f"early-{path.stem}", 0, cut_s))
                late = folder / f"late-{path.stem}"
                testing.append(write_excerpt(path, late, cut_s + SKIP_S, math.inf))
            yield training, testing


def two_ways_by_olmam(recordings):
    trials = [Trial(*files, Method(network="olmam")) for files in two_ways(recordings)]
    what = f"Two ways of walking, OLMAM network, int8: all {len(trials)} people"
    yield Figure(what, fmean(trial.accuracy for trial in trials), "{:.1%}", 0.93)
    judged = [trial.accuracy for trial in trials if trial.both_judged]
    yield Figure(
        f"The same, the {len(judged)} who walk in both test parts", fmean(judged), "{:.1%}"
    )
    yield from _agreement("OLMAM network", trials)


def two_ways_of_walking(recordings):
    trials = [Trial(*files) for files in two_ways(recordings)]
    accuracy = fmean(trial.accuracy for trial in trials)
    yield Figure(f"Two ways of walking, int8: all {len(trials)} people", accuracy, "{:.1%}", 0.93)
    judged = [trial for trial in trials if trial.both_judged]
    who = f"the {len(judged)} who walk in both test parts"
    yield Figure(f"The same, {who}", fmean(trial.accuracy for trial in judged), "{:.1%}")
    windows = fmean(trial.window_accuracy for trial in judged)
    yield Figure(f"The same, {who}, from single windows", windows, "{:.1%}")
    drifted = fmean(trial.drifted_accuracy for trial in trials)
    yield Figure("Two ways of walking: the trainer's test with shifted gains", drifted, "{:.1%}")
    yield from _agreement("real insoles", trials)


def simulated_slouching():
    trials = []
    for seed in range(SIMULATED_WEARERS):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            training, testing = (
                [
                    simulated_file(folder / f"{pattern}-{take}.csv", pattern, 120, seed, take)
                    for pattern in ("normal-gait", "slouched")
                ]
                for take in (0, 1)
            )
            trials.append(Trial(training, testing))
    worst = min(trial.accuracy for trial in trials)
    yield Figure(
        f"Simulated slouching, int8: worst of {len(trials)} wearers", worst, "{:.1%}", 0.98
    )
    yield from _agreement("simulated", trials)


def _agreement(source, trials):
    for runtime in trials[0].agreed:
        share = np.concatenate([trial.agreed[runtime] for trial in trials]).mean()
        yield Figure(f"int8 in {runtime} agrees with float, {source}", share, "{:.2%}", 0.99)
