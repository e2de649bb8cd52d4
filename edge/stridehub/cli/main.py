"""The `stridehub` command."""

import click

from stridehub.cli.account import account
from stridehub.cli.analyze import analyze
from stridehub.cli.backup import backup
from stridehub.cli.common import run_command
from stridehub.cli.compare import compare
from stridehub.cli.demo import demo
from stridehub.cli.device import device
from stridehub.cli.doctor import doctor
from stridehub.cli.enrol import enrol
from stridehub.cli.export import export
from stridehub.cli.model import model
from stridehub.cli.phone import phone
from stridehub.cli.replay import replay
from stridehub.cli.restore import restore
from stridehub.cli.run import run
from stridehub.cli.simulate import simulate
from stridehub.cli.ward import ward
from stridehub.cli.wearer import wearer


@click.group(
    commands=[
        *(run, demo, ward, doctor, backup, restore, export),
        *(account, wearer, device, phone, enrol, model),
        *(analyze, compare, replay, simulate),
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="stridehub")
def stridehub() -> None:
    """Measure how care-home residents walk. Not a fall alarm or a medical device."""


def main() -> None:
    run_command(stridehub)
