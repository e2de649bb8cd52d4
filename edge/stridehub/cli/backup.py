"""`stridehub backup`"""

from pathlib import Path

import click

from stridehub.cli.common import PATH, tell, with_data_folder
from stridehub.errors import InputError


@click.command()
@click.option("--list", "listing", is_flag=True, help="List the backups, the newest first.")
@click.option("--out", type=PATH, metavar="FILE", help="Write it here, where it never expires.")
@with_data_folder
def backup(folder: Path, listing: bool, out: Path | None) -> None:
    """Make a checked copy of the database, and print its path. The hub may be running."""
    import os

    from stridehub.hub.control import back_up
    from stridehub.store.backups import copy_database, list_backups
    from stridehub.store.database import DATABASE_NAME

    if listing:
        for each in (backups := list_backups(folder)):
            click.echo(each.path)
        if not backups:
            tell("No backups yet.")
    elif not (folder / DATABASE_NAME).exists():
        raise InputError(f"{folder}: holds no {DATABASE_NAME}, so there is nothing to back up.")
    elif out is None:
        click.echo(back_up(folder))
    elif os.path.lexists(out):
        raise InputError(f"{out}: is there already. Give a new file's name.")
    else:
        copy_database(folder / DATABASE_NAME, out)
        tell("Note: this is health data, and erasing a wearer will not reach it.")
        click.echo(out)
