"""The instability score, against diagnosis and the Timed Up and Go test."""

import numpy as np
from scipy.stats import mannwhitneyu, spearmanr

from stridehub.analysis import analyse_file
from stridehub.gait.instability import Scoring, score_strides
from stridehub.signals.events import Stride
from tests.support.data import read_rows
from tests.support.walks import blocks_of, events_of, imu_blocks_of, simulate
from tests.validation.figures import Figure

SIMULATED_WEARERS = 20


def parkinson(recordings):
    folder = recordings / "insole-parkinson"
    people = read_rows(folder / "subjects.csv")
    walks = [
        analyse_file(folder / f"{each['subject']}_01.txt.gz").steady_strides for each in people
    ]
    patient = np.array([each["group"] != "control" for each in people])
    timed_s = np.array([float(each["timed_up_and_go_s"] or "nan") for each in people])
    timed = ~np.isnan(timed_s)
    for method, label, targets in (("robust", "", (0.80, 0.55)), ("sd", " by SD", (None, None))):
        scores = np.array([score_strides(w, Scoring(spread_method=method)).score for w in walks])
        pairs = patient.sum() * (~patient).sum()
        auc = mannwhitneyu(scores[patient], scores[~patient]).statistic / pairs
        rho = spearmanr(scores[timed], timed_s[timed]).statistic
        name = f"Instability{label}"
        yield Figure(
            f"{name}: AUC for Parkinson's, {len(people)} people", auc, "{:.3f}", targets[0]
        )
        what = f"{name}: Spearman with Timed Up and Go, {timed.sum()} people"
        yield Figure(what, rho, "{:.3f}", targets[1])


def simulated_instability():
    def scores(pattern):
        for seed in range(SIMULATED_WEARERS):
            walk = simulate((pattern, 120), seed=seed)
            blocks = blocks_of(walk) + (imu_blocks_of(walk) if seed % 2 else [])
            strides = events_of(blocks, Stride)
            yield score_strides([each for each in strides if not each.excluded], Scoring()).score

    highest = {pattern: max(scores(pattern)) for pattern in ("normal-gait", "variable-speed")}
    for pattern, score in highest.items():
        yield Figure(f"Simulated {pattern}: highest score of {SIMULATED_WEARERS}", score, "{:.2f}")
    what = f"Simulated inconsistent: lowest score of {SIMULATED_WEARERS}"
    yield Figure(what, min(scores("inconsistent")), "{:.2f}", at_least=max(highest.values()))
