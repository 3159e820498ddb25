"""The built-in mapping from a default record to Dublin Core. A model's own mapping is SPARQL, and runs in a worker."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple, Protocol

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.model.ontology.elements import IDENTIFIER_TEXTS, PART_OF
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.naming import Names
from quadkeep.model.resources.audiences import THE_PUBLIC, Reader
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View, origin_for
from quadkeep.rdf.lookup import Lookup, items_of, lookup_in, values_of
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import DC, OWL, QK, RDF
from quadkeep.rdf.walks import breadth_first

_AGENTS = (DC.creator, DC.contributor, DC.publisher)
_GIVEN_BY_NAME = (*_AGENTS, DC.subject)
"""The elements in which a link to another resource or to a term gives its name. In the others it gives its IRI."""
_SAYS_NOTHING = (QK.Resource, OWL.NamedIndividual, RDF.nil)
_MAX_WHOLES = 6


class Views(Protocol):
    """The resources as one reader sees them."""

    def prefetch(self, iris: Iterable[NamedNode]) -> None: ...

    def view_of(self, iri: NamedNode) -> View | None: ...


@dataclass(frozen=True)
class Value:
    """One value of an element. Two are equal if a harvester gets the same of them."""

    element: NamedNode
    forms: tuple[Literal | NamedNode, ...]
    """A literal, or a thing's name in each language, or else its IRI."""
    term: Term = field(compare=False)
    """What the record has."""
    predicate: NamedNode | None = field(default=None, compare=False)
    types: frozenset[NamedNode] = field(default=frozenset(), compare=False)

    def best(self, languages: Languages) -> Literal | NamedNode:
        return languages.best(form for form in self.forms if isinstance(form, Literal)) or self.forms[0]


class _Entry(NamedTuple):
    """A statement of the record that fills an element, with the items of its list in the place of the list."""

    element: NamedNode
    rank: int
    predicate: NamedNode
    terms: Sequence[Term]
    is_list: bool


def record_source(reader: Reader, resource: Resource, view: View, site: Site) -> Description | None:
    """What holds the default record. A surrogate without one has its origin's, or None if that may not be read."""
    if resource.origin is None or site.schema.parts_of(view.own).default_record:
        return view.own
    inherits = view.description.values(resource.iri, QK.inheritsDefaultRecord)
    return origin_for(reader, resource, site) if inherits or view.origin_withheld else view.own


def own_mapping(source: Description, site: Site) -> str | None:
    """The query that its content model has in the place of the built-in mapping."""
    model = site.schema.model_of(source)
    return model.dc_mapping if model else None


def built_in_source(resource: Resource, public: View, site: Site) -> Description | None:
    """What the public's record is made from, if the built-in mapping makes it."""
    source = record_source(THE_PUBLIC, resource, public, site)
    return source if source and not own_mapping(source, site) else None


def named_links(source: Description, site: Site) -> set[NamedNode]:
    """The IRIs outside the description whose names its Dublin Core gives."""
    places = site.ontology.dublin_core
    if not any(places[property_][0] in _GIVEN_BY_NAME for property_ in source.properties & places.keys()):
        return set()
    return {
        term
        for entry in _entries(source, site)
        if entry.element in _GIVEN_BY_NAME
        for term in entry.terms
        if isinstance(term, NamedNode) and term not in source.nodes
    }


def label_links(description: Description, site: Site) -> set[NamedNode]:
    """The IRIs outside the description that hold a name of the resource or of a part, as SKOS-XL labels do."""
    links_to_names = site.ontology.naming.links_to_names
    if description.properties.isdisjoint(links_to_names):
        return set()
    targets = (statement.object for statement in description.statements if statement.predicate in links_to_names)
    return {target for target in targets if isinstance(target, NamedNode) and target not in description.nodes}


def as_statements(iri: NamedNode, values: Iterable[Value], languages: Languages) -> list[Triple]:
    """In order. An agent has one name, so that the statements can be counted as authors. Two can share a name."""
    return [
        Triple(iri, value.element, form)
        for value in values
        for form in ([value.best(languages)] if value.element in _AGENTS else value.forms)
    ]


