"""Gait-class models: trained on one simulated person, and run on others as the hub runs them."""

import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

from stridehub.analysis import analyse_file
from stridehub.inference.gait_class import ClassModel
from stridehub.signals.events import GAIT_CLASSES
from stridehub.signals.layouts import GRID_34, STRIDEHUB_8
from stridehub_training.gait_class import class_rates, train_gait_classes
from tests.support.walks import class_files, papers_class_files
from tests.validation.figures import Comparison, Figure

SHOES = [(layout, imus) for layout in (STRIDEHUB_8, GRID_34) for imus in (True, False)]
TEST_WEARERS, TEST_S = 4, 12
# Table I of Sazonov and others: true positive and true negative, in the order of GAIT_CLASSES.
PAPER = {
    "sensitivity": (0.9968, 0.8776, 0.9205, 0.7954, 0.9931),
    "specificity": (0.9954, 0.9916, 0.9948, 0.9852, 0.9948),
}


@cache
def answers(staff, layout, imus, record=papers_class_files):
    """For each true class, the share of time that each answer took, summed over other wearers."""
    counts = {name: Counter() for name in GAIT_CLASSES}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = record(folder, seed=staff, layout=layout, imus=imus)
        bundle = train_gait_classes(files, seed=staff)
        for number in range(TEST_WEARERS):
            wearer = 1000 + TEST_WEARERS * staff + number
            files = class_files(folder, TEST_S, seed=wearer, layout=layout, imus=imus)
            for truth, path in zip(GAIT_CLASSES, files, strict=True):
                counts[truth].update(analyse_file(path, models=[ClassModel(bundle)]).class_shares)
    return counts


def simulated_gait_classes():
    cases = [(_describe(*shoe), answers(staff, *shoe)) for staff, shoe in enumerate(SHOES)]
    in_one_go = answers(len(SHOES), STRIDEHUB_8, False, class_files)
    for what, counts in [*cases, (f"{_describe(STRIDEHUB_8, False)}, 30 s in one go", in_one_go)]:
        rates = class_rates(counts)
        for rate, least in (("sensitivity", 0.916), ("specificity", 0.992)):
            yield Figure(f"Simulated gait classes, {what}: {rate}", rates[rate], "{:.1%}", least)


def sazonov_table(recordings):
    """The paper's shoe, and its ten experiments."""
    experiments = [answers(staff, GRID_34, True) for staff in range(10)]
    pooled = {name: sum((each[name] for each in experiments), Counter()) for name in GAIT_CLASSES}
    ours = class_rates(pooled)["classes"]
    rows = []
    for rate, right, wrong in (
        ("sensitivity", "True positive", "False negative"),
        ("specificity", "True negative", "False positive"),
    ):
        sources = {"paper": PAPER[rate], "ours, simulated": [each[rate] for each in ours.values()]}
        rows += [[f"{right}, {who}", *(f"{s:.2%}" for s in sources[who])] for who in sources]
        rows += [[f"{wrong}, {who}", *(f"{1 - s:.2%}" for s in sources[who])] for who in sources]
    return Comparison("Sazonov and others, table I: each classifier", ["", *GAIT_CLASSES], rows)


def _describe(layout, imus):
    return f"{layout.name} {'with' if imus else 'without'} IMUs"
