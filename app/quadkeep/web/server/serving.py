"""Serves a repository with waitress, and records its address in the data folder for commands to find."""

import gc
import json
import os
import socket
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self

from quadkeep.errors import CannotStart
from quadkeep.services.repository import Repository
from quadkeep.settings import Settings
from quadkeep.web.answers.responses import log
from quadkeep.web.app import create_app
from quadkeep.web.monitoring import Monitor
from quadkeep.web.oai.answers import admin_emails
from quadkeep.web.requests.mounting import mounted
from quadkeep.web.server.body_limits import BodyLimits
from quadkeep.web.server.waitress_adapter import WaitressServer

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
            app = create_app(self.repository, settings.threads)
            self.monitor: Monitor = app.extensions["monitor"]
            application = mounted(app, self.repository.iris.base)
            self._waitress = WaitressServer(application, listener, settings.threads, BodyLimits(self.repository))
            _write_contact_file(settings.data, self.address, self.repository.logins.operator_key)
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
        gc.set_threshold(20_000, 200, 2)
        # A short request gives up the interpreter several times, and by default waits 5 ms for it each time.
        sys.setswitchinterval(0.0005)
        while not self._is_stopping:
            self._waitress.poll(1)
            self._waitress.close_stalled_connections(STALL_SECONDS)
        self._waitress.stop_accepting()
        deadline = time.monotonic() + DRAIN_SECONDS
        while time.monotonic() < deadline and self._waitress.is_busy():
            self._waitress.poll(0.05)

    def stop(self) -> None:
        self._is_stopping = True
        self._waitress.wake()


def _write_contact_file(data: Path, address: str, operator_key: str) -> None:
    def open_for_owner_only(path: str, flags: int) -> int:
        return os.open(path, flags, 0o600)

    with open(contact_file(data), "w", opener=open_for_owner_only) as file:
        json.dump({"url": address, "key": operator_key}, file)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise CannotStart(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port."
        ) from None
