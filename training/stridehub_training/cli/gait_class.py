"""`stridehub-train gait-class`"""

from pathlib import Path

import click

from stridehub.cli.common import PATH, tell
from stridehub.cli.reading import with_read_options
from stridehub.recordings.options import ReadOptions
from stridehub_training.cli.common import save_bundle, seed_option, simulated_option

COLUMNS = "{:<17}{:>13}{:>13}{:>14}"


@click.command("gait-class")
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--out", type=PATH, required=True, metavar="DIR", help="For the model bundle.")
@seed_option
@simulated_option
@with_read_options
def gait_class(
    files: tuple[Path, ...], out: Path, seed: int, simulated: bool, options: ReadOptions
) -> None:
    """Train a model of five ways of standing and walking, from the files' label column."""
    from stridehub_training.gait_class import train_gait_classes

    bundle = train_gait_classes(files, seed=seed, simulated=simulated, report=tell, options=options)
    save_bundle(bundle, out)
    card = bundle.card.values
    click.echo("\n" + COLUMNS.format("Class", "Sensitivity", "Specificity", "Hidden units"))
    for name, rates in card["held_out"]["classes"].items():
        sizes = ", ".join(str(each["hidden_units"][name]) for each in card["networks"].values())
        shares = (f"{rates[key]:.1%}" for key in ("sensitivity", "specificity"))
        click.echo(COLUMNS.format(name, *shares, sizes))
