"""The JSON-LD contexts that a document may name by their addresses. None is ever fetched."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.json_trees import JsonObject, as_list, json_records, words_in
from quadkeep.rdf.reading.published_contexts import published_contexts


@dataclass(frozen=True)
class ContextDocument:
    """A JSON object with the key `@context`, as its publisher serves it."""

    text: str

    @cached_property
    def context(self) -> Any:
        objects = [record for path, record in json_records(self.text.encode()) if not path]
        contexts = [value for entries in objects for key, value in entries if key == "@context"]
        if len(contexts) != 1:
            raise Malformed('A context document is a JSON object that has the key "@context" once.')
        return contexts[0]


@dataclass(frozen=True)
class Contexts:
    """The published contexts, and those that a site has added. An added one takes the place of a published one."""

    added: Mapping[str, ContextDocument] = field(default_factory=dict)

    def find(self, address: str) -> tuple[str, Any]:
        """The address under which the context is kept, and the context."""
        address = listed_address(address)
        if address in self.added:
            return address, self.added[address].context
        if address not in published_contexts():
            raise Malformed(
                f"The JSON-LD names the remote context {address!r}, which this site does not have, and nothing is "
                "ever fetched. Put the @context inline, or have an administrator add it with "
                "PUT /contexts?url=<its address>.",
                context=address,
            )
        return address, published_contexts()[address]

    @cached_property
    def words_in_definitions(self) -> frozenset[str]:
        """All that the added contexts may mean as a term or a prefix, other than where they define it."""
        words: set[str] = set()
        for document in self.added.values():
            for part in as_list(document.context):
                for key, definition in part if isinstance(part, JsonObject) else ():
                    words |= words_in(definition)
                    if ":" in key:
                        words |= words_in(key)
        return frozenset(words)


PUBLISHED_ONLY = Contexts()


def listed_address(address: str) -> str:
    """The one address that stands for all those of a published context. Any other is returned as it is."""
    published = published_contexts().get(address)
    return published.address if published else address
