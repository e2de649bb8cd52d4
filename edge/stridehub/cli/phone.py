"""`stridehub phone`"""

from pathlib import Path

import click

from stridehub.cli.common import tell, with_data_folder


@click.group()
def phone() -> None:
    """Let a belt phone push its samples over Wi-Fi, with the app Sensor Logger."""


@phone.command()
@click.argument("name")
@click.option("--iphone", is_flag=True, help="An iPhone, with Standardise Units & Frames left off.")
@with_data_folder
def add(folder: Path, name: str, iphone: bool) -> None:
    """Make the address that NAME's phone pushes to. Any earlier one stops working."""
    import socket

    from stridehub.hub.control import make_change, read_status
    from stridehub.wire.push_tokens import new_token, token_digest

    token = new_token()
    tell(make_change(folder, "allow_push", name=name, digest=token_digest(token), inverted=iphone))
    status = read_status(folder)
    if status and status["hub"]["push"]:
        url = status["hub"]["push"]["url"].replace("0.0.0.0", f"{socket.gethostname()}.local")
    else:
        url = "http://HUB:PORT/"
        tell("Note: the hub is not taking pushes. Add [push] to its settings, and start it.")
    tell("Give Sensor Logger this as its Push URL. It is shown only now; keep it secret.")
    click.echo(f"{url}push/{token}")


@phone.command()
@click.argument("name")
@with_data_folder
def revoke(folder: Path, name: str) -> None:
    """Stop NAME's phone from pushing. What it measured is kept."""
    from stridehub.hub.control import make_change

    click.echo(make_change(folder, "revoke_push", name=name))
