"""Speaks the SPARQL 1.1 Protocol to an outside engine."""

import logging
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

import httpx

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.rdf.results import read_rows
from quadkeep.settings import Settings
from quadkeep.storage.engines.clients import Clients
from quadkeep.storage.querying.job import Dataset

RESULTS = "application/sparql-results+json"
NOTHING = "urn:quadkeep:nothing"

_CONNECT_SECONDS = 5

log = logging.getLogger("quadkeep")


@dataclass(frozen=True)
class Address:
    query: str
    update: str
    login: tuple[str, str] | None = field(default=None, repr=False)


class Rejected(Unavailable):
    """The engine answered, and not with success."""

    def __init__(self, response: httpx.Response) -> None:
        super().__init__(f"The SPARQL engine answered {response.status_code}. The server's log has its reason.")
        self.status = response.status_code
        self.reason = " ".join(response.read().decode(errors="replace").split())[:300]


def address_of(settings: Settings) -> Address:
    """The engine's URLs and login. Without an update URL, `/query` pairs with `/update`; other paths serve both."""
    try:
        given = httpx.URL(settings.store or "")
        update = httpx.URL(settings.store_update or settings.store or "")
    except httpx.InvalidURL:
        raise CannotStart("The store's URL cannot be read.") from None
    query = given.copy_with(path="/query") if given.path == "/" else given
    if not settings.store_update and query.path.endswith("/query"):
        update = query.copy_with(path=query.path.removesuffix("query") + "update")
    name = settings.store_user or given.username
    password = settings.store_password.get_secret_value() if settings.store_password else given.password
    login = (name, password) if name else None
    return Address(str(query.copy_with(userinfo=b"")), str(update.copy_with(userinfo=b"")), login)


class Endpoint:
    def __init__(self, address: Address, seconds: float) -> None:
        self.address = address
        self._clients = Clients(address.login, httpx.Timeout(seconds, connect=_CONNECT_SECONDS))

    def select(self, query: str, dataset: Dataset | None = None) -> list[tuple[object, ...]]:
        with self._posting(self.address.query, {"Accept": RESULTS}, data=_form(query, dataset)) as response:
            return read_rows(response.read())

    def copy_answer(self, query: str, output: IO[bytes]) -> None:
        with self._posting(self.address.query, {"Accept": RESULTS}, data=_form(query, None)) as response:
            output.writelines(response.iter_bytes())
        output.seek(0)

    def answer_within(self, seconds: float, query: str, dataset: Dataset, accept: str) -> Generator[bytes, None, None]:
        """The answer piece by piece, or TimeoutError."""
        deadline, timeout = time.monotonic() + seconds, httpx.Timeout(seconds, connect=_CONNECT_SECONDS)
        form = _form(query, dataset)
        try:
            with self._posting(self.address.query, {"Accept": accept}, data=form, timeout=timeout) as response:
                for piece in response.iter_bytes():
                    if time.monotonic() > deadline:
                        raise TimeoutError
                    yield piece
        except Unavailable as failure:
            if isinstance(failure.__context__, httpx.ReadTimeout):
                raise TimeoutError from None
            raise

    def update(self, text: str) -> None:
        """Sends an update as the request's body. Servers take only a few megabytes as a form."""
        headers = {"Content-Type": "application/sparql-update"}
        with self._posting(self.address.update, headers, content=text.encode()) as response:
            response.read()

    def close(self) -> None:
        self._clients.close()

    @contextmanager
    def _posting(self, url: str, headers: dict[str, str], **request: Any) -> Iterator[httpx.Response]:
        try:
            with self._clients.lent() as client, client.stream("POST", url, headers=headers, **request) as response:
                if not response.is_success:
                    raise Rejected(response)
                yield response
        except (httpx.HTTPError, SyntaxError) as error:
            log.warning("The SPARQL engine failed: %r", error)
            raise Unavailable("The SPARQL engine cannot be reached. Try again shortly.") from None


def _form(query: str, dataset: Dataset | None) -> dict[str, Sequence[str]]:
    if dataset is None:
        return {"query": [query]}
    # An engine may take a missing list to mean all graphs, so an empty one names a graph that has nothing.
    return {
        "query": [query],
        "default-graph-uri": list(dataset.default or [NOTHING]),
        "named-graph-uri": list(dataset.named or [NOTHING]),
    }
