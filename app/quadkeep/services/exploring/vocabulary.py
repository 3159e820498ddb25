"""What is known of one term, and which terms have a name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from pyoxigraph import Literal, NamedNode

from quadkeep.errors import NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.hierarchy import TO_BROADER, TO_NARROWER
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.text.expressions import read_expression
from quadkeep.model.text.order import Order
from quadkeep.model.text.words import folded
from quadkeep.rdf.vocabulary import APP, DCTERMS, OBO, OWL, QK, RDF, RDFS, SKOS
from quadkeep.services.exploring.census import Census, Usage
from quadkeep.services.exploring.outline import Grower, Twig
from quadkeep.services.exploring.term_resources import Sample, Uses, links_to, sample_of, uses_of_property
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Named
from quadkeep.services.finding.concepts import concept_tree, named_path
from quadkeep.services.finding.searching import require_short
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.matching import by_names_alone
from quadkeep.storage.search.queries import both, having, scored

MAX_LISTED = 60
"""No list about a term is longer."""
MAX_FOUND = 30

_MAX_CHILDREN = 30
_MAX_PATH = 15
_PROPERTY_TYPES = (RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty)
_REPLACED_BY = (DCTERMS.isReplacedBy, OBO.IAO_0100001)
_SHOWN_APART = frozenset(
    {RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.inverseOf, OWL.deprecated}
    | {*TO_BROADER, *TO_NARROWER, *_REPLACED_BY}
)


class Nature(StrEnum):
    CLASS = "Class"
    PROPERTY = "Property"
    SCHEME = "Concept scheme"
    CONCEPT = "Concept"
    INDIVIDUAL = "Individual"
    OTHER = "Term"


@dataclass(frozen=True)
class Mention:
    iri: NamedNode
    label: str
    is_term: bool
    """Whether the ontologies know it, so that it has a page."""


@dataclass(frozen=True)
class Field:
    """A property that a class has."""

    property: Mention
    range: Sequence[Mention]
    description: Literal | None


@dataclass(frozen=True)
class TermDescription:
    iri: NamedNode
    label: str
    nature: Nature
    is_described: bool
    """False for what resources use and no ontology describes."""
    is_in_tree: bool
    is_deprecated: bool
    replacements: Sequence[Mention]
    definition: Literal | None
    synonyms: Sequence[Literal]
    path: Sequence[Named]
    relatives: Mapping[str, Sequence[Mention]]
    """Its parents, types, domain, range and so on, by what they are to it."""
    notes: Mapping[str, Sequence[Literal | Mention]]
    """What else the ontologies state of it, by the property's name."""
    children: Sequence[Twig]
    child_count: int
    fields: Sequence[Field]
    field_count: int
    instances: Sample
    links: Sequence[Uses]
    as_property: Uses | None


@dataclass(frozen=True)
class Match:
    iri: NamedNode
    label: str
    nature: Nature
    description: str
    path: Sequence[Named]
    usage: Usage
    is_in_tree: bool
    is_held_here: bool


class Vocabulary(FindingService):
    def is_resource(self, caller: Caller, iri: NamedNode, *, patience: float | None = None) -> bool:
        """Whether it is one that the caller may read."""
        return bool(self._catalogue(caller, patience).resources.entries([iri]))

    def describe(self, caller: Caller, term: NamedNode, *, patience: float | None = None) -> TermDescription:
        """A term of the ontologies, or a type or a property of a resource that the caller may read."""
        catalogue = self._catalogue(caller, patience)
        ontology, languages, grower = catalogue.ontology, catalogue.languages, Grower(catalogue)
        hierarchy, census = ontology.hierarchy, grower.census
        as_property = uses_of_property(term, catalogue)
        term = term if as_property else ontology.as_described(term)
        instances = sample_of(census.instances_of(term), catalogue)
        if not (_is_term(term, ontology) or instances.count or as_property):
            raise NotFound(f"No ontology describes {term}, and no resource has it as a type or a property.")
        nature = _nature_of(term, ontology)
        if nature is Nature.OTHER and (instances.count or as_property):
            nature = Nature.CLASS if instances.count else Nature.PROPERTY
        label, names = catalogue.term(term).label, ontology.names_of(term)
        synonyms = {name.value: name for name in (*languages.all_best(names.names), *languages.all_best(names.others))}
        children = grower.in_order(hierarchy.children(term))
        properties = ontology.properties.of_classes([term]) if nature is Nature.CLASS else []
        replacements = [iri for link in _REPLACED_BY for iri in ontology.statements.iris(term, link)]
        return TermDescription(
            iri=term,
            label=label,
            nature=nature,
            is_described=_is_term(ontology.as_described(term), ontology),
            is_in_tree=term in hierarchy.shown,
            is_deprecated=term in ontology.deprecated,
            replacements=_mentions(replacements, catalogue),
            definition=languages.best(names.descriptions),
            synonyms=[name for text, name in synonyms.items() if text.casefold() != label.casefold()][:MAX_LISTED],
            path=_path_to(term, catalogue),
            relatives=_relatives(term, nature, catalogue),
            notes=_notes(term, catalogue),
            children=[grower.twig(child) for child in children[:_MAX_CHILDREN]],
            child_count=len(children),
            fields=_fields(term, properties, catalogue),
            field_count=len(properties),
            instances=instances,
            links=links_to(term, census, catalogue),
            as_property=as_property,
        )

    def find(self, caller: Caller, text: str, *, patience: float | None = None) -> list[Match]:
        """The terms, and the concepts among the resources, that have the words in a name. The best first."""
        require_short(text)
        catalogue = self._catalogue(caller, patience)
        ontology, expression = catalogue.ontology, read_expression(text).unfinished()
        concepts = scored(catalogue.matcher.of_type([SKOS.Concept, SKOS.ConceptScheme]), 0)
        held = both(by_names_alone(expression, catalogue.resources), concepts)
        ranked = [
            *catalogue.terms.ranked(by_names_alone(expression, catalogue.terms), Order.RELEVANCE, 0, 5 * MAX_FOUND),
            *catalogue.resources.ranked(held, Order.RELEVANCE, 0, MAX_FOUND),
        ]
        ranked.sort(key=lambda pair: pair[0], reverse=True)
        offered = {
            entry.iri: entry for _, entry in ranked if entry.iri not in ontology.left_out and entry.iri not in QK
        }
        census, matches = Census(catalogue), []
        for iri, entry in list(offered.items())[:MAX_FOUND]:
            is_held_here, description = entry.status is not None, catalogue.languages.best(entry.descriptions)
            if is_held_here:
                nature = Nature.SCHEME if SKOS.ConceptScheme in entry.types else Nature.CONCEPT
                path = named_path(concept_tree(catalogue).path_to(iri)[-_MAX_PATH:], catalogue)
            else:
                nature, path = _nature_of(iri, ontology), _path_to(iri, catalogue)
            match = Match(
                iri=iri,
                label=catalogue.label_of(entry),
                nature=nature,
                description=description.value if description else "",
                path=path,
                usage=census.usage_of(iri),
                is_in_tree=iri in ontology.hierarchy.shown,
                is_held_here=is_held_here,
            )
            matches.append(match)
        return matches


