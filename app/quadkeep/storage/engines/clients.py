"""HTTP clients that serve one request at a time.

Threads cannot share httpx's pool of connections. It sees that a connection is idle, then that there is something to
read on it, and closes it as ended by the server. In between, another thread may have taken it up and been answered.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.cookiejar import CookieJar

import httpx


class Clients:
    """Has as many clients as there have been requests at one time. Each keeps its connections open."""

    def __init__(self, login: tuple[str, str] | None, timeout: httpx.Timeout) -> None:
        # Certificates are slow to load, and a load balancer's cookie has to lead all requests to the same engine.
        certificates, cookies = httpx.create_ssl_context(), CookieJar()
        self._new_client = partial(httpx.Client, auth=login, timeout=timeout, verify=certificates, cookies=cookies)
        self._all: list[httpx.Client] = []
        self._idle: deque[httpx.Client] = deque()

    @contextmanager
    def lent(self) -> Iterator[httpx.Client]:
        try:
            client = self._idle.pop()
        except IndexError:
            client = self._new_client()
            self._all.append(client)
        try:
            yield client
        finally:
            self._idle.append(client)

    def close(self) -> None:
        for client in self._all:
            client.close()
