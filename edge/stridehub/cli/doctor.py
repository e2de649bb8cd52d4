"""`stridehub doctor`"""

from pathlib import Path

import click

from stridehub.cli.common import config_option

MARKS = {"good": "ok", "plain": "-", "warn": "note", "bad": "FAIL"}


@click.command()
@config_option
@click.pass_context
def doctor(context: click.Context, config: Path) -> None:
    """Check this hub, and give the cure for each fault. The exit status is 1 if one fails."""
    import logging

    from stridehub.doctor import examine

    logging.disable()  # the parts that are tried would say it all a second time
    failed = False
    for topic, line in examine(config):
        click.echo(f"{MARKS[line.tone]:<6}{topic:<11}{line.text}")
        if line.detail:
            click.echo(f"{'':<17}{line.detail}")
        failed |= line.tone == "bad"
    context.exit(int(failed))
