"""Waitress behind a small interface. This is the only module that uses its private or undocumented names.

Check each of these when upgrading waitress:

- `HTTPRequestParser` (with `adj`, `body_rcv`, `error` and its flags): waitress spools a whole body before the
  application sees it, and has one size limit for all requests. The subclass sets a limit for each request, and can
  refuse a request by its headers.
- `utilities.Error`: such a refusal is sent as a problem document, like the application's own.
- `WSGITask`: waitress sends a header and its body in two writes, and ends a chunked answer to HEAD with a last chunk.
  The subclass also builds the header of the commonest kind of answer, from `response_headers` and `start_time`.
- `HTTPChannel` and `channel_class`: the only way to install the parser and the task.
- A channel's `service`, `received`, `readable` and `writable`, and what it calls of its `server`: one thread serves a
  client's requests in a row. The dispatcher's `queue` shows whether others are waiting for a thread.
- `_dispatcher`, and its `queue_cv` and `lock`: the only way to choose which idle thread gets a request.
- `map` and `wasyncore.poll2`: waitress's own `run` has no way to stop gracefully, so the caller drives the loop.
- `pull_trigger`: wakes that loop from a signal handler or another thread.
- `del_channel` and `socket`: stop accepting connections while the open ones are still served.
- `active_channels`, and a channel's `request`, `requests` and `total_outbufs_len`: show what is still under way.
- A channel's `last_activity` and `handle_close`: waitress's timeout does not close a client that has stopped reading.
"""

import copy
import json
import logging
import select
import socket
import time
from contextlib import suppress
from functools import lru_cache
from operator import itemgetter
from typing import Any
from wsgiref.types import WSGIApplication

from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher, WSGITask
from waitress.utilities import Error, build_http_date

from quadkeep.errors import OverLimit, Refusal
from quadkeep.settings import MEGABYTE
from quadkeep.web.answers import streams
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.server.body_limits import BodyLimits
from quadkeep.web.server.idle_threads import IdleThreads

# A little over the limit is let through, since a client that is cut off while it sends reads no answer.
_MARGIN_MB = 16
_LINGER_MS = 2
_SERVER = "Quadkeep"
_http_date = lru_cache(maxsize=1)(build_http_date)


class WaitressServer:
    """A waitress server whose event loop the caller drives, by calling `poll` again and again."""

    def __init__(self, application: WSGIApplication, listener: socket.socket, threads: int, limits: BodyLimits) -> None:
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._socket_map: dict[int, Any] = {}
        dispatcher: Any = ThreadedTaskDispatcher()
        dispatcher.queue_cv = IdleThreads(dispatcher.lock)
        dispatcher.set_thread_count(threads)
        server: Any = create_server(
            application,
            _dispatcher=dispatcher,
            map=self._socket_map,
            sockets=[listener],
            connection_limit=500,
            max_request_header_size=MEGABYTE,
            recv_bytes=2**18,
            outbuf_high_watermark=2 * streams.BUFFER,
            outbuf_overflow=4 * streams.BUFFER,
            ident=_SERVER,
        )
        server.channel_class = _channel_class(limits)
        self._server = server

    def poll(self, seconds: float) -> None:
        """Reads and writes what the sockets are ready for, waiting at most this long for one to be ready."""
        wasyncore.poll2(seconds, self._socket_map)

    def wake(self) -> None:
        """Makes a waiting `poll` return now."""
        self._server.pull_trigger()

    def close_stalled_connections(self, seconds: float) -> None:
        """Closes the connections that have output waiting and have been idle for this long."""
        for channel in self._channels():
            if channel.total_outbufs_len and channel.last_activity < time.time() - seconds:
                channel.handle_close()

    def stop_accepting(self) -> None:
        self._server.del_channel()
        self._server.socket.close()

    def is_busy(self) -> bool:
        """Whether any request is being received, is being worked on, or has an answer that is not yet sent."""
        return any(channel.request or channel.requests or channel.total_outbufs_len for channel in self._channels())

    def _channels(self) -> list[Any]:
        return list(self._server.active_channels.values())


class _ProblemError(Error):
    def __init__(self, refusal: Exception) -> None:
        self._problem = problem_of(refusal)

    def to_response(self, ident: str | None = None) -> Any:
        status = f"{self._problem['status']} {self._problem['title']}"
        return status, [("Content-Type", "application/problem+json")], json.dumps(self._problem).encode()