def _is_term(iri: NamedNode, ontology: Ontology) -> bool:
    return iri in ontology.terms or iri in ontology.hierarchy.shown


def _nature_of(term: NamedNode, ontology: Ontology) -> Nature:
    types, statements = set(ontology.types_of(term)), ontology.statements
    if term in ontology.classes:
        return Nature.CLASS
    if term in ontology.concepts:
        return Nature.SCHEME if SKOS.ConceptScheme in types else Nature.CONCEPT
    has_ends = any(statements.values(term, link) for link in (RDFS.domain, RDFS.range, RDFS.subPropertyOf))
    if has_ends or not types.isdisjoint(_PROPERTY_TYPES):
        return Nature.PROPERTY
    return Nature.INDIVIDUAL if types - {OWL.Ontology} else Nature.OTHER


def _path_to(term: NamedNode, catalogue: Catalogue) -> list[Named]:
    return [catalogue.term(step) for step in catalogue.ontology.hierarchy.path_to(term)[-_MAX_PATH:]]


def _mention(iri: NamedNode, catalogue: Catalogue) -> Mention:
    ontology = catalogue.ontology
    return Mention(iri, catalogue.term(iri).label, _is_term(ontology.as_described(iri), ontology))


def _mentions(iris: Iterable[NamedNode], catalogue: Catalogue) -> list[Mention]:
    mentions = [_mention(iri, catalogue) for iri in sorted(set(iris), key=str)[:MAX_LISTED]]
    return sorted(mentions, key=lambda mention: folded(mention.label))


def _relatives(term: NamedNode, nature: Nature, catalogue: Catalogue) -> dict[str, list[Mention]]:
    ontology = catalogue.ontology
    properties, statements = ontology.properties, ontology.statements
    related: dict[str, Iterable[NamedNode]]
    if nature is Nature.PROPERTY:
        related = {
            "Domain": properties.domain_of(term),
            "Range": properties.range_of(term),
            "Inverse": filter(None, [properties.inverse_of(term)]),
            "Parents": statements.iris(term, RDFS.subPropertyOf),
            "Subproperties": statements.having(RDFS.subPropertyOf, term) - ontology.left_out,
        }
    elif nature is Nature.INDIVIDUAL:
        related = {"Type": ontology.telling_types(ontology.types_of(term))}
    else:
        individuals = catalogue.terms.page(having(Key.TYPE, [term.value]), Order.NAME, 0, MAX_LISTED)
        related = {
            "Parents": ontology.hierarchy.parents(term),
            "Individuals": {entry.iri for entry in individuals} - ontology.left_out,
        }
    return {name: mentions for name, iris in related.items() if (mentions := _mentions(iris, catalogue))}


def _notes(term: NamedNode, catalogue: Catalogue) -> dict[str, list[Literal | Mention]]:
    """Leaves out what only steers the site."""
    ontology = catalogue.ontology
    stated = [
        (statement.predicate, statement.object)
        for statement in dict.fromkeys(ontology.statements.about(term))
        if statement.predicate not in _SHOWN_APART
        and statement.predicate not in ontology.naming.roles
        and statement.predicate not in APP
        and isinstance(statement.object, Literal | NamedNode)
    ]
    notes: dict[str, list[Literal | Mention]] = {}
    for property_, value in stated[:MAX_LISTED]:
        shown = value if isinstance(value, Literal) else _mention(value, catalogue)
        notes.setdefault(catalogue.term(property_).label, []).append(shown)
    return dict(sorted(notes.items(), key=lambda note: folded(note[0])))


def _fields(class_: NamedNode, properties: Sequence[NamedNode], catalogue: Catalogue) -> list[Field]:
    """In the ontology's order, and within that the class's own before those that it inherits."""
    ontology = catalogue.ontology

    def place(property_: NamedNode) -> tuple[int, bool, str]:
        is_inherited = class_ not in ontology.properties.domain_of(property_)
        return ontology.properties.block_of(property_), is_inherited, folded(catalogue.term(property_).label)

    return [
        Field(
            _mention(property_, catalogue),
            _mentions(ontology.properties.range_of(property_), catalogue),
            catalogue.languages.best(ontology.names_of(property_).descriptions),
        )
        for property_ in sorted(properties, key=place)[:MAX_LISTED]
    ]
