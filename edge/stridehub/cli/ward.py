"""`stridehub ward`"""

from pathlib import Path

import click

from stridehub.cli.common import config_option, start_logging
from stridehub.errors import InputError


@click.command()
@config_option
def ward(config: Path) -> None:
    """Collect from every hub on the broker, and show all the rooms on one page."""
    from stridehub.hub.process import stop_on_signals
    from stridehub.hub.settings import read_settings
    from stridehub.hub.ward_process import open_ward

    settings = read_settings(config)
    if settings.broker is None:
        raise InputError(f"{config}: a ward needs a broker. Add [mqtt], with its url.")
    start_logging()
    with stop_on_signals() as stop, open_ward(settings, settings.broker) as running:
        click.echo(f"The ward is running. Its page: {running.url}")
        running.run(stop)
