"""`quadkeep serve`."""

import logging
import signal
import sys
from typing import Any

import click

from quadkeep.cli.options import base_url_option, data_option, engine_options, settings_from
from quadkeep.errors import CannotStart, Refusal


@click.command()
@data_option
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=int, help="The port to listen on, or 0 for any free one.  [default: 8080]")
@base_url_option
@engine_options
@click.option("--read-only", is_flag=True, default=None, help="Serve reads from an engine that another node writes to.")
@click.option("--demo", is_flag=True, help="Fill a new store with a small catalogue and three demo users.")
def serve(demo: bool, **options: Any) -> None:
    """Serve the repository in a data folder, which is made if it is missing."""
    # These take a second to import, which `--help` and commands with --url need not pay.
    from quadkeep.services.demo import PASSWORD, USERS, load_demo
    from quadkeep.web.server.serving import Server

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server = Server(settings_from(**options))
    except (CannotStart, Refusal) as error:
        raise click.ClickException(str(error)) from None
    with server:
        repository = server.repository
        if password := repository.ensure_administrator():
            click.echo(f"The password of the user admin is {password} (shown only this once).")
        if demo and repository.is_untouched:
            load_demo(repository)
            click.echo(f"Demo users: {', '.join(USERS)}. Each has the password {PASSWORD!r}.")
        elif demo:
            click.echo("The store already has content, so --demo adds nothing.")
        for warning in repository.warnings():
            click.echo(f"Warning: {warning}", err=True)
        minting = "" if repository.iris.base == server.address else f", with the base URL {repository.iris.base}"
        click.echo(f"Quadkeep is serving {repository.settings.data} at {server.address}{minting}")
        server.monitor.logs_requests = repository.settings.log_requests
        for stop in (signal.SIGTERM, signal.SIGINT):
            signal.signal(stop, lambda *_: server.stop())
        server.run()
