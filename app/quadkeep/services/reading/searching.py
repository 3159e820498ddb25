"""Full-text search."""

from collections.abc import Collection
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.errors import OverLimit
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.lifecycle import Status
from quadkeep.services.service import Service
from quadkeep.storage.search.index import Results

MAX_SEARCH_CHARACTERS = 1000


@dataclass(frozen=True)
class SearchRequest:
    text: str = ""
    type: NamedNode | None = None
    workspace: str | None = None
    status: Status | None = None


class Searching(Service):
    def search(self, caller: Caller, request: SearchRequest, offset: int, limit: int) -> Results:
        if len(request.text) > MAX_SEARCH_CHARACTERS:
            raise OverLimit(f"A search can have at most {MAX_SEARCH_CHARACTERS:,} characters.")
        access = self._access(caller)
        filters: dict[str, Collection[str]] = {}
        if request.type:
            filters["type"] = [class_.value for class_ in access.site.ontology.with_subclasses(request.type)]
        if request.workspace:
            filters["workspace"] = [access.workspace(request.workspace).name]
        if request.status:
            filters["status"] = [str(request.status)]
        return self._store.index.search(access.reader, request.text, filters, offset, limit)
