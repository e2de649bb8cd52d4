import numpy as np
import pytest

from stridehub.analysis import analyse_file
from stridehub.inference.bundle import read_bundle, write_files
from stridehub.inference.posture import PostureModel
from stridehub_training.posture import Method, train_posture
from stridehub_training.preprocessing import PREPROCESSING
from stridehub_training.projection import fit_projection
from stridehub_training.windows import read_windows
from tests.support import models
from tests.support.processes import BIN, refusal, stridehub
from tests.support.walks import simulated_file

TRAIN = BIN / "stridehub-train"
INPUT_COUNTS = {"raw": 16, "fft": 48, "pca": 10, "ica": 10, "fft-pca": 16, "fft-ica": 16}


@pytest.fixture(scope="module")
def walks(tmp_path_factory):
    """Upright and slouched to train on, then the same to test on."""
    folder = tmp_path_factory.mktemp("walks")
    return [
        simulated_file(folder / f"{pattern}-{take}.csv", pattern, seconds, 4, take)
        for take, seconds in enumerate((26, 15))
        for pattern in ("normal-gait", "slouched")
    ]


@pytest.mark.parametrize(
    "method",
    [
        *(pytest.param(Method(name), marks=pytest.mark.slow) for name in PREPROCESSING),
        Method("fft-ica", 5, "olmam"),
    ],
    ids=lambda method: f"{method.preprocessing}-{method.network}",
)
def test_each_choice_exports_and_tells_the_postures_apart_on_the_hub(walks, tmp_path, method):
    write_files(tmp_path, train_posture(walks[:1], walks[1:2], method).named_files())
    bundle = read_bundle(tmp_path, "posture")
    shares = [analyse_file(p, models=[PostureModel(bundle)]).slouched_share for p in walks[2:]]
    card = PostureModel(bundle).card
    # From so short a walk, one instant says much less than a window does.
    slack = 0.1 if PREPROCESSING[method.preprocessing].fft else 0.4
    assert shares == pytest.approx([0, 1], abs=slack)

    rows = np.vstack([read_windows(path, card.features).features for path in walks[2:]])
    inputs = card.scaling.standardise(rows)
    assert inputs.shape[1] == (method.components or INPUT_COUNTS[method.preprocessing])
    in_float = np.clip(models.run_onnx(bundle.files["onnx"], inputs), -1, 1)
    assert np.abs(models.run_litert(bundle.files["tflite"], inputs) - in_float).mean() < 0.06


@pytest.mark.slow
def test_the_command_compares_the_papers_rows_and_trains_the_same_model_for_a_seed(walks, tmp_path):
    files = ("--upright", walks[0], "--slouched", walks[1], "--out", tmp_path)
    choice = ("--preprocess", "fft-ica", "--components", 6, "--network", "olmam", "--seed", 2)
    done = stridehub("posture", *files, *choice, "--compare", program=TRAIN)
    title, _, *lines = done.stdout.splitlines()
    assert "simulated" in title
    assert [(cells[0], int(cells[1]), cells[-1]) for cells in map(str.split, lines[:8])] == [
        ("raw", 16, "95.4%"),
        ("fft", 48, "99.4%"),
        ("pca", 10, "87.1%"),
        ("ica", 10, "87.6%"),
        ("fft-pca", 16, "86.2%"),
        ("fft-pca", 10, "85.2%"),
        ("fft-ica", 16, "96.6%"),
        ("fft-ica", 10, "81.1%"),
    ]
    assert lines[1].split()[2:4] == ["100.0%", "100.0%"]
    again = train_posture(walks[:1], walks[1:2], Method("fft-ica", 6, "olmam", 2))
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == again.named_files()


@pytest.mark.parametrize(
    ("options", "message"),
    [((), "Give --out"), (("--compare", "--components", 4), "needs a --preprocess")],
)
def test_flags_that_do_not_go_together_are_refused(options, message):
    files = ("--upright", "a.csv", "--slouched", "b.csv")
    assert message in refusal("posture", *files, *options, program=TRAIN)


def test_pca_whitens_and_ica_unmixes_and_neither_keeps_an_empty_direction():
    rng = np.random.default_rng(0)
    sources = rng.uniform(-1, 1, (3000, 3))
    mixed = (sources - sources.mean(axis=0)) @ rng.normal(size=(3, 5))
    pca, ica = (mixed @ fit_projection(kind, mixed, 4, 0).T for kind in ("pca", "ica"))
    assert np.cov(pca.T) == pytest.approx(np.eye(3), abs=1e-6)
    likeness = np.abs(np.corrcoef(ica.T, sources.T)[:3, 3:])
    assert likeness.max(axis=0) == pytest.approx([1, 1, 1], abs=0.01)
