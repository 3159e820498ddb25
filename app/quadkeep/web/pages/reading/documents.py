"""An ontology, a document of shapes or the repository's own vocabulary, as a page with an entry for each term."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from flask import Response, render_template
from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.model.ontology.naming import Role
from quadkeep.model.resources.description import by_subject, types_in
from quadkeep.rdf.formats import Page, Syntax
from quadkeep.rdf.lookup import cells_of, lookup_in, values_of
from quadkeep.rdf.terms import Term, local_name
from quadkeep.rdf.vocabulary import OWL, RDF, RDFS, SH
from quadkeep.services.reading.browsing import Labels
from quadkeep.web.pages.support import DisplayTerm, display_term, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.negotiation import negotiate

_PAGE_SIZE = 200
_MAX_VALUES = 50
"""For one node, and for one list."""
_MAX_DEPTH = 4
_MAX_NESTED_NODES = 2000
_HEADER, _CLASSES, _PROPERTIES, _SHAPES, _OTHERS = _SECTIONS = (
    "About",
    "Classes",
    "Properties",
    "Shapes",
    "Other terms",
)
_LEFT_OUT = DisplayTerm("…")


@dataclass(frozen=True)
class Value:
    """One of three: a term, the items of a list, or what is said of a blank node."""

    term: DisplayTerm | None = None
    members: Sequence["Value"] = ()
    facts: dict[str, list["Value"]] = field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    iri: NamedNode
    anchor: str
    name: str
    description: str | None
    facts: dict[str, list[Value]]
    term_page: str | None


def syntax_unless_page() -> Syntax | None:
    """The RDF syntax that the caller wants, or None if they would rather have a page."""
    offers: list[Syntax | Page] = [*Syntax, Page.HTML]
    chosen = negotiate(offers)
    return chosen if isinstance(chosen, Syntax) else None


def document_page(title: str, statements: Sequence[Triple], namespace: str, **shown: object) -> Response:
    """The terms in `namespace` come first, and have their local names as anchors, so that their IRIs lead to them."""
    offset = arguments().integer("offset", minimum=0) or 0
    glossary = _Glossary(statements, namespace, offset)
    page = render_template(
        "reading/document.html",
        title=title,
        sections=glossary.sections(),
        statements=len(statements),
        terms=glossary.size,
        offset=offset,
        limit=_PAGE_SIZE,
        **shown,
    )
    return Response(page)


class _Glossary:
    """One page of a document's terms."""

    def __init__(self, statements: Sequence[Triple], namespace: str, offset: int) -> None:
        nodes = by_subject(statements)
        self._lookup = lookup_in(nodes)
        self._namespace = namespace
        self._terms = repository().addresses.terms(caller())
        self._expanded: set[BlankNode] = set()
        subjects = sorted((node for node in nodes if isinstance(node, NamedNode)), key=self._place)
        self.size = len(subjects)
        self._anchors = {term: self._anchor(term) for term in subjects[offset : offset + _PAGE_SIZE]}

    def sections(self) -> dict[str, list[Entry]]:
        sections: dict[str, list[Entry]] = {section: [] for section in _SECTIONS}
        for term in self._anchors:
            sections[self._section(term)].append(self._entry(term))
        return {section: entries for section, entries in sections.items() if entries}

    def _place(self, term: NamedNode) -> tuple[bool, int, str]:
        section = self._section(term)
        comes_first = section == _HEADER or term.value.startswith(self._namespace)
        return not comes_first, _SECTIONS.index(section), term.value.casefold()

    def _section(self, term: NamedNode) -> str:
        types = types_in(self._lookup(term))
        if OWL.Ontology in types:
            return _HEADER
        if types & {OWL.Class, RDFS.Class}:
            return _CLASSES
        if any(statement.predicate in SH for statement in self._lookup(term)):
            return _SHAPES
        if any(local_name(type_).endswith("Property") for type_ in types):
            return _PROPERTIES
        return _OTHERS

    def _anchor(self, term: NamedNode) -> str:
        if term.value.startswith(self._namespace):
            return term.value.removeprefix(self._namespace)
        return self._terms.prefixes.shortened(term) or term.value

    def _entry(self, term: NamedNode) -> Entry:
        ontology, languages = self._terms.ontology, self._terms.languages
        names = ontology.naming.names_of(term, self._lookup)
        name, description = languages.best(names.names), languages.best(names.descriptions)
        others = [
            statement
            for statement in self._lookup(term)
            if ontology.naming.roles.get(statement.predicate) not in (Role.NAME, Role.DESCRIPTION)
            or statement.object not in (name, description)
        ]
        return Entry(
            iri=term,
            anchor=self._anchors[term],
            name=name.value if name else ontology.label_of(term, languages),
            description=description.value if description else None,
            facts=self._facts(others, depth=0),
            term_page=self._term_page(term),
        )

    def _facts(self, statements: Sequence[Triple], depth: int) -> dict[str, list[Value]]:
        facts: dict[str, list[Value]] = {}
        for statement in statements[:_MAX_VALUES]:
            label = self._terms.ontology.label_of(statement.predicate, self._terms.languages)
            facts.setdefault(label, []).append(self._value(statement.object, depth))
        if len(statements) > _MAX_VALUES:
            facts["More"] = [Value(DisplayTerm(f"{len(statements) - _MAX_VALUES:,} more statements are in the RDF."))]
        return facts

    def _value(self, term: Term, depth: int) -> Value:
        if not isinstance(term, BlankNode):
            return Value(self._shown(term))
        if depth >= _MAX_DEPTH or term in self._expanded or len(self._expanded) >= _MAX_NESTED_NODES:
            return Value(_LEFT_OUT)
        self._expanded.add(term)
        cells = islice(cells_of(term, self._lookup), _MAX_VALUES + 1)
        items = [values_of(cell, RDF.first, self._lookup)[0] for cell in cells]
        if not items:
            return Value(facts=self._facts(self._lookup(term), depth + 1))
        members = [self._value(item, depth + 1) for item in items[:_MAX_VALUES]]
        if len(items) > _MAX_VALUES:
            members.append(Value(_LEFT_OUT))
        return Value(members=members)

    def _shown(self, term: Term) -> DisplayTerm:
        if isinstance(term, NamedNode):
            text = self._terms.ontology.name_of(term, self._terms.languages) or self._terms.prefixes.shortened(term)
            if term in self._anchors:
                return DisplayTerm(text or local_name(term), f"#{self._anchors[term]}", term.value)
            if text:
                return DisplayTerm(text, self._term_page(term), term.value)
        return display_term(term, Labels({}, frozenset()))

    def _term_page(self, term: NamedNode) -> str | None:
        return url("/ui/term", uri=term.value) if term in self._terms.ontology.hierarchy.shown else None
