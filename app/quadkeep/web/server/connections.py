"""How waitress reads a request and sends an answer, where its own way would not do."""

import copy
import json
from typing import Any
from urllib.parse import urlsplit

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask
from waitress.utilities import Error

from quadkeep.errors import OverLimit, Refusal
from quadkeep.services.repository import Repository
from quadkeep.settings import MEGABYTE
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.requests.mounting import ALIAS

_TAKE_LARGE_BODIES = ("/files/", "/streams/", "/import", "/ui/edit")


class _Problem(Error):
    def __init__(self, refusal: Exception) -> None:
        self._problem = problem_of(refusal)

    def to_response(self, ident: str | None = None) -> Any:
        status = f"{self._problem['status']} {self._problem['title']}"
        return status, [("Content-Type", "application/problem+json")], json.dumps(self._problem).encode()


class _Task(WSGITask):
    """Sends a whole body in one piece with its header, which saves a system call and a turn of the loop."""

    def write(self, data: bytes) -> None:
        if self.complete and not self.wrote_header and self.has_body and len(data) == self.content_length:
            self.channel.write_soon(self.build_response_header() + data)
            self.wrote_header, self.content_bytes_written = True, len(data)
        else:
            super().write(data)

    def finish(self) -> None:
        if self.get_environment()["REQUEST_METHOD"] == "HEAD":
            # Waitress would end the chunks of a streamed answer, though HEAD has no body.
            self.write(b"")
            self.chunked_response = False
        super().finish()


def channel_class(repository: Repository) -> type[HTTPChannel]:
    """Waitress spools a whole body before the application sees it, so a hopeless one is refused by its headers."""
    settings = repository.settings
    prefixes = {base + alias for base in ("", urlsplit(repository.iris.base).path) for alias in ("", ALIAS)}
    upload_paths = tuple(prefix + path for prefix in prefixes for path in _TAKE_LARGE_BODIES)

    class Parser(HTTPRequestParser):
        path: str

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.body_rcv is None:
                return
            has_login = "AUTHORIZATION" in self.headers or "COOKIE" in self.headers
            is_upload = has_login and self.path.startswith(upload_paths)
            self._limit = max(
                settings.max_import_mb * is_upload, settings.max_file_mb * is_upload, settings.max_body_mb
            )
            # A little over the limit is let through, since a client that is cut off while it sends reads no answer.
            self.adj = copy.copy(self.adj)
            self.adj.max_request_body_size = (self._limit + 16) * MEGABYTE

        def received(self, data: bytes) -> int:
            was_in_header = not self.headers_finished
            try:
                consumed = super().received(data)
                if self.error and self.error.code == 413:
                    raise OverLimit(f"The request is larger than the limit of {self._limit} MB.")
                if was_in_header and self.headers_finished and self.content_length > 16 * MEGABYTE:
                    repository.require_room(2 * self.content_length)
            except (Refusal, OSError) as error:
                self.error, self.completed, self.expect_continue = _Problem(error), True, False
                return len(data)
            return consumed

    class Channel(HTTPChannel):
        parser_class = Parser
        task_class = _Task

    return Channel
