"""What the curating services share: names for one caller."""

import re
from collections.abc import Iterable

from pyoxigraph import Literal, NamedNode

from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.resources.description import Description
from quadkeep.rdf.lookup import lookup_in
from quadkeep.rdf.terms import Node
from quadkeep.services.landing.indexed import Indexed
from quadkeep.services.landing.outline import Link
from quadkeep.services.landing.surroundings import Surroundings
from quadkeep.services.reading.names import Namer
from quadkeep.services.service import Service
from quadkeep.storage.sparql import batches
from quadkeep.storage.store import Store

_SPELT_IRI = re.compile(r"<([a-zA-Z][^<>\s]*:[^<>\s]*)>")
_SPELT_BLANK_NODE = re.compile(r"^_:\w+ ")


class Linker:
    """Names things as their own pages do. It serves one request, and has only what its caller may read."""

    def __init__(self, store: Store, access: Access, languages: Languages) -> None:
        self.access = access
        self.namer = Namer(store.records, access, languages)
        self._surroundings = Surroundings(self.namer, access.site.ontology, Indexed(store, access.caller))
        self.term = self._surroundings.term
        self.types_of = self._surroundings.types_of

    def links(self, iris: Iterable[NamedNode]) -> list[Link]:
        iris = list(iris)
        for batch in batches(iris):
            self._surroundings.load(batch, depth=0)
        return [self._surroundings.link(iri) for iri in iris]

    def link(self, iri: NamedNode) -> Link:
        return self.links([iri])[0]

    def name_of_part(self, node: Node, description: Description) -> Literal | None:
        """As that version has it."""
        names = self.access.site.ontology.naming.names_of(node, lookup_in(description.nodes)).names
        return self.namer.languages.best(names)

    def in_words(self, message: str) -> str:
        """A refusal's message, with names in the place of the IRIs that have one."""

        def name(spelt: re.Match[str]) -> str:
            try:
                iri = NamedNode(spelt[1])
            except ValueError:
                return spelt[0]
            found = self.link(iri).name
            return f"“{found.value}”" if found else iri.value

        return _SPELT_IRI.sub(name, _SPELT_BLANK_NODE.sub("", message))


class CuratingService(Service):
    def _linker(self, caller: Caller) -> Linker:
        return Linker(self._store, self._access(caller), self._languages(caller))
