"""Loads and names the resources around a page, and chooses those whose content is shown in place."""

from collections.abc import Iterable, Iterator, Sequence

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.ontology.hierarchy import TO_BROADER
from quadkeep.model.ontology.naming import Role
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import Description, types_in
from quadkeep.rdf.lookup import lookup_in
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.landing.indexed import Indexed
from quadkeep.services.landing.outline import Link, Target
from quadkeep.services.reading.names import Namer

MAX_DEPTH = 4
"""How many steps from the page's resource content is shown in place."""

_MAX_LOADED_A_STEP = 1000
_MAX_IN_PLACE_A_STEP = 200
_MAX_STATEMENTS_IN_PLACE = 30
_MAX_DETAILS = 4
_MAX_DETAIL_LENGTH = 200


class Surroundings:
    """What one page knows of other resources. It has only what the namer's caller may read."""

    def __init__(self, namer: Namer, ontology: Ontology, indexed: Indexed) -> None:
        self.ontology = ontology
        self.languages = namer.languages
        self._namer = namer
        self._indexed = indexed
        self._loaded: dict[Term, Description | None] = {}
        self._in_place: dict[Term, Description] = {}
        self._terms: dict[NamedNode, Link] = {}
        self._resources: dict[NamedNode, Link] = {}
        self._own_names: dict[tuple[NamedNode, Node], Literal | None] = {}

    def load(self, iris: Iterable[NamedNode], depth: int = MAX_DEPTH) -> None:
        """Loads the first so many, and then step by step what those that may be shown in place link to."""
        step = list(dict.fromkeys(iris))[:_MAX_LOADED_A_STEP]
        self._namer.prefetch(step)
        onward: list[NamedNode] = []
        chosen = 0
        for iri in step:
            view = self._namer.view_of(iri)
            self._loaded[iri] = view.description if view else None
            has_room = depth > 0 and chosen < _MAX_IN_PLACE_A_STEP
            if view and has_room and iri not in self._in_place and self._is_slight(view.description):
                links = list(links_in(view.description.statements))
                if len(onward) + len(links) <= _MAX_LOADED_A_STEP:
                    self._in_place[iri] = view.description
                    onward += links
                    chosen += 1
        if onward:
            self.load(onward, depth - 1)

    def description_of(self, term: Term) -> Description | None:
        return self._loaded.get(term)

    # Names

    def link(self, iri: NamedNode) -> Link:
        if description := self._loaded.get(iri):
            if iri not in self._resources:
                types = self.types_of(iri, description)
                name = self.languages.best(self._namer.names_of(iri).names) or self._stand_in_name(iri, types)
                self._resources[iri] = Link(iri, Target.RESOURCE, name, types, bool(description.link(QK.origin)))
            return self._resources[iri]
        if iri in self.ontology.terms:
            return self.term(iri)
        name_here = self._namer.user_or_workspace(iri)
        return Link(iri, Target.OTHER, Literal(name_here) if name_here else None)

    def term(self, iri: NamedNode) -> Link:
        """A link to a class or a property, which has a name whether or not an ontology gives it one."""
        if iri not in self._terms:
            name = self.languages.best(self.ontology.names_of(iri).names)
            self._terms[iri] = Link(iri, Target.TERM, name or Literal(self.ontology.label_of(iri, self.languages)))
        return self._terms[iri]

    def types_of(self, node: Node, description: Description) -> list[Link]:
        return [self.term(type_) for type_ in self.ontology.telling_types(types_in(description.nodes.get(node, ())))]

    def own_name(self, node: Node, description: Description) -> Literal | None:
        """The name that a node has in itself. One that only points to its name, as a vCard does, has none."""
        key = (description.iri, node)
        if key not in self._own_names:
            naming, statements = self.ontology.naming, description.nodes.get(node, ())
            states_name = any(naming.roles.get(statement.predicate) is Role.NAME for statement in statements)
            lookup = self._namer.lookup if states_name else lookup_in({node: statements})
            self._own_names[key] = self.languages.best(naming.names_of(node, lookup).names)
        return self._own_names[key]

    def _stand_in_name(self, iri: NamedNode, types: Sequence[Link]) -> Literal:
        if label := self._indexed.label_of_nameless(iri):
            return Literal(label)
        return (types[0].name if types else None) or Literal("Resource")

    # What is shown in place

    def slight(self, iri: NamedNode) -> Description | None:
        """The description of a resource that may be shown in place. What it links to is loaded too."""
        return self._in_place.get(iri)

    def nameless(self, iri: NamedNode) -> Description | None:
        """The description of a resource that has no name, and is small enough to be shown whole."""
        description = self._in_place.get(iri)
        return description if description and not self.own_name(iri, description) else None

    def details_of(self, iri: NamedNode, origin: NamedNode) -> list[Triple]:
        """What to show beside a name that means little alone, such as a position's.

        It is taken for one if its resource has no description and a few single values, and links back to the `origin`.
        """
        description = self._in_place.get(iri)
        if description is None:
            return []
        content = self._content(description)
        details = [statement for statement in content if statement.object != origin]
        if len(details) == len(content):
            return self.address_of(iri)
        has_single_values = len({detail.predicate for detail in details}) == len(details)
        if not has_single_values or any(self._hangs_on(detail.object, iri) for detail in details):
            return []
        return [detail for detail in details if self._tells_more(detail.object, description, origin)]

    def address_of(self, iri: NamedNode) -> list[Triple]:
        """The statement of the web address, if the resource is little more than a label for one."""
        content = self._content(self._in_place[iri]) if iri in self._in_place else []
        addresses = [statement for statement in content if _is_address(statement.object)]
        return addresses if len(addresses) == 1 and len(content) <= 2 else []

    def _is_slight(self, description: Description) -> bool:
        """Whether it may be shown in place, as far as one can tell without loading what it links to."""
        if description.text.count("\n") > _MAX_STATEMENTS_IN_PLACE:
            return False
        if not self.own_name(description.iri, description):
            return True
        content = self._content(description)
        is_concept = any(statement.predicate in TO_BROADER for statement in content)
        parts = sum(statement.object in description.nodes for statement in content)
        if is_concept or parts > 1 or self._namer.names_of(description.iri).descriptions:
            return False
        texts = [statement.object.value for statement in content if isinstance(statement.object, Literal)]
        return len(content) <= _MAX_DETAILS + 1 and all(len(text) <= _MAX_DETAIL_LENGTH for text in texts)

    def _content(self, description: Description) -> list[Triple]:
        """What a resource says of itself besides its types and names."""
        return [
            statement
            for statement in description.nodes.get(description.iri, ())
            if statement.predicate != RDF.type and statement.predicate not in self.ontology.naming.roles
        ]

    def _hangs_on(self, term: Term, iri: NamedNode) -> bool:
        """Whether it is a nameless resource that links to this one, which is then a thing and no mere connection."""
        description = self.nameless(term) if isinstance(term, NamedNode) else None
        return description is not None and iri in description.links

    def _tells_more(self, term: Term, within: Description, origin: Node) -> bool:
        """Not so an IRI without a name, nor another resource of the origin's own kind."""
        if not isinstance(term, NamedNode) or term in within.nodes:
            return True
        description = self._loaded.get(term)
        if description is None:
            return term in self.ontology.terms
        return types_in(description.nodes[term]) != types_in(self._namer.lookup(origin))


def links_in(statements: Iterable[Triple]) -> Iterator[NamedNode]:
    for statement in statements:
        if isinstance(statement.object, NamedNode) and statement.predicate != RDF.type:
            yield statement.object


def _is_address(term: Term) -> bool:
    return isinstance(term, Literal) and term.value.startswith(("https://", "http://"))
