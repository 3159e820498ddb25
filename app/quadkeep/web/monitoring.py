"""The request log and the Prometheus metrics."""

import os
from contextlib import suppress
from functools import cache, partial
from time import localtime, perf_counter, strftime, time
from urllib.parse import quote

from flask import Request, Response
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector

from quadkeep.web.requests.context import caller, request_globals, this_app, this_request

_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60)
_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS")
_STANDARD_ERROR = 2


class Monitor:
    def __init__(self) -> None:
        self.logs_requests = False
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self._count = Counter(
            "quadkeep_requests", "Requests answered.", ["method", "route", "status"], registry=self.registry
        )
        self._time = Histogram(
            "quadkeep_request_seconds",
            "Time until an answer starts.",
            ["route"],
            buckets=_BUCKETS,
            registry=self.registry,
        )
        self._metrics_of = cache(self._labelled)

    @staticmethod
    def current() -> "Monitor":
        found: Monitor = this_app().extensions["monitor"]
        return found

    def begin(self) -> None:
        request_globals().began = perf_counter()

    def end(self, response: Response) -> None:
        """Counts and logs the request, without its arguments and headers, which can hold secrets and drafts."""
        seconds = perf_counter() - request_globals().began
        record = partial(self._record, this_request(), caller().name, response.status_code, seconds)
        if response.is_sequence and not response.direct_passthrough:
            response.call_on_close(record)  # The answer is sent by then.
        else:
            record()

    def _record(self, asked: Request, user: str | None, status: int, seconds: float) -> None:
        method = asked.method if asked.method in _METHODS else "other"
        count, duration = self._metrics_of(method, asked.url_rule.rule if asked.url_rule else "none", status)
        count.inc()
        duration.observe(seconds)
        if self.logs_requests:
            _log(f"{asked.remote_addr} {user or '-'} {method} {quote(asked.path)} {status} {seconds * 1000:.1f} ms")

    def _labelled(self, method: str, route: str, status: int) -> tuple[Counter, Histogram]:
        return self._count.labels(method, route, status), self._time.labels(route)


def _log(message: str) -> None:
    """Writes a line like those of `logging`, which would add a tenth to the time of a read."""
    now = time()
    stamp = f"{strftime('%Y-%m-%d %H:%M:%S', localtime(now))},{int(now % 1 * 1000):03}"
    with suppress(OSError):
        os.write(_STANDARD_ERROR, f"{stamp} INFO {message}\n".encode())
