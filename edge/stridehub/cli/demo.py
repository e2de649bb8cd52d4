"""`stridehub demo`"""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from stridehub.cli.common import PATH, start_logging
from stridehub.cli.model import install_models
from stridehub.errors import InputError

if TYPE_CHECKING:
    from stridehub.hub.process import Hub
    from stridehub.simulator.cast import Character

FIRST_PIN = 17
HISTORY_DAYS = 42
# Far keener than a real wearer's, so that there is something to see at any hour.
CUE_RULES = {"cooldown_s": 30, "daily_cap": 1000, "quiet_hours": None}


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8080,
    show_default=True,
    help="The page's port; 0 takes any free one.",
)
@click.option(
    "--data-dir",
    type=PATH,
    metavar="DIR",
    help="Keep the database here, and carry on from it. Without this, nothing is kept.",
)
@click.option("--mqtt", metavar="URL", help="Also publish, as the hub `demo`: mqtt://host:port.")
def demo(port: int, data_dir: Path | None, mqtt: str | None) -> None:
    """Run the hub with three simulated wearers. It needs no hardware."""
    import tempfile

    from stridehub.hub.process import open_hub, stop_on_signals
    from stridehub.hub.settings import CueOutput, SerialPort, Settings
    from stridehub.simulator.cast import CAST
    from stridehub.simulator.stage import walking
    from stridehub.ward.broker import Broker, parse_url

    broker = None if mqtt is None else Broker(*parse_url(mqtt), "demo", title="Demo room")
    start_logging()
    with ExitStack() as stack:
        stop = stack.enter_context(stop_on_signals())
        folder = data_dir or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        for character in CAST:
            _set_up(folder, character)
        _share_gait_classes(folder)
        _give_histories(folder)
        hub: Hub | None = None
        ports = stack.enter_context(walking(CAST, lambda name: _asked_of(hub, name)))
        settings = Settings(
            folder,
            port=port,
            # A pseudo-terminal takes no time to carry a frame, like a very fast line.
            serial_ports=tuple(SerialPort(path, 921_600) for path in ports),
            cue_outputs=tuple(
                CueOutput(_output(each), pin) for pin, each in enumerate(CAST, FIRST_PIN)
            ),
            mock_gpio=True,
            trust_clock=True,
            broker=broker,
        )
        hub = stack.enter_context(open_hub(settings))
        click.echo(
            f"The demo is running. Its page: {hub.url}\n"
            "The wearers and their history are simulated, and each buzzer is a mock pin. Ben has "
            "been declining. Within a minute Ada is cued for slouching. Ctrl-C stops it."
        )
        hub.run(stop)


def _output(character: "Character") -> str:
    return f"{character.name.lower()}-bedside"


def _asked_of(hub: "Hub | None", name: str) -> str | None:
    """The wearers do as an enrolment's page says."""
    for wearer in hub.loop.snapshot.wearers if hub else ():
        if wearer["name"] == name and wearer["enrolment"] and wearer["enrolment"]["take"]:
            return str(wearer["enrolment"]["take"]["label"])
    return None


def _share_gait_classes(folder: Path) -> None:
    from stridehub.hub.control import read_database
    from stridehub.simulator.cast import DEMO_MODELS

    # A simulated model has no business with real wearers, who may share the folder.
    others = (
        "SELECT 1 FROM models WHERE kind = 'gait-class' "
        "UNION SELECT 1 FROM wearers WHERE NOT simulated"
    )
    if not read_database(folder, lambda db: db.execute(others).fetchall()):
        install_models(folder, None, DEMO_MODELS, "gait-class")


def _give_histories(folder: Path) -> None:
    """Only to those with none, and only while no hub holds the folder."""
    from contextlib import closing
    from datetime import date

    from stridehub.hub.data_folder import try_lock
    from stridehub.simulator.cast import CAST
    from stridehub.simulator.history import write_history
    from stridehub.store.database import DATABASE_NAME, open_for_writing
    from stridehub.store.roster import require_wearer

    with try_lock(folder) as locked:
        for each in CAST if locked else ():
            with closing(open_for_writing(folder / DATABASE_NAME)) as db, db.atomic():
                wearer_id = require_wearer(db, each.name).id
                is_new = not any(
                    db[t].count_where("wearer_id = ?", [wearer_id]) for t in ("days", "hours")
                )
                if each.past and is_new:
                    write_history(
                        db, wearer_id, each.past, date.today(), HISTORY_DAYS, each.has_phone
                    )


def _set_up(folder: Path, character: "Character") -> None:
    """Do what an installer would, and leave alone what an earlier run did."""
    from stridehub.hub.control import make_change, read_roster
    from stridehub.simulator.cast import DEMO_MODELS

    name = character.name
    if not any(each.name == name for each in read_roster(folder)):
        make_change(folder, "add_wearer", name=name, simulated=True)
    roster = read_roster(folder)
    wearer = next(each for each in roster if each.name == name)
    if not wearer.simulated:
        raise InputError(
            f"{folder}: holds a real wearer called {name}. Give the demo a new folder."
        )
    paired = {device_id for each in roster for device_id in each.devices.values()}
    for place, device_id in character.device_ids.items():
        if device_id not in paired and place not in wearer.devices:
            make_change(folder, "pair_device", device_id=device_id, name=name, foot=place)
    if wearer.cue_rules.output is None:
        if character.enrolled:
            install_models(folder, name, DEMO_MODELS, "posture")
        rules = {"enabled": character.enrolled, "output": _output(character), **CUE_RULES}
        make_change(folder, "set_cue_rules", name=name, rules=rules)