class _Task(WSGITask):
    request: Any

    def write(self, data: bytes) -> None:
        """Sends a whole body in one piece with its header, which saves a system call and a turn of the loop."""
        if self.complete and not self.wrote_header and self.has_body and len(data) == self.content_length:
            self.channel.write_soon(self._header_of_whole_body() + data)
            self.wrote_header = True
            self.content_bytes_written = len(data)
        else:
            super().write(data)

    def _header_of_whole_body(self) -> bytes:
        """What waitress would build, which is simple as long as the connection stays open."""
        headers = [(_capitalised(name), value) for name, value in self.response_headers]
        names = dict(headers)
        is_kept_open = self.version == "1.1" and self.request.headers.get("CONNECTION", "").lower() != "close"
        if not is_kept_open or "Content-Length" not in names or "Date" in names or "Server" in names:
            return self.build_response_header()
        headers += [("Server", _SERVER), ("Date", _http_date(int(self.start_time)))]
        lines = "\r\n".join(map(": ".join, sorted(headers, key=itemgetter(0))))
        return f"HTTP/1.1 {self.status}\r\n{lines}\r\n\r\n".encode("latin-1")

    def finish(self) -> None:
        if self.get_environment()["REQUEST_METHOD"] == "HEAD":
            # Waitress would end the chunks of a streamed answer, though HEAD has no body.
            self.write(b"")
            self.chunked_response = False
        super().finish()


@lru_cache(maxsize=256)
def _capitalised(name: str) -> str:
    return "-".join(map(str.capitalize, name.split("-")))


class _LingeringChannel(HTTPChannel):
    """The thread that has answered waits a moment for the same client's next request, and serves that too.

    Waitress would hand each request from its event loop to another thread and back, which takes as long as a read.
    """

    def __init__(self, server: Any, *arguments: Any, **options: Any) -> None:
        self._dispatcher = server.task_dispatcher
        self._is_held = False
        super().__init__(_ServerOfOneChannel(server, self), *arguments, **options)  # type: ignore[arg-type]

    def readable(self) -> bool:
        return not self._is_held and super().readable()

    def service(self) -> None:
        server: Any = self.server
        self._is_held = True
        try:
            while True:
                server.has_task = False
                super().service()
                if not server.has_task and self._can_linger():
                    self._receive_briefly()
                if not server.has_task or self._dispatcher.queue:
                    break
        finally:
            has_task = server.has_task  # Read first: once the channel is let go, another thread may set it.
            self._is_held = False
            if has_task:
                server.add_task(self)
            server.pull_trigger()

    @property
    def is_held(self) -> bool:
        return self._is_held

    def _can_linger(self) -> bool:
        return self.connected and not (self.writable() or self._dispatcher.queue)

    def _receive_briefly(self) -> None:
        """Anything but data, such as the end of the connection, is left for the event loop to find."""
        server: Any = self.server
        connection: Any = self.socket
        with suppress(OSError, ValueError, AttributeError):
            waiting = select.poll()
            waiting.register(connection, select.POLLIN)
            for _ in range(2):  # Clients often send the header and the body apart.
                if server.has_task or self.writable() or not waiting.poll(_LINGER_MS):
                    return
                self.last_activity = time.time()
                self.received(connection.recv(self.adj.recv_bytes))


class _ServerOfOneChannel:
    """Stands for the server, and keeps a channel's calls from waking other threads while one holds the channel."""

    def __init__(self, server: Any, channel: _LingeringChannel) -> None:
        self._server, self._channel = server, channel
        # Each request reads these, and `__getattr__` is reached only by way of an exception.
        self.adj, self.application = server.adj, server.application
        self.effective_port, self.server_name = server.effective_port, server.server_name
        self.has_task = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._server, name)

    def add_task(self, channel: _LingeringChannel) -> None:
        if channel.is_held:
            self.has_task = True
        else:
            self._server.add_task(channel)

    def pull_trigger(self) -> None:
        if self._channel.writable() or not self._channel.is_held:
            self._server.pull_trigger()


def _channel_class(limits: BodyLimits) -> type[HTTPChannel]:
    """Waitress makes the parsers itself, so `limits` reaches them through this closure."""

    class Parser(HTTPRequestParser):
        path: str

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.body_rcv is None:
                return
            has_login = "AUTHORIZATION" in self.headers or "COOKIE" in self.headers
            self._limit_mb = limits.megabytes_for(self.path, has_login=has_login)
            self.adj = copy.copy(self.adj)  # All requests share the original.
            self.adj.max_request_body_size = (self._limit_mb + _MARGIN_MB) * MEGABYTE

        def received(self, data: bytes) -> int:
            was_in_header = not self.headers_finished
            try:
                consumed = super().received(data)
                if self.error and self.error.code == 413:
                    raise OverLimit(f"The request is larger than the limit of {self._limit_mb} MB.")
                if was_in_header and self.headers_finished:
                    limits.require_room_for(self.content_length)
            except (Refusal, OSError) as error:
                self.error = _ProblemError(error)
                self.completed = True
                self.expect_continue = False
                return len(data)
            return consumed

    class Channel(_LingeringChannel):
        parser_class = Parser
        task_class = _Task

    return Channel
