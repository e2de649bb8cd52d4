"""`stridehub-train toe-clearance`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from stridehub.cli.common import PATH, tell
from stridehub.cli.reading import with_read_options
from stridehub.recordings.options import ReadOptions
from stridehub_training.cli.common import seed_option, simulated_option

if TYPE_CHECKING:
    from stridehub.inference.bundle import Bundle

USUAL_AGE_SPLIT_YEARS = 65
METHODS = {
    "rmse_mm": "This model",
    "mean_rmse_mm": "Predicting the mean",
    "ridge_rmse_mm": "Ridge regression",
    "plain_rmse_mm": "Plain double integration",
    "levelled_rmse_mm": "The same, on a level floor",
}


@click.command("toe-clearance")
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--out", type=PATH, required=True, metavar="DIR", help="For the model bundle.")
@click.option(
    "--subjects", type=PATH, metavar="CSV", help="Ages, to train a model for each age group."
)
@click.option(
    "--age-split",
    type=click.IntRange(1, 120),
    metavar="YEARS",
    help=f"Where the older group starts.  [default: {USUAL_AGE_SPLIT_YEARS}]",
)
@click.option("--credit", metavar="TEXT", help="Who made the recordings, for the card.")
@seed_option
@simulated_option
@with_read_options
def toe_clearance(
    files: tuple[Path, ...],
    out: Path,
    subjects: Path | None,
    age_split: int | None,
    credit: str | None,
    seed: int,
    simulated: bool,
    options: ReadOptions,
) -> None:
    """Train a model of toe clearance from marker files, or folders of them.

    NAME.csv beside NAME.markers.csv is its IMU recording; without one, the IMU is synthesised.
    A file's subject is its name up to the first hyphen, underscore, space or dot.
    """
    from stridehub.inference.bundle import write_files
    from stridehub_training.clearance.ages import age_groups
    from stridehub_training.clearance.train import require_subjects, train_on_walks
    from stridehub_training.clearance.walks import find_sources, read_walks

    if age_split and not subjects:
        raise click.UsageError("--age-split needs the ages. Give --subjects too.")
    sources = find_sources(files, tell)
    split = age_split or USUAL_AGE_SPLIT_YEARS
    groups = age_groups(sources, subjects, split) if subjects else {"": sources}
    for name, members in groups.items():
        require_subjects(members, name)
    walks = {name: read_walks(members, seed, tell, options) for name, members in groups.items()}
    # All are trained before any is written, so that a bad file leaves no half of a pair.
    bundles = {
        out / name: train_on_walks(walks[name], seed, simulated, name, credit, tell)
        for name in groups
    }
    for folder, bundle in bundles.items():
        write_files(folder, bundle.named_files())
        click.echo(f"Wrote {', '.join(sorted(bundle.named_files()))} to {folder}.")
        _describe(bundle)


def _describe(bundle: "Bundle") -> None:
    from stridehub.inference.toe_clearance import parse_clearance_card

    card = parse_clearance_card(bundle.card)
    click.echo(f"Features: {', '.join(card.features)}; sigma {card.sigma:.2g}.")
    click.echo(
        f"RMSE on each of {card.subject_count} people left out in turn ({card.swing_count} "
        f"{'simulated ' if card.simulated else ''}swings"
        f"{', synthetic IMUs' if card.synthetic_imus else ''}):"
    )
    for key, name in METHODS.items():
        click.echo(f"  {name:<28}{bundle.card.values['held_out'][key]:>5.1f} mm")
    if card.rmse_mm >= card.mean_rmse_mm:
        click.echo("It does no better than predicting the mean. Train on more people.")
