"""`stridehub compare`"""

import json
import os
from pathlib import Path

import click

from stridehub.cli.common import PATH, tell, threshold_option
from stridehub.cli.reading import with_read_options
from stridehub.recordings.options import ReadOptions

JSON_FORMAT_VERSION = 1


@click.command()
@click.argument("files", metavar="[NAME=]FILE...", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print the ranking as JSON.")
@click.option("--report", type=PATH, metavar="OUT.html", help="Also draw each condition's plots.")
@threshold_option
@with_read_options
def compare(
    files: tuple[str, ...],
    as_json: bool,
    report: Path | None,
    threshold_pct: float | None,
    options: ReadOptions,
) -> None:
    """Rank walks under named conditions by how even their steps are.

    A condition is named after its file, unless given as NAME=FILE. Those with one name are pooled.
    """
    from stridehub.analysis.trials import rank, read_trial, within_noise
    from stridehub.gait.belt.asymmetry import DEFAULT_THRESHOLD_PCT
    from stridehub.web.reports import write_report
    from stridehub.web.trial_view import trial_view

    if len(files) < 2:
        raise click.UsageError("Give two recordings or more.")
    threshold_pct = DEFAULT_THRESHOLD_PCT if threshold_pct is None else threshold_pct
    trials = []
    for name, path in _named(files):
        trials.append(read_trial(path, name, options))
        for warning in trials[-1].warnings:
            tell(f"Note: {path}: {warning}")
    conditions = rank(trials)
    view = trial_view(conditions, threshold_pct)
    if report:
        write_report(report, "trial_report.html", results=view)
    if as_json:
        measured = {each.name: each.asymmetry for each in conditions if each.asymmetry}
        rows = [
            {
                "name": each.name,
                "asymmetry": (own := each.asymmetry) and vars(own),
                "above_threshold": own and own.exceeds(threshold_pct),
                "within_noise_of": [
                    name
                    for name, other in measured.items()
                    if own and other is not own and within_noise(own, other)
                ],
            }
            for each in conditions
        ]
        document = {"format_version": JSON_FORMAT_VERSION, "simulated": view.simulated}
        click.echo(json.dumps(document | {"conditions": rows, "notes": view.conclusions}, indent=1))
        return
    click.echo(f"Step asymmetry, most even first{' (simulated)' * view.simulated}:")
    width = max(len(each.name) for each in view.conditions)
    for number, each in enumerate(view.conditions, 1):
        click.echo(f"{number}. {each.name:<{width}}  {each.figure.text:<13} {each.figure.detail}")
    click.echo("\n" + "\n".join(view.conclusions))
    tell(f"Drew the plots in {report}." if report else "Add --report OUT.html for the plots.")


def _named(arguments: tuple[str, ...]) -> list[tuple[str, Path]]:
    """Files of one name in different folders are different conditions."""
    short = [Path(each).name.removesuffix(".gz").rsplit(".", 1)[0] for each in arguments]
    named = []
    for argument, stem in zip(arguments, short, strict=True):
        name, _, path = argument.partition("=")
        if not (name.strip() and path) or os.path.lexists(argument):
            repeated = sum(each.casefold() == stem.casefold() for each in short) > 1
            name, path = argument if repeated else stem, argument
        named.append((name.strip(), Path(path)))
    return named
