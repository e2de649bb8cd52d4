"""Train one wearer's posture model, test it on later time, and bundle it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from stridehub.errors import InputError
from stridehub.inference.bundle import Bundle, make_bundle
from stridehub.inference.features import FftFeatures
from stridehub.inference.posture import OutputSmoother
from stridehub.inference.runner import Int8Model
from stridehub.inference.scaling import Scaling
from stridehub.recordings.options import AS_FOUND, ReadOptions
from stridehub.signals.blocks import Floats
from stridehub_training.posture_networks import NETWORKS, Draw, Network
from stridehub_training.preprocessing import PAPER_RESULTS, PREPROCESSING
from stridehub_training.projection import fit_projection
from stridehub_training.sources import Report, fit_scaling, ignore
from stridehub_training.windows import WINDOW_INTERVAL_S, PostureData, Windows, read_posture_data

CLASSES = {"upright": -1.0, "slouched": 1.0}  # and the network's target for each
HELD_OUT_SHARE = 0.25
GUARD_S = 2.0  # between training and held-out windows, which would otherwise share samples
SMOOTHING_S = 3.0
EXAMPLES_OF_EACH_CLASS = 2000
# Copies are jittered, since a sensor's gain will not be tomorrow what it was today.
GAIN_JITTER = 0.03
# A fifth of this scores half a point better on later time, but then a change of 2 N in the
# sensors' zeros, as from tighter laces, can nearly reverse a decision.
FEATURE_JITTER_SD = 0.1
TEST_DRIFT_SD, TEST_DRIFTS = 0.08, 20  # at 0.05, a model of nothing but drift can pass

Stretch = tuple[Floats, Floats]  # times, and the features at each
Rows = Mapping[str, Sequence[Floats]]  # each posture's recordings, as features in time order


@dataclass(frozen=True)
class Method:
    preprocessing: str = "fft"
    components: int | None = None  # None takes the preprocessing's own
    network: str = "cascade"
    seed: int = 0


def train_posture(
    upright: Sequence[Path],
    slouched: Sequence[Path],
    method: Method | None = None,
    *,
    simulated: bool = False,
    report: Report = ignore,
    options: ReadOptions = AS_FOUND,
) -> Bundle:
    method = method or Method()
    fft = PREPROCESSING[method.preprocessing].fft
    data = read_posture_data({"upright": upright, "slouched": slouched}, fft, report, options)
    report("Training on the earlier part of each recording, to test on the rest")
    held_out = _trial(data, method, report)
    report("Training on all of each recording")
    whole = {name: [each.features for each in group] for name, group in data.recordings.items()}
    scaling, network = _fit(whole, data.features, method, report)
    if scaling.input_count < (method.components or 0):
        report(f"Warning: the recordings hold only {scaling.input_count} components. All are used.")

    sources = [{"class": name, **each.source} for name in CLASSES for each in data.recordings[name]]
    fields = {
        "data": {
            "simulated": simulated or data.simulated,
            "labels_disagree": data.labels_disagree,
            "recordings": sources,
        },
        "held_out": held_out,
        "network": network.description | {"seed": method.seed},
        "smoothing_s": SMOOTHING_S,
        "insoles": _describe_insoles(data),
        "features": {
            "preprocessing": method.preprocessing,
            "kind": "fft" if fft else "raw",
            "window_samples": data.features.window_samples,
            "rate_hz": data.features.rate_hz,
            "coefficients": data.features.coefficients,
            **scaling.to_card(),
        },
    }
    return make_bundle("posture", fields, network.files)


def compare_preprocessing(
    upright: Sequence[Path],
    slouched: Sequence[Path],
    method: Method,
    report: Report = ignore,
    options: ReadOptions = AS_FOUND,
) -> Iterator[tuple[Method, dict[str, Any]]]:
    """Each row of the paper's table, with its test on later time."""
    paths = {"upright": upright, "slouched": slouched}
    data = {
        fft: read_posture_data(paths, fft, report if fft else ignore, options)
        for fft in (True, False)
    }
    for name, components in PAPER_RESULTS:
        row = replace(method, preprocessing=name, components=components)
        chosen = data[PREPROCESSING[name].fft]
        yield row, _trial(chosen, row, ignore) | {"simulated": chosen.simulated}


def _trial(data: PostureData, method: Method, report: Report) -> dict[str, Any]:
    splits = {
        name: [_split(each, data.features) for each in group]
        for name, group in data.recordings.items()
    }
    later = {name: [late for _, late in group] for name, group in splits.items()}
    for name, stretches in later.items():
        if not any(len(time_s) for time_s, _ in stretches):
            raise InputError(
                f"The {name} recordings are each too short to test on. Record one longer walk."
            )
    earlier = {name: [early for early, _ in group] for name, group in splits.items()}
    return _test(*_fit(earlier, data.features, method, report), later, data.features)


