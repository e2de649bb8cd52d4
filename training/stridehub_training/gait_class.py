"""Train the five one-against-the-rest networks, test them on later time, and bundle them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

from stridehub.errors import InputError
from stridehub.inference.bundle import Bundle, make_bundle
from stridehub.inference.class_card import NETWORKS
from stridehub.inference.class_features import FRAMES_A_TICK, FootView
from stridehub.inference.gait_class import ClassModel
from stridehub.inference.scaling import Scaling
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.signals.blocks import Floats
from stridehub.signals.moment import TICK_S
from stridehub_training.class_examples import Tick, as_another_wearer, read_class_data
from stridehub_training.export.mlp import mlps_to_onnx, mlps_to_tflite
from stridehub_training.mlp import Mlp
from stridehub_training.mlp_search import Examples, smallest_good_mlp
from stridehub_training.sources import Report, fit_scaling, ignore

HELD_OUT_SHARE = 1 / 3  # as in the paper
GUARD_S = 1.0
EXAMPLES_OF_EACH_CLASS = 600
DECAY = 0.3
LEAST_ACCELERATION_SHARE = 0.8  # of each class's views, for a network to be trained on it
OUTLINE_PERCENTILES = (0.5, 99.5)

Views = Mapping[str, Sequence[FootView]]  # by class


def train_gait_classes(
    paths: Sequence[Path],
    *,
    seed: int = 0,
    simulated: bool = False,
    report: Report = ignore,
    options: ReadOptions = AS_FOUND,
) -> Bundle:
    data = read_class_data(paths, report, options)
    rng = np.random.default_rng(seed)
    splits = {name: [_split(each) for each in group] for name, group in data.stretches.items()}
    earlier = {name: _views([early for early, _ in group]) for name, group in splits.items()}
    held_out = {name: [late for _, late in group] for name, group in splits.items()}
    later = {name: _views(group) for name, group in held_out.items()}
    for name in splits:
        if not (earlier[name] and later[name]):
            raise InputError(
                f"Each stretch of {name} is too short to test on. Record 30 s in one go."
            )

    networks: dict[str, Any] = {}
    files: dict[str, bytes] = {}
    for suffix, with_acc in NETWORKS.items():
        if with_acc and not (_has_acceleration(earlier) and _has_acceleration(later)):
            report("No heel acceleration throughout the recordings, so pressure alone is used.")
            continue
        report(f"Training on pressure {'and heel acceleration' if with_acc else 'alone'}")
        scaling, mlps = _fit(earlier, later, with_acc, rng, report)
        sizes = {name: each.size for name, each in zip(splits, mlps, strict=True)}
        networks[suffix] = {"hidden_units": sizes, **scaling.to_card()}
        files[suffix] = mlps_to_tflite(mlps)
        files[suffix.replace("tflite", "onnx")] = mlps_to_onnx(mlps)

    every = {name: _views(group) for name, group in data.stretches.items()}
    bounds = {name: _outline_bounds(views, rng) for name, views in every.items()}
    untested = dict.fromkeys(("sensitivity", "specificity"), 0.0)
    fields = {
        "data": {
            "simulated": simulated or any(source["simulated"] for source in data.sources),
            "recordings": data.sources,
        },
        "held_out": untested | {"classes": dict.fromkeys(splits, untested)},
        "method": "one-against-the-rest perceptrons trained with OLMAM",
        "seed": seed,
        "classes": list(splits),
        "insole": {
            "layout": data.insole.layout_name,
            "calibrated": data.insole.calibrated,
            "sites": list(data.insole.sites),
            "placed": next(iter(every.values()))[0].lengthwise is not None,
            "usual_load": median(view.load for views in every.values() for view in views),
        },
        "outline_low": {name: low.tolist() for name, (low, _) in bounds.items()},
        "outline_high": {name: high.tolist() for name, (_, high) in bounds.items()},
        "networks": networks,
    }
    model = ClassModel(make_bundle("gait-class", fields, files))
    return make_bundle("gait-class", fields | {"held_out": _test(model, held_out)}, files)


def class_rates(counts: Mapping[str, Counter[str]]) -> dict[str, Any]:
    """From how often each true class got each answer. "unknown" counts as a miss."""
    shares = {
        truth: {name: answers[name] / answers.total() for name in counts}
        for truth, answers in counts.items()
    }
    classes = {
        name: {
            "sensitivity": round(shares[name][name], 4),
            "specificity": round(1 - fmean(shares[o][name] for o in counts if o != name), 4),
        }
        for name in counts
    }
    means = {
        rate: round(fmean(each[rate] for each in classes.values()), 4)
        for rate in ("sensitivity", "specificity")
    }
    return means | {"classes": classes}


def _split(ticks: list[Tick]) -> tuple[list[Tick], list[Tick]]:
    """Neighbouring frames are near copies, so hold out the end, never a shuffle."""
    cut = max(int(len(ticks) * (1 - HELD_OUT_SHARE)), 1)
    return ticks[:cut], [tick for tick in ticks if tick[0] > ticks[cut - 1][0] + GUARD_S]


def _views(stretches: Sequence[Sequence[Tick]]) -> list[FootView]:
    return [view for ticks in stretches for _, views in ticks for view in views]


def _has_acceleration(views: Views) -> bool:
    return all(
        fmean(view.acceleration_g is not None for view in group) >= LEAST_ACCELERATION_SHARE
        for group in views.values()
    )


def _draw(views: Sequence[FootView], rng: np.random.Generator) -> list[FootView]:
    chosen = np.resize(rng.permutation(len(views)), EXAMPLES_OF_EACH_CLASS)
    return [as_another_wearer(views[number], rng) for number in chosen.tolist()]


def _rows(views: Views, with_acc: bool, rng: np.random.Generator) -> Floats:
    """As many frames of each class, one class after another."""
    return np.array(
        [
            view.inputs(with_acc)[rng.integers(FRAMES_A_TICK)]
            for group in views.values()
            for view in _draw(
                [v for v in group if v.acceleration_g is not None or not with_acc], rng
            )
        ]
    )


def _fit(
    earlier: Views, later: Views, with_acc: bool, rng: np.random.Generator, report: Report
) -> tuple[Scaling, list[Mlp]]:
    training, validation = _rows(earlier, with_acc, rng), _rows(later, with_acc, rng)
    scaling = fit_scaling(training, training)
    inputs = scaling.standardise(training)
    truth = np.repeat(list(earlier), EXAMPLES_OF_EACH_CLASS)
    networks = []
    for name in earlier:

        def show(size: int, accuracy: float, name: str = name) -> None:
            report(f"  {name}, {size} hidden: {accuracy:.1%} right")

        labels = (truth == name).astype(np.float64)
        examples = Examples(inputs, labels), Examples(scaling.standardise(validation), labels)
        networks.append(smallest_good_mlp(*examples, DECAY, rng, show))
    return scaling, networks


def _outline_bounds(views: Sequence[FootView], rng: np.random.Generator) -> Floats:
    outlines = [view.outline() for view in _draw(views, rng)]
    return np.asarray(np.percentile(outlines, OUTLINE_PERCENTILES, axis=0))


def _test(model: ClassModel, held_out: Mapping[str, Sequence[Sequence[Tick]]]) -> dict[str, Any]:
    counts = {
        name: Counter(model.voter.vote(*tick)[0] for ticks in group for tick in ticks)
        for name, group in held_out.items()
    }
    return {
        "method": "int8 decisions, after the vote, on the last third of each stretch; that part "
        "also chose the number of hidden units",
        "seconds": round(sum(each.total() for each in counts.values()) * TICK_S, 1),
        **class_rates(counts),
    }
