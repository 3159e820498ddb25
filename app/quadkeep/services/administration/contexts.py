"""The JSON-LD contexts that a site knows by their addresses. Anyone reads them, and administrators add to them."""

from pyoxigraph import Literal, NamedNode

from quadkeep.errors import Conflict, NotFound, OverLimit, Refusal
from quadkeep.model.accounts import Caller
from quadkeep.rdf.reading.context_documents import check_context, contexts_used_by, read_context
from quadkeep.rdf.reading.contexts import Contexts, listed_address
from quadkeep.rdf.reading.json_trees import JsonObject, json_text
from quadkeep.rdf.reading.parsing import Source
from quadkeep.rdf.reading.published_contexts import published_contexts
from quadkeep.rdf.tables import Row, Table
from quadkeep.services.service import Service

MAX_CONTEXTS = 100

_CHANGE = "change the JSON-LD contexts"


class JsonLdContexts(Service):
    def known(self) -> Contexts:
        return self._store.site.contexts

    def listing(self) -> Table:
        added = self.known().added
        addresses = {context.address for context in published_contexts().values()} | added.keys()
        rows: list[Row] = [[NamedNode(address), Literal(address not in added)] for address in sorted(addresses)]
        return Table(["url", "builtIn"], rows)

    def document(self, url: NamedNode) -> str:
        """As it was added. A built-in one is given as it is applied, with `@vocab` for most of its terms."""
        address, added = listed_address(url.value), self.known().added
        if address in added:
            return added[address].text
        if address in published_contexts():
            return json_text(JsonObject([("@context", published_contexts()[address])]))
        raise NotFound(f"This site has no context {url}. An administrator can add it with PUT.")

    def require_administrator(self, caller: Caller) -> None:
        self._access(caller).require_administrator(_CHANGE)

    def put(self, caller: Caller, url: NamedNode, source: Source) -> bool:
        """Returns whether the site had added none at that address. What is stored already stays as it was read."""
        self.require_administrator(caller)
        address, document = listed_address(url.value), read_context(source)
        with self._administering(caller, _CHANGE) as change:
            before = change.site.contexts
            is_new = address not in before.added
            if is_new and len(before.added) >= MAX_CONTEXTS:
                raise OverLimit(f"A site can add at most {MAX_CONTEXTS} contexts. Delete one first.")
            change.site = change.site.with_context(address, document)
            check_context(address, change.site.contexts)
            _check_dependents(address, change.site.contexts, change.site.contexts)
        return is_new

    def delete(self, caller: Caller, url: NamedNode) -> None:
        address = listed_address(url.value)
        with self._administering(caller, _CHANGE) as change:
            before = change.site.contexts
            if address not in before.added and address in published_contexts():
                raise Conflict(f"The context {url} is built in. PUT can replace it, and DELETE then brings it back.")
            if address not in before.added:
                raise NotFound(f"This site has no context {url}.")
            change.site = change.site.with_context(address, None)
            _check_dependents(address, before, change.site.contexts)


def _check_dependents(changed: str, having_it: Contexts, after: Contexts) -> None:
    """Refuses a change that would spoil another added context, which names the changed one in `having_it`."""
    for address in sorted(after.added.keys() - {changed}):
        try:
            if changed in contexts_used_by(address, having_it):
                check_context(address, after)
        except Refusal as refusal:
            raise Conflict(f"The context {address!r} names this one, and could no longer be used. {refusal}") from None
