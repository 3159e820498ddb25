"""What the IRIs stand for that the site mints for other things than resources."""

from itertools import islice

from pyoxigraph import BlankNode, NamedNode

from quadkeep.errors import Malformed, NotFound
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller, Workspace
from quadkeep.model.resources.iris import check_name, surrogate_behind
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.reading.site_terms import SiteTerms
from quadkeep.services.service import Service
from quadkeep.storage.querying import datasets

_MAX_STEPS_TO_SURROGATE = 1000


class Addresses(Service):
    def user(self, name: str, holder: int) -> NamedNode:
        """The IRI of the name's first or later holder. No account is looked at, so it tells nobody which exist."""
        try:
            return self._store.iris.user(check_name(name, "user"), earlier_holders=holder - 1)
        except Malformed as fault:
            raise NotFound(str(fault)) from None

    def workspace(self, caller: Caller, name: str) -> Workspace:
        return self._access(caller).workspace(name)

    def terms(self, caller: Caller) -> SiteTerms:
        return SiteTerms.of(self._store.site.schema, self._languages(caller))

    def resource_holding(self, caller: Caller, node: BlankNode) -> NamedNode | None:
        """The resource in which the caller sees the blank node."""
        access, records = self._access(caller), self._store.records
        name = access.site.iris.name_of(node)
        if owner := records.owners([name]).get(name):
            resource = records.load(owner)
            seen = access.as_seen(resource) if resource else None
            return owner if seen and node in seen.parts else None
        return self._surrogate_inheriting(access, node)

    def ontology_holding(self, node: BlankNode) -> str | None:
        """The name of the ontology that has the blank node."""
        ontologies = self._store.site.schema.ontologies
        return next((name for name, document in ontologies.items() if f"{node} " in document.text), None)

    def _surrogate_inheriting(self, access: Access, node: BlankNode) -> NamedNode | None:
        """No index has the parts that a surrogate inherits, so this follows links backwards until it meets one."""
        records, iris = self._store.records, access.site.iris
        graphs = [NamedNode(name) for name in datasets.resources(access.memberships, None, access.site).default]

        def linking_to(part: NamedNode) -> list[NamedNode]:
            if surrogate := surrogate_behind(part):
                return [surrogate]
            return records.some_linking_to(part, graphs, limit=10) if iris.is_reserved(part) else []

        for candidate in islice(breadth_first([iris.name_of(node)], linking_to), _MAX_STEPS_TO_SURROGATE):
            view = None if iris.is_reserved(candidate) else access.view(records.load(candidate))
            if view and node in view.description.blank_nodes:
                return candidate
        return None
