"""`stridehub account`"""

import sys
from pathlib import Path

import click

from stridehub.cli.common import config_option, data_dir_option, data_folder, with_data_folder


@click.group()
def account() -> None:
    """Say who may sign in to the page."""


@account.command()
@click.argument("name")
@click.option("--manager", is_flag=True, help="May erase wearers and manage accounts.")
@config_option
@data_dir_option
def add(name: str, manager: bool, config: Path, data_dir: Path | None) -> None:
    """Add an account. The first is always a manager. A password may be piped in."""
    from stridehub.hub.control import make_change

    folder, hashed = data_folder(config, data_dir, may_be_new=True), _new_hash(name)
    click.echo(
        make_change(folder, "add_account", account=name, password_hash=hashed, manager=manager)
    )


@account.command("list")
@with_data_folder
def list_accounts(folder: Path) -> None:
    """List the accounts, one to a line."""
    from stridehub.hub.control import read_database
    from stridehub.store.accounts import load_accounts

    accounts = read_database(folder, load_accounts)
    for each in accounts.values():
        click.echo(each.name + " (manager)" * each.manager)
    if not accounts:
        click.echo("No accounts yet. Add one with `stridehub account add NAME`.", err=True)


@account.command()
@click.argument("name")
@with_data_folder
def password(folder: Path, name: str) -> None:
    """Give an account a new password, and end any wait after wrong ones."""
    from stridehub.hub.control import make_change

    click.echo(make_change(folder, "set_password", account=name, password_hash=_new_hash(name)))


@account.command()
@click.argument("name")
@with_data_folder
def remove(folder: Path, name: str) -> None:
    """Remove an account, and sign it out."""
    from stridehub.hub.control import make_change

    click.echo(make_change(folder, "remove_account", account=name))


def _new_hash(name: str) -> str:
    """Never from an argument, which other users could see."""
    from stridehub.store.passwords import hash_password

    if sys.stdin.isatty():
        typed = click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        typed = sys.stdin.buffer.readline().decode("utf-8-sig", "replace").rstrip("\r\n")
    return hash_password(typed, name)
