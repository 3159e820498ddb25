"""Reaches a repository for a command. It is always over HTTP, so a command does the same wherever it works."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import httpx

from quadkeep.cli.options import settings_from
from quadkeep.errors import CannotStart, FolderInUse
from quadkeep.settings import Settings

_TIMEOUT = httpx.Timeout(None, connect=10)


@contextmanager
def connected(
    data: Path | None,
    base_url: str | None,
    url: str | None,
    user: str | None,
    password: str | None,
    key: str | None,
    create: bool = False,
) -> Iterator[httpx.Client]:
    """A client for the server at `url`, else for the one that has the data folder, else for one started here."""
    if url and data:
        raise click.UsageError("Give --data or --url, not both.")
    try:
        if url:
            with _remote(url, user, password, key) as client:
                yield client
        else:
            settings = settings_from(data=data, base_url=base_url)
            if not create and not settings.has_store:
                raise click.UsageError(f"There is no repository in {settings.data}. Name its folder with --data.")
            with _local(settings) as client:
                yield client
    except (CannotStart, OSError) as error:
        raise click.ClickException(str(error)) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise click.ClickException(f"The connection to the server failed: {error}") from None


def _remote(url: str, user: str | None, password: str | None, key: str | None) -> httpx.Client:
    if key:
        return httpx.Client(base_url=url, headers={"Authorization": f"Bearer {key}"}, timeout=_TIMEOUT)
    login = None
    if user:
        login = (user, password or click.prompt(f"Password of {user}", hide_input=True, err=True))
    return httpx.Client(base_url=url, auth=login, timeout=_TIMEOUT)


@contextmanager
def _local(settings: Settings) -> Iterator[httpx.Client]:
    # This takes a second to import, which `--help` and commands with --url need not pay.
    from quadkeep.web.server.serving import Server, address_of, contact_file

    def client() -> httpx.Client:
        contact: dict[str, Any] = json.loads(contact_file(settings.data).read_text())
        headers = {"Authorization": f"Bearer {contact['key']}"}
        return httpx.Client(base_url=contact["url"], headers=headers, timeout=_TIMEOUT, trust_env=False)

    is_new = not settings.has_store
    try:
        private = settings.model_copy(update={"host": "127.0.0.1", "port": 0})
        server = Server(private, first_base_url=address_of(settings.host, settings.port))
    except FolderInUse:
        if not contact_file(settings.data).exists():
            raise
        with client() as running:
            yield running
        return
    with server, client() as started:
        if is_new:
            base = server.repository.iris.base
            click.echo(f"Made a new repository in {settings.data}, with the base URL {base}.", err=True)
        threading.Thread(target=server.run, daemon=True).start()
        yield started
