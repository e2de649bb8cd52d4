"""`stridehub wearer`"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from stridehub.care.rules import LIMITS, REASONS
from stridehub.cli.common import (
    Command,
    config_option,
    data_dir_option,
    data_folder,
    parse_weights,
    spread_option,
    tell,
    threshold_option,
    weight_option,
    with_data_folder,
)
from stridehub.errors import InputError


@click.group()
def wearer() -> None:
    """Add and erase wearers, and set their scores and cues."""


@wearer.command()
@click.argument("name")
@click.option("--simulated", is_flag=True, help="Not a person: a simulated model may cue them.")
@config_option
@data_dir_option
def add(name: str, simulated: bool, config: Path, data_dir: Path | None) -> None:
    """Add a wearer."""
    from stridehub.hub.control import make_change

    folder = data_folder(config, data_dir, may_be_new=True)
    click.echo(make_change(folder, "add_wearer", name=name, simulated=simulated))


@wearer.command("list")
@with_data_folder
def list_wearers(folder: Path) -> None:
    """List the wearers and their settings."""
    from stridehub.hub.control import read_roster
    from stridehub.wire.frames import format_device_id

    roster = read_roster(folder)
    for each in roster:
        devices = [f"{format_device_id(n)} ({place})" for place, n in each.devices.items()]
        models = [f"{stored.id} ({kind})" for kind, stored in each.models.items()]
        click.echo(
            f"{each.name}{' (simulated)' if each.simulated else ''}\n"
            f"  Devices: {', '.join(devices) or 'none'}\n"
            f"  Score: {each.scoring.describe()}\n"
            f"  Steps count as uneven above {each.asymmetry_threshold_pct:g}%\n"
            f"  Models: {', '.join(models) or 'none'}\n"
            f"  Cues: {each.cue_rules.describe()}"
        )
    if not roster:
        click.echo("No wearers yet. Add one with `stridehub wearer add NAME`.")


@wearer.command()
@click.argument("name")
@weight_option
@spread_option
@threshold_option
@click.option("--reset", is_flag=True, help="Go back to the standard weights and spread.")
@with_data_folder
def scoring(
    folder: Path,
    name: str,
    weights: tuple[str, ...],
    spread: str | None,
    reset: bool,
    threshold_pct: float | None,
) -> None:
    """Set how a wearer's instability score is made, and when their steps count as uneven."""
    from stridehub.gait.instability import Scoring
    from stridehub.hub.control import make_change

    chosen = parse_weights(weights)
    if reset:
        chosen, spread = chosen or dict(Scoring().weights), spread or Scoring().spread_method
    click.echo(make_change(folder, "set_scoring", name=name, weights=chosen, spread_method=spread))
    if threshold_pct is not None:
        click.echo(make_change(folder, "set_asymmetry_threshold", name=name, percent=threshold_pct))


@wearer.command()
@click.argument("name")
@click.confirmation_option(prompt="Erase them, and all that was measured of them, for good?")
@with_data_folder
def erase(folder: Path, name: str) -> None:
    """Erase a wearer. No restore brings them back."""
    from stridehub.hub.control import make_change

    click.echo(make_change(folder, "erase_wearer", name=name))


def _limit(flag: str, rule: str, metavar: str, words: str) -> Callable[[Command], Command]:
    return click.option(flag, rule, type=click.IntRange(*LIMITS[rule]), metavar=metavar, help=words)


@wearer.command()
@click.argument("name")
@click.option("--on", is_flag=True, help="Cues are off until turned on.")
@click.option("--off", is_flag=True)
@click.option(
    "--for",
    "reasons",
    type=click.Choice(list(REASONS), case_sensitive=False),
    multiple=True,
    help="What to cue; repeat it for both.",
)
@click.option("--output", metavar="NAME", help="A [[cue_output]], left-shoe or right-shoe.")
@_limit("--sustain", "sustain_s", "S", "How long the posture must last.")
@_limit("--cooldown", "cooldown_s", "S", "Least time between cues.")
@_limit("--daily-cap", "daily_cap", "N", "Most cues in any 24 hours.")
@_limit("--ignored-limit", "ignored_limit", "N", "Stop after N unheeded in a row.")
@click.option("--quiet-hours", metavar="HH:MM-HH:MM", help="No cues in these hours; or none.")
@config_option
@data_dir_option
def cues(name: str, on: bool, off: bool, config: Path, data_dir: Path | None, **given: Any) -> None:
    """Turn a wearer's cues on or off, and set their rules."""
    from stridehub.documents import did_you_mean
    from stridehub.hub.control import make_change
    from stridehub.store.wearer_changes import SHOE_OUTPUTS

    if on and off:
        raise click.UsageError("Give --on or --off, not both.")
    rules = {key: value for key, value in given.items() if value not in (None, ())}
    if on or off:
        rules["enabled"] = on
    for key in {"output", "quiet_hours"} & set(rules):
        rules[key] = rules[key].strip().lower()
    if rules.get("quiet_hours") == "none":
        rules["quiet_hours"] = None
    folder, pins = data_folder(config, data_dir), _pin_names(config, data_dir)
    if "output" in rules and rules["output"] not in (known := [*(pins or ()), *SHOE_OUTPUTS]):
        if pins is not None:
            hint = did_you_mean(rules["output"], known)
            raise InputError(f"This hub has no output {rules['output']!r}. {hint}")
        tell("Note: the output's name cannot be checked without the settings or a running hub.")
    only_pin = pins[0] if pins and len(pins) == 1 else None
    click.echo(
        make_change(folder, "set_cue_rules", name=name, rules=rules, default_output=only_pin)
    )


def _pin_names(config: Path, data_dir: Path | None) -> list[str] | None:
    from stridehub.hub.control import read_status
    from stridehub.hub.settings import read_settings

    if data_dir is None:
        return [output.name for output in read_settings(config).cue_outputs]
    status = read_status(data_dir)
    return [output["name"] for output in status["hub"]["cue_outputs"]] if status else None
