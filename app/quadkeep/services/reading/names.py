"""Names for IRIs, from the ontologies and from the resources that one caller may read."""

from collections.abc import Iterable, Sequence

from pyoxigraph import NamedNode, Triple

from quadkeep.model.access import Access
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.naming import Names
from quadkeep.model.views import View
from quadkeep.rdf.terms import Node
from quadkeep.storage.records.resources import Records


class Namer:
    """Reads the repository as one caller sees it, node by node, and keeps what it has read. It serves one request."""

    def __init__(self, records: Records, access: Access, languages: Languages) -> None:
        self._records = records
        self._access = access
        self._ontology = access.site.ontology
        self.languages = languages
        self._views: dict[NamedNode, View | None] = {}
        self._nodes: dict[Node, Sequence[Triple]] = {}

    def include(self, view: View) -> None:
        """Makes this view, which may be of an earlier version, stand for its resource and its parts."""
        self._views[view.description.iri] = view
        self._nodes.update(view.description.nodes)

    def prefetch(self, iris: Iterable[NamedNode]) -> None:
        """Loads many at once, which is much quicker than one by one."""
        missing = [iri for iri in dict.fromkeys(iris) if iri not in self._views and iri not in self._nodes]
        held = self._records.load_all(missing)
        for iri in missing:
            self._views[iri] = None
            if view := self._access.view(held.get(iri)):
                self.include(view)

    def view_of(self, iri: NamedNode) -> View | None:
        """None unless it is a resource that the caller may read."""
        self.prefetch([iri])
        return self._views.get(iri)

    def lookup(self, node: Node) -> Sequence[Triple]:
        """What a resource or one of its parts says of the node, or else what the ontologies do."""
        if isinstance(node, NamedNode):
            self.prefetch([node])
        return self._nodes.get(node) or self._ontology.statements.about(node)

    def names_of(self, node: Node) -> Names:
        names = self._ontology.naming.names_of(node, self.lookup)
        return names if names.names or node not in self._ontology.terms else self._ontology.names_of(node)

    def name_of(self, node: Node) -> str | None:
        name = self.languages.best(self.names_of(node).names)
        return name.value if name else None

    def user_or_workspace(self, iri: NamedNode) -> str | None:
        """The name of the user, or of a workspace that the caller can see into, that has this IRI."""
        site = self._access.site
        if (user := site.iris.user_name(iri.value)) != iri.value:
            return user
        workspace = site.workspaces.get(site.iris.workspace_name(iri.value))
        return workspace.label if workspace and (workspace.public or self._access.role_in(workspace.name)) else None
