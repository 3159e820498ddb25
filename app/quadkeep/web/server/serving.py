"""Serves a repository with waitress, and leaves word in the data folder of where."""

import gc
import json
import logging
import os
import socket
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, Self

from waitress import wasyncore
from waitress.server import create_server

from quadkeep.errors import CannotStart
from quadkeep.services.repository import Repository
from quadkeep.settings import MEGABYTE, Settings
from quadkeep.web.answers import streams
from quadkeep.web.answers.responses import log
from quadkeep.web.app import create_app
from quadkeep.web.oai.answers import admin_emails
from quadkeep.web.requests.mounting import mounted
from quadkeep.web.server.connections import channel_class

DRAIN_SECONDS = 30
STALL_SECONDS = 120


def contact_file(data: Path) -> Path:
    """Holds the running server's address and its operator key, for commands that are given the same folder."""
    return data / "scratch" / "server.json"


def address_of(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1", "": "127.0.0.1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class Server:
    """Has the port and the data folder from the start, and answers once `run` is called."""

    def __init__(self, settings: Settings, first_base_url: str | None = None) -> None:
        self._is_stopping = False
        self._sockets: dict[int, Any] = {}
        with ExitStack() as opened:
            listener = opened.enter_context(_listen(settings.host, settings.port))
            self.address = address_of(settings.host, listener.getsockname()[1])
            self.repository = opened.enter_context(closing(Repository(settings, first_base_url or self.address)))
            # Large bodies are spooled to temporary files, and /tmp is often memory.
            tempfile.tempdir = str(self.repository.scratch)
            opened.callback(setattr, tempfile, "tempdir", None)
            if not admin_emails(settings.admin_email):
                log.warning(
                    "OAI-PMH cannot give %r as the administrator's address. Set QUADKEEP_ADMIN_EMAIL to one "
                    "such as name@example.org.",
                    settings.admin_email,
                )
            logging.getLogger("waitress.queue").setLevel(logging.ERROR)
            waitress: Any = create_server(
                mounted(create_app(self.repository, settings.threads), self.repository.iris.base),
                map=self._sockets,
                sockets=[listener],
                threads=settings.threads,
                connection_limit=500,
                max_request_header_size=MEGABYTE,
                recv_bytes=2**18,
                outbuf_high_watermark=2 * streams.BUFFER,
                outbuf_overflow=4 * streams.BUFFER,
                ident="Quadkeep",
            )
            waitress.channel_class = channel_class(self.repository)
            self._waitress = waitress
            contact = {"url": self.address, "key": self.repository.logins.operator_key}
            with open(contact_file(settings.data), "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                json.dump(contact, file)
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def run(self) -> None:
        """Serves until `stop` is called, and then until the requests under way have their answers."""
        # By default the collector walks the ontologies and the libraries again after every few thousand objects.
        gc.collect()
        gc.freeze()
        gc.set_threshold(20_000, 20, 20)
        while not self._is_stopping:
            self._turn(1)
            for channel in self._channels():
                if channel.total_outbufs_len and channel.last_activity < time.time() - STALL_SECONDS:
                    channel.handle_close()
        self._waitress.del_channel()
        self._waitress.socket.close()
        deadline = time.monotonic() + DRAIN_SECONDS
        while time.monotonic() < deadline and any(
            each.request or each.requests or each.total_outbufs_len for each in self._channels()
        ):
            self._turn(0.05)

    def stop(self) -> None:
        self._is_stopping = True
        self._waitress.pull_trigger()

    def _turn(self, seconds: float) -> None:
        wasyncore.poll2(seconds, self._sockets)

    def _channels(self) -> list[Any]:
        return list(self._waitress.active_channels.values())


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise CannotStart(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port."
        ) from None