class DublinCore:
    """Maps records for one reader."""

    def __init__(self, site: Site, views: Views) -> None:
        self._site = site
        self._ontology = site.ontology
        self._views = views

    def of(self, source: Description) -> list[Value]:
        """By element. In each, the items of lists come first and in their order, and then the best property's."""
        self._prefetch(source)
        by_element: dict[NamedNode, list[_Entry]] = defaultdict(list)
        for entry in _entries(source, self._site):
            by_element[entry.element].append(entry)
        own = self._own_names(source)
        leading = {DC.title: own.names, DC.description: own.descriptions}
        values: list[Value] = []
        for element in sorted({*by_element, *leading}, key=str):
            texts = [[Value(element, (text,), text)] for text in leading.get(element, ())]
            values += _without_repeats([*texts, *self._groups(by_element[element], source)])
        return values

    def names_of(self, iri: NamedNode) -> tuple[Literal, ...]:
        """The name in each language of a resource that the reader may read, or else of an ontology's term."""
        view = self._views.view_of(iri)
        names = self._ontology.naming.names_of(iri, self._lookup(view.description)).names if view else ()
        return _first_of_each_language(names or self._ontology.names_of(iri).names)

    def names_of_whole(self, description: Description) -> tuple[Literal, ...]:
        """Those of the nearest named thing that it is part of: an article's journal, past a nameless issue."""
        nodes = dict(description.nodes)

        def lookup(node: Node) -> Sequence[Triple]:
            return nodes.get(node) or self._outside(node)

        def wholes(node: Node) -> list[Node]:
            if isinstance(node, NamedNode) and node not in nodes and (view := self._views.view_of(node)):
                nodes.update(view.description.nodes)
            found = (whole for property_ in PART_OF for whole in sorted(values_of(node, property_, lookup), key=str))
            return [whole for whole in found if isinstance(whole, NamedNode | BlankNode)]

        start: list[Node] = [description.iri]
        for whole in islice(breadth_first(start, wholes), 1, 1 + _MAX_WHOLES):
            if names := self._ontology.naming.names_of(whole, lookup).names:
                return _first_of_each_language(names)
        return ()

    def _prefetch(self, source: Description) -> None:
        linked = named_links(source, self._site)
        self._views.prefetch(linked)
        descriptions = [source, *(view.description for view in map(self._views.view_of, linked) if view)]
        self._views.prefetch(label for description in descriptions for label in label_links(description, self._site))

    def _own_names(self, source: Description) -> Names:
        parts = self._site.schema.parts_of(source)
        root = [statement for statement in source.nodes[source.iri] if parts.in_default_record(statement.predicate)]
        elsewhere = self._lookup(source)
        return self._ontology.naming.names_of(source.iri, lambda node: root if node == source.iri else elsewhere(node))

    def _groups(self, entries: Iterable[_Entry], source: Description) -> list[list[Value]]:
        """The values of each entry, in the order in which they are given."""
        ranked = []
        for entry in entries:
            values = [value for term in entry.terms if (value := self._value(entry, term, source))]
            spelt = [str(value.forms[0]) for value in values]
            ranked.append(((not entry.is_list, entry.rank, spelt), values))
        return [values for _, values in sorted(ranked, key=lambda pair: pair[0])]

    def _value(self, entry: _Entry, term: Term, source: Description) -> Value | None:
        if isinstance(term, Literal):
            return Value(entry.element, (term,), term, entry.predicate) if term.value.strip() else None
        if not isinstance(term, NamedNode | BlankNode):
            return None
        names: tuple[Literal, ...] = ()
        types: set[NamedNode] = set()
        if term in source.nodes and entry.element == DC.identifier and (text := _identifier_in(term, source)):
            return Value(entry.element, (text,), text, entry.predicate)
        if term in source.nodes:
            names = _first_of_each_language(self._ontology.naming.names_of(term, self._lookup(source)).names)
            types = types_in(source.nodes[term])
        elif isinstance(term, NamedNode) and entry.element in _GIVEN_BY_NAME:
            names = self.names_of(term)
            types = types_in(self._outside(term))
        if names:
            return Value(entry.element, names, term, entry.predicate, frozenset(types))
        return Value(entry.element, (term,), term, entry.predicate) if isinstance(term, NamedNode) else None

    def _lookup(self, description: Description) -> Lookup:
        return lambda node: description.nodes.get(node) or self._outside(node)

    def _outside(self, node: Node) -> Sequence[Triple]:
        view = self._views.view_of(node) if isinstance(node, NamedNode) else None
        return view.description.nodes.get(node, ()) if view else self._ontology.statements.about(node)


def _entries(source: Description, site: Site) -> Iterator[_Entry]:
    places, parts, lookup = site.ontology.dublin_core, site.schema.parts_of(source), lookup_in(source.nodes)
    for statement in source.nodes.get(source.iri, ()):
        predicate = statement.predicate
        if predicate in places and (predicate == RDF.type or parts.in_default_record(predicate)):
            items = items_of(statement.object, lookup) if statement.object in source.nodes else []
            terms = [term for term in items or [statement.object] if term not in _SAYS_NOTHING]
            yield _Entry(*places[predicate], predicate, terms, is_list=bool(items))


def _identifier_in(node: Node, source: Description) -> Literal | None:
    texts = (text for property_ in IDENTIFIER_TEXTS for text in sorted(source.values(node, property_), key=str))
    return next((text for text in texts if isinstance(text, Literal) and text.value.strip()), None)


def _first_of_each_language(names: Iterable[Literal]) -> tuple[Literal, ...]:
    first: dict[str | None, Literal] = {}
    for name in names:
        first.setdefault(name.language, name)
    return tuple(first.values())


def _without_repeats(groups: Iterable[Sequence[Value]]) -> Iterator[Value]:
    """Drops what an earlier group has given, also where one has a thing and the other its name as a text.

    Namesakes stay: two things of one name, or a text that one list has twice.
    """
    terms: set[Term] = set()
    texts: set[str] = set()
    names: set[str] = set()

    def is_repeat(value: Value) -> bool:
        spelt_otherwise = names if isinstance(value.term, Literal) else texts
        return value.term in terms or any(form.value in spelt_otherwise for form in value.forms)

    for group in groups:
        new = [value for value in group if not is_repeat(value)]
        for value in new:
            terms.add(value.term)
            (texts if isinstance(value.term, Literal) else names).update(form.value for form in value.forms)
        yield from new
