"""`stridehub restore`"""

from pathlib import Path

import click

from stridehub.cli.common import PATH, config_option, data_dir_option
from stridehub.errors import InputError


@click.command()
@click.argument("file", type=PATH, required=False)
@config_option
@data_dir_option
def restore(file: Path | None, config: Path, data_dir: Path | None) -> None:
    """Go back to the backup FILE, or else the newest. Stop the hub first."""
    import time

    from stridehub.hub.control import database_errors
    from stridehub.hub.data_folder import try_lock
    from stridehub.hub.settings import read_settings
    from stridehub.store import restore as restoring
    from stridehub.store.backups import list_backups
    from stridehub.store.journal import COMMAND_LINE, Author

    folder = data_dir or read_settings(config).data_dir
    file = file or next((each.path for each in list_backups(folder)), None)
    if file is None:
        raise InputError(f"{folder}: holds no backups. Give a backup's path.")
    with try_lock(folder) as locked, database_errors():
        if not locked:
            raise InputError(f"{folder}: the hub is running. Stop it, then restore.")
        author = Author(COMMAND_LINE, time.time())
        click.echo(restoring.restore(folder, file, author, time.strftime("%Y-%m-%d")))
