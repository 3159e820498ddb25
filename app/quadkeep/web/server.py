"""Serves a repository with waitress, and leaves word in the data folder of where."""

import json
import logging
import os
import socket
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from waitress.server import create_server

from quadkeep.errors import CannotStart
from quadkeep.services.repository import Repository
from quadkeep.settings import MEGABYTE, Settings
from quadkeep.web.app import create_app


def contact_file(data: Path) -> Path:
    """Holds the running server's address and its operator key, for commands that are given the same folder."""
    return data / "scratch" / "server.json"


def address_of(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1", "": "127.0.0.1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class Server:
    """Has the port and the data folder from the start, and answers once `run` is called."""

    def __init__(self, settings: Settings, first_base_url: str | None = None) -> None:
        with ExitStack() as opened:
            listener = opened.enter_context(_listen(settings.host, settings.port))
            self.address = address_of(settings.host, listener.getsockname()[1])
            self.repository = Repository(settings, first_base_url or self.address)
            opened.callback(self.repository.close)
            # Large bodies are spooled to temporary files, and /tmp is often memory.
            tempfile.tempdir = str(self.repository.scratch)
            opened.callback(setattr, tempfile, "tempdir", None)
            logging.getLogger("waitress.queue").setLevel(logging.ERROR)
            self._waitress = create_server(
                create_app(self.repository),
                sockets=[listener],
                threads=settings.threads,
                connection_limit=500,
                asyncore_use_poll=True,
                max_request_body_size=max(settings.max_import_mb, settings.max_body_mb, settings.max_file_mb) * MEGABYTE
                + 1,
                recv_bytes=2**18,
                max_request_header_size=MEGABYTE,
                outbuf_high_watermark=MEGABYTE,
                outbuf_overflow=2 * MEGABYTE,
                ident="Quadkeep",
            )
            contact = {"url": self.address, "key": self.repository.logins.operator_key}
            with open(contact_file(settings.data), "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                json.dump(contact, file)
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def run(self) -> None:
        """Serves until SystemExit or KeyboardInterrupt."""
        self._waitress.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise CannotStart(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port."
        ) from None
