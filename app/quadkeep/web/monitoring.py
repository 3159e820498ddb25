"""The request log and the Prometheus metrics."""

import logging
from time import perf_counter
from urllib.parse import quote

from flask import Response, current_app, g, request
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector

from quadkeep.web.requests.context import caller

_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60)
_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS")

log = logging.getLogger("quadkeep.requests")


class Monitor:
    def __init__(self) -> None:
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

    @staticmethod
    def current() -> "Monitor":
        found: Monitor = current_app.extensions["monitor"]
        return found

    def begin(self) -> None:
        g.began = perf_counter()

    def end(self, response: Response) -> None:
        """Counts and logs the request, without its arguments and headers, which can hold secrets and drafts."""
        seconds = perf_counter() - g.began
        method = request.method if request.method in _METHODS else "other"
        route = request.url_rule.rule if request.url_rule else "none"
        self._count.labels(method, route, response.status_code).inc()
        self._time.labels(route).observe(seconds)
        log.info(
            "%s %s %s %s %d %.1f ms",
            request.remote_addr,
            caller().name or "-",
            method,
            quote(request.path),
            response.status_code,
            seconds * 1000,
        )
