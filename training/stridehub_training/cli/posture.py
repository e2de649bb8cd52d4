"""`stridehub-train posture`"""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stridehub.cli.common import PATH, tell
from stridehub.cli.reading import with_read_options
from stridehub.recordings.options import ReadOptions
from stridehub_training.cli.common import save_bundle, seed_option, simulated_option
from stridehub_training.preprocessing import PAPER_RESULTS, PREPROCESSING

if TYPE_CHECKING:
    from stridehub_training.posture import Method

COLUMNS = "{:<14}{:>7}{:>9}{:>10}{:>15}{:>12}{:>8}"


@click.command()
@click.option(
    "--upright",
    type=PATH,
    multiple=True,
    required=True,
    metavar="FILE",
    help="The wearer walking upright; may repeat.",
)
@click.option(
    "--slouched",
    type=PATH,
    multiple=True,
    required=True,
    metavar="FILE",
    help="The same wearer and shoes, slouching; may repeat.",
)
@click.option("--out", type=PATH, metavar="DIR", help="For the model bundle.")
@click.option(
    "--preprocess",
    type=click.Choice(list(PREPROCESSING), case_sensitive=False),
    default="fft",
    show_default=True,
)
@click.option("--components", type=click.IntRange(1), metavar="N", help="For PCA or ICA.")
@click.option("--compare", is_flag=True, help="Print how well each way of preprocessing does.")
@click.option(
    "--network",
    type=click.Choice(["cascade", "olmam"], case_sensitive=False),
    default="cascade",
    show_default=True,
)
@seed_option
@simulated_option
@with_read_options
def posture(
    upright: tuple[Path, ...],
    slouched: tuple[Path, ...],
    out: Path | None,
    preprocess: str,
    components: int | None,
    compare: bool,
    network: str,
    seed: int,
    simulated: bool,
    options: ReadOptions,
) -> None:
    """Train one wearer's model of upright and slouched walking."""
    if out is None and not compare:
        raise click.UsageError("Give --out DIR for the model, or --compare.")
    if components and not PREPROCESSING[preprocess].projection:
        raise click.UsageError("--components needs a --preprocess with PCA or ICA.")
    from stridehub_training.posture import Method, compare_preprocessing, train_posture

    method = Method(preprocess, components, network, seed)
    if compare:
        _print_comparison(
            compare_preprocessing(upright, slouched, method, tell, options), simulated
        )
    if out is not None:
        bundle = train_posture(
            upright, slouched, method, simulated=simulated, report=tell, options=options
        )
        save_bundle(bundle, out)


def _print_comparison(rows: Iterable[tuple["Method", dict[str, Any]]], simulated: bool) -> None:
    for number, (method, test) in enumerate(rows):
        if number == 0:
            kind = "simulated " * (simulated or test["simulated"])
            click.echo(f"Share right on the last quarter of the {kind}walking, in int8:")
            heads = ("Inputs", "Upright", "Slouched", "Gains shifted", "One window", "Paper")
            click.echo(COLUMNS.format("--preprocess", *heads))
        shares = [test[f"{key}_accuracy"] for key in ("upright", "slouched", "drifted", "window")]
        shares.append(PAPER_RESULTS[method.preprocessing, method.components])
        cells = (f"{share:.1%}" for share in shares)
        click.echo(COLUMNS.format(method.preprocessing, test["input_count"], *cells))
