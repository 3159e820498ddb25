"""The addresses of searches. Unlike other arguments, `where` can be given many times."""

from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode

from pyoxigraph import NamedNode

from quadkeep.model.text.order import Order
from quadkeep.services.finding.searching import Condition, SearchRequest
from quadkeep.web.pages.support import chosen_language
from quadkeep.web.requests.context import base_path


@dataclass(frozen=True)
class SearchAddress:
    """Spelt as text, it is the address. A changed search starts again at its first page."""

    request: SearchRequest = field(default_factory=SearchRequest)
    offset: int = 0

    def __str__(self) -> str:
        query = urlencode(self.arguments)
        return f"{base_path()}/ui/search" + (f"?{query}" if query else "")

    @property
    def arguments(self) -> list[tuple[str, str]]:
        request = self.request
        arguments = [
            ("q", request.text),
            ("type", request.type.value if request.type else None),
            *(("where", str(condition)) for condition in request.where),
            ("workspace", request.workspace),
            ("status", request.status),
            ("sort", None if request.order is Order.RELEVANCE else request.order),
            ("offset", self.offset),
            ("lang", chosen_language()),
        ]
        return [(name, str(value)) for name, value in arguments if value]

    def as_sheet(self, format: str) -> str:
        """The address of all its results as a spreadsheet."""
        return f"{base_path()}/search?{urlencode([*self.at(0).arguments, ('format', format)])}"

    def at(self, offset: int) -> "SearchAddress":
        return replace(self, offset=max(offset, 0))

    def changed(self, **fields: Any) -> "SearchAddress":
        return SearchAddress(replace(self.request, **fields))

    def unfiltered(self) -> "SearchAddress":
        return self.changed(type=None, where=(), workspace=None, status=None)

    def has(self, property_: NamedNode, value: NamedNode | str) -> bool:
        return _condition(property_, value) in self.request.where

    def toggled(self, property_: NamedNode, value: NamedNode | str) -> "SearchAddress":
        """With this condition added, or taken away if the search has it."""
        condition, where = _condition(property_, value), self.request.where
        if condition in where:
            return self.changed(where=[other for other in where if other != condition])
        return self.changed(where=[*where, condition])


def _condition(property_: NamedNode, value: NamedNode | str) -> Condition:
    return Condition(property_, value if isinstance(value, str) else value.value)