def _split(windows: Windows, features: FftFeatures) -> tuple[Floats, Stretch]:
    """Neighbouring windows are near copies, so hold out the end, never a shuffle."""
    cut = max(int(len(windows.time_s) * (1 - HELD_OUT_SHARE)), 1)
    later = windows.time_s > windows.time_s[cut - 1] + max(GUARD_S, features.window_s)
    return windows.features[:cut], (windows.time_s[later], windows.features[later])


def _fit(
    rows: Rows, features: FftFeatures, method: Method, report: Report
) -> tuple[Scaling, Network]:
    rng = np.random.default_rng(method.seed)
    scaling, draw = prepare_examples(rows, features, method, rng)
    return scaling, NETWORKS[method.network](draw, rng, report)


def prepare_examples(
    rows: Rows, features: FftFeatures, method: Method, rng: np.random.Generator
) -> tuple[Scaling, Draw]:
    """The preprocessing, and a source of examples that have been through it."""
    choice = PREPROCESSING[method.preprocessing]

    def balanced(start: float, stop: float) -> Floats:
        """As many of one class as of the other, however long their recordings were."""
        pools = [
            np.vstack([each[int(start * len(each)) : int(stop * len(each))] for each in rows[name]])
            for name in CLASSES
        ]
        return np.vstack(
            [pool[np.resize(rng.permutation(len(pool)), EXAMPLES_OF_EACH_CLASS)] for pool in pools]
        )

    def draw(start: float, stop: float) -> tuple[Floats, Floats]:
        drawn = balanced(start, stop)
        drawn *= _random_gains(rng, len(drawn), GAIN_JITTER, features)
        drawn += scaling.sd * rng.normal(0, FEATURE_JITTER_SD, drawn.shape)
        targets = np.repeat(list(CLASSES.values()), EXAMPLES_OF_EACH_CLASS)
        return scaling.standardise(drawn), targets

    scaling = fit_scaling(balanced(0, 1), np.vstack([e for group in rows.values() for e in group]))
    if choice.projection and (count := method.components or choice.components):
        projection = fit_projection(choice.projection, draw(0, 1)[0], count, method.seed)
        scaling = replace(scaling, projection=projection)
    return scaling, draw


def _test(
    scaling: Scaling, network: Network, stretches: dict[str, list[Stretch]], features: FftFeatures
) -> dict[str, Any]:
    """Score the int8 model's decisions, made as the hub makes them."""
    int8 = Int8Model(network.files["tflite"], "the new model")

    def run_int8(inputs: Floats) -> Floats:
        return int8.run(inputs)[:, 0]

    def are_right(
        name: str, run: Callable[[Floats], Floats], gains: Floats, span_s: float = SMOOTHING_S
    ) -> list[bool]:
        return [
            slouched == (CLASSES[name] > 0)
            for time_s, rows in stretches[name]
            for slouched in _decide(time_s, run(scaling.standardise(rows * gains)), span_s)
        ]

    unchanged = np.ones(features.count)
    right = {name: are_right(name, run_int8, unchanged) for name in CLASSES}
    agreed = np.concatenate(
        [np.equal(right[n], are_right(n, network.predict, unchanged)) for n in CLASSES]
    )
    # Two recordings of one posture can be told apart by their sensors' drift alone, and later
    # time in the same recordings will not show that. Shifted gains do.
    drifts = _random_gains(np.random.default_rng(0), TEST_DRIFTS, TEST_DRIFT_SD, features)
    drifted = [fmean(are_right(name, run_int8, gains)) for gains in drifts for name in CLASSES]
    unsmoothed = [fmean(are_right(name, run_int8, unchanged, span_s=0)) for name in CLASSES]
    return {
        "method": "int8 decisions on the last quarter of each recording, by a model trained on "
        "the rest; the bundled model was then trained on all of it",
        "balanced_accuracy": round(fmean(fmean(each) for each in right.values()), 4),
        **{f"{name}_accuracy": round(fmean(each), 4) for name, each in right.items()},
        "window_accuracy": round(fmean(unsmoothed), 4),
        "drifted_accuracy": round(fmean(drifted), 4),
        "int8_agreement": round(float(agreed.mean()), 4),
        "input_count": scaling.input_count,
        "seconds": round(len(agreed) * WINDOW_INTERVAL_S, 1),
    }


def _random_gains(rng: np.random.Generator, count: int, sd: float, features: FftFeatures) -> Floats:
    """Rows of factors for the features, with one gain for each sensor."""
    gains = rng.normal(1, sd, (count, features.count // features.coefficients))
    return np.repeat(gains, features.coefficients, axis=1)


def _decide(time_s: Floats, outputs: Floats, span_s: float) -> list[bool]:
    smoother = OutputSmoother(span_s)
    return [smoother.add(*pair) > 0 for pair in zip(time_s.tolist(), outputs.tolist(), strict=True)]


def _describe_insoles(data: PostureData) -> list[dict[str, Any]]:
    return [
        {
            "foot": insole.foot,
            "layout": insole.layout_name,
            "calibrated": insole.calibrated,
            "sites": list(insole.sites),
            "responsive_sites": [s for s in insole.sites if (insole.foot, s) in data.responsive],
        }
        for insole in data.features.insoles
    ]
