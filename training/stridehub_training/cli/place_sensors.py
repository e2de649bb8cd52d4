"""`stridehub-train place-sensors`"""

from pathlib import Path

import click

from stridehub.cli.common import PATH, Number, tell
from stridehub.cli.reading import with_read_options
from stridehub.recordings.options import ReadOptions
from stridehub_training.cli.common import seed_option

USUAL_LENGTH_MM = 260.0
WIDTH_A_LENGTH = 0.34  # of an ordinary insole
LONGEST_ON_A4_MM = 280.0  # with the template's margins and a printer's


@click.command("place-sensors")
@click.argument("file", type=PATH)
@click.option(
    "--out", type=PATH, required=True, metavar="FILE", help="JSON. The templates go beside it."
)
@click.option(
    "--count",
    type=click.IntRange(2, 99),
    help="How many sensors; the stridehub shoe has 8.  [default: by the loss within clusters]",
)
@click.option(
    "--foot",
    type=click.Choice(["left", "right"], case_sensitive=False),
    help="Choose for this foot alone.  [default: one layout for both]",
)
@click.option("--cells", type=PATH, metavar="CSV", help="Exact positions: cell, x and y.")
@click.option(
    "--choose-seconds",
    type=Number(0),
    metavar="N",
    help="Choose on this much, and check on the rest.  [default: 60% of the strides]",
)
@click.option(
    "--foot-length-mm",
    type=Number(150, 350),
    metavar="MM",
    help=f"The insole's length.  [default: {USUAL_LENGTH_MM:g}]",
)
@click.option(
    "--foot-width-mm",
    type=Number(50, 140),
    metavar="MM",
    help=f"The insole's greatest width.  [default: {WIDTH_A_LENGTH:g} of its length]",
)
@seed_option
@with_read_options
def place_sensors(
    file: Path,
    out: Path,
    count: int | None,
    foot: str | None,
    cells: Path | None,
    choose_seconds: float | None,
    foot_length_mm: float | None,
    foot_width_mm: float | None,
    seed: int,
    options: ReadOptions,
) -> None:
    """Choose where a wearer's sensors go, from their walk on a dense insole such as a Pedar."""
    from stridehub.signals.blocks import FEET
    from stridehub.signals.layouts import STRIDEHUB_8, layout_document, parse_layout
    from stridehub_training.sensors.agreement import compare_gait, rebuilds
    from stridehub_training.sensors.dense import read_dense
    from stridehub_training.sensors.outputs import write_outputs
    from stridehub_training.sensors.placement import place
    from stridehub_training.sensors.report import describe_choice, describe_gait, describe_rebuilds
    from stridehub_training.sensors.template import crowded_sites, draw_template

    feet = [each for each in FEET if foot in (None, each)]
    placement = place(file, read_dense(file, feet, cells, tell, options), count, choose_seconds)
    layout, length_mm = placement.layout, foot_length_mm or USUAL_LENGTH_MM
    width_mm = foot_width_mm or round(WIDTH_A_LENGTH * length_mm)
    templates = {f"-{f}.svg": draw_template(layout, f, length_mm, width_mm) for f in feet}
    written = write_outputs(out, layout_document(layout), parse_layout, templates)

    for line in (
        *describe_choice(placement),
        *describe_rebuilds(rebuilds(placement, seed)),
        *describe_gait(compare_gait(placement)),
    ):
        click.echo(line)
    click.echo(f"\nWrote {', '.join(map(str, written))}.")
    if len(layout.sensors) == (channels := len(STRIDEHUB_8.sensors)):
        click.echo(f"Load it with: stridehub device pair ID NAME --layout {out}")
    else:
        tell(
            f"Note: this layout is for a shoe that sends {len(layout.sensors)} channels. The "
            f"stridehub shoe sends {channels}, so for that one run again with --count {channels}."
        )
    if crowded := crowded_sites(layout, length_mm, width_mm):
        tell(f"Note: FSR-402s would overlap at {', '.join(crowded)}. Use the small FSR-400 there.")
    if foot_length_mm is None:
        tell(f"Note: drawn for a {length_mm:g} mm insole. Give the wearer's --foot-length-mm.")
    elif length_mm > LONGEST_ON_A4_MM:
        tell("Note: the templates are too long for A4. Print them on A3.")
