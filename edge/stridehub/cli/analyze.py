"""`stridehub analyze`"""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stridehub.cli.common import (
    PATH,
    parse_weights,
    spread_option,
    tell,
    threshold_option,
    weight_option,
)
from stridehub.cli.reading import with_read_options
from stridehub.recordings.options import ReadOptions

if TYPE_CHECKING:
    from stridehub.analysis.result import Analysis

MEDIANS = {
    "stride_time_s": ("Stride time", " s"),
    "step_time_s": ("Step time", " s"),
    "stance_s": ("Stance", " s"),
    "swing_s": ("Swing", " s"),
    "stance_swing_ratio": ("Stance to swing ratio", ""),
    "double_support_s": ("Double support", " s"),
    "stride_length_m": ("Stride length", " m"),
    "speed_m_s": ("Speed", " m/s"),
    "step_consistency": ("Step consistency", ""),
    "pressure_correlation": ("Pressure correlation", ""),
}


@click.command()
@click.argument("file", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print every stride, as JSON.")
@click.option("--models", type=PATH, metavar="DIR", help="A folder that stridehub-train wrote.")
@click.option("--report", type=PATH, metavar="OUT.html", help="Also draw its charts, in one file.")
@weight_option
@spread_option
@threshold_option
@with_read_options
def analyze(
    file: Path,
    as_json: bool,
    models: Path | None,
    report: Path | None,
    weights: tuple[str, ...],
    spread: str | None,
    threshold_pct: float | None,
    options: ReadOptions,
) -> None:
    """Measure the walking in a recording, as the hub would."""
    from stridehub.analysis import analyse_file, to_json
    from stridehub.gait.belt.asymmetry import DEFAULT_THRESHOLD_PCT
    from stridehub.gait.instability import Scoring
    from stridehub.inference.models import load_models

    threshold_pct = DEFAULT_THRESHOLD_PCT if threshold_pct is None else threshold_pct
    scoring = Scoring.checked(parse_weights(weights), spread)
    analysis = analyse_file(file, scoring, load_models(models) if models else [], options=options)
    if report:
        from stridehub.web.reports import write_analysis_report

        write_analysis_report(report, file.name, analysis, threshold_pct)
        tell(f"Drew the charts in {report}.")
    if as_json:
        click.echo(_json_text(to_json(analysis, threshold_pct)))
        return
    click.echo("\n".join(_summary(file, analysis, threshold_pct)))
    for warning in analysis.warnings:
        tell(f"Note: {warning}")


def _json_text(document: dict[str, Any]) -> str:
    """A line for each item of a list. That reads well, and `json` is far slower when it indents."""
    in_one_line = json.JSONEncoder(allow_nan=False).encode
    entries = []
    for key, value in document.items():
        if isinstance(value, list) and value:
            text = "[\n " + ",\n ".join(map(in_one_line, value)) + "\n]"
        else:
            text = json.dumps(value, indent=1, allow_nan=False)
        entries.append(f'"{key}": {text}')
    return "{\n " + ",\n".join(entries).replace("\n", "\n ") + "\n}"


def _summary(file: Path, analysis: "Analysis", threshold_pct: float) -> Iterator[str]:
    simulated = ", simulated" if analysis.simulated else ""
    yield f"{file.name}: {analysis.duration_s:.0f} s{simulated}"
    yield from _loading(analysis)
    if analysis.steps:
        yield from _belt(analysis, threshold_pct)
    if not analysis.strides:
        if not analysis.steps:
            yield "No walking found."
        return
    walking_s = sum(walk.duration_s for walk in analysis.walks)
    yield _row("Walks", f"{len(analysis.walks)}, {walking_s:.0f} s in all")
    yield _row("Strides", f"{len(analysis.strides)}, {len(analysis.steady_strides)} of them steady")
    left_out = Counter(stride.excluded for stride in analysis.strides if stride.excluded)
    yield _row("  left out", ", ".join(f"{why} {n}" for why, n in left_out.most_common()))
    if analysis.cadence_steps_min is not None:
        yield _row("Cadence", f"{analysis.cadence_steps_min:.0f} steps a minute")
    yield from _spatial(analysis)
    if analysis.slouched_share is not None:
        share = f"{analysis.slouched_share:.0%} of the {analysis.classified_s:.0f} s judged"
        yield _row("Slouched", share)
    if analysis.steady_strides:
        yield "\n" + _row("Medians", f"{'left':<12}right")
        for field, (label, unit) in MEDIANS.items():
            values = [analysis.typical(field, "left"), analysis.typical(field, "right")]
            cells = ["-" if value is None else f"{value:.3f}{unit}" for value in values]
            if values != [None, None]:
                yield _row(f"  {label}", f"{cells[0]:<12}{cells[1]}")
    yield ""
    yield from _score(analysis)


def _belt(analysis: "Analysis", threshold_pct: float) -> Iterator[str]:
    from stridehub.web.words import asymmetry_line, counted

    yield _row(
        "Belt steps", f"{len(analysis.steps)}, in {counted(len(analysis.belt_walks), 'walk')}"
    )
    if not analysis.strides and analysis.cadence_steps_min is not None:
        yield _row("Cadence", f"{analysis.cadence_steps_min:.0f} steps a minute")
    line = asymmetry_line(analysis.asymmetry, threshold_pct)
    yield _row("Step asymmetry", f"{line.text}. {line.detail}")


def _spatial(analysis: "Analysis") -> Iterator[str]:
    from stridehub.gait.spatial_summary import LOW_CLEARANCE_MM

    figures = analysis.spatial
    if figures.speed_m_s is not None:
        yield _row("Speed", f"{figures.speed_m_s:.2f} m/s")
        step = f"a step is about {figures.step_length_m:.2f} m"
        yield _row("Stride length", f"{figures.stride_length_m:.2f} m; {step}")
    if figures.toe_clearance_mm is not None:
        yield _row(
            "Toe clearance, estimated",
            f"median {figures.toe_clearance_mm:.0f} mm, interquartile range "
            f"{figures.toe_clearance_iqr_mm:.0f} mm; {figures.low_clearance_share:.0%} under "
            f"{LOW_CLEARANCE_MM:.0f} mm",
        )


def _loading(analysis: "Analysis") -> Iterator[str]:
    if shares := analysis.class_shares:
        ranked = sorted(shares.items(), key=lambda item: -item[1])
        yield _row("Gait classes", ", ".join(f"{n} {s:.0%}" for n, s in ranked if s >= 0.005))
    if analysis.heel_load_share is not None:
        standing_s = sum(each.duration_s for each in analysis.standing)
        yield _row("Standing", f"{standing_s:.0f} s, {analysis.heel_load_share:.0%} on the heels")
    if analysis.toe_first_share is not None:
        yield _row("Toe-first contacts", f"{analysis.toe_first_share:.0%}")


def _score(analysis: "Analysis") -> Iterator[str]:
    from stridehub.gait.instability import FEATURES

    if analysis.score is None:
        yield _row("Instability", "not enough walking yet")
        return
    yield _row("Instability", f"{analysis.score.score:.2f} (a steady older walker is near 1)")
    yield _row("  made of", f"{'share':<8}{'weight':<8}spread, against a steady walker's")
    for part in sorted(analysis.score.parts, key=lambda part: -part.share):
        figures = f"{part.share:<8.0%}{part.weight:<8.2f}{part.spread / part.reference:.1f} times"
        yield _row(f"  {FEATURES[part.feature].label}", figures)


def _row(label: str, value: str) -> str:
    return f"{label:<26}{value}"
