"""What the index holds of a resource: a document for each group of readers who see it alike."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.model.ontology.hierarchy import TO_BROADER, TO_NARROWER
from quadkeep.model.ontology.naming import Names, Role, words_in
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.audiences import Reader
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.files import FileKind, files_in
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.relations import ENDS, Relation
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View, view_for
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import DCAT, OWL, QK, RDF, SH, SKOS
from quadkeep.storage.files.texts import Texts
from quadkeep.storage.search import fields
from quadkeep.storage.search.entries import Detail, Sort, stored_fields
from quadkeep.storage.search.fields import Fields, Key, Text, column_key, spell_value
from quadkeep.storage.search.readership import views_of
from quadkeep.storage.search.text_fields import TextFields

MAX_VALUE = 200
"""A longer text is searched by its words, but is no value to filter by."""

_SEARCHED_OWN_PROPERTIES = (QK.name, QK.category)
_SORTS = {Kind.MODEL: Sort.MODEL, Kind.RELATION: Sort.RELATION}


def rules_of(ontology: Ontology) -> dict[str, str]:
    """All that documents take from the ontologies, by property. When one changes, its users are indexed again."""
    rules = {property_.value: rule for property_, rule in ontology.naming.rules.items()}
    for property_ in ontology.unsearched_properties:
        rules[property_.value] = rules.get(property_.value, "") + " unsearched"
    return rules


class Documents:
    """Makes the documents of resources under one state of the site."""

    def __init__(
        self, site: Site, ontology: Ontology, language: str, texts: Texts, load: Callable[[NamedNode], Resource | None]
    ) -> None:
        self._site = site
        self._ontology = ontology
        self._language = language
        self._texts = texts
        self._load = load

    def of(self, resource: Resource) -> Iterator[Fields]:
        for readership, reader, view in views_of(resource, self._site):
            yield {Key.READERSHIP: readership.terms, **self._fields(resource, view, reader)}

    def _fields(self, resource: Resource, view: View, reader: Reader) -> Fields:
        description, iri = view.description, resource.iri
        names, holders_of_names = self._names(description, reader)
        types = sorted(types_in(description.nodes[iri]) - {OWL.NamedIndividual, SH.NodeShape}, key=str)
        sort = _SORTS.get(resource.kind) or (Sort.NAMED if names.names else Sort.NAMELESS)
        values = list(dict.fromkeys(_values_in(description, skipped=ENDS if resource.is_relation else ())))
        detail = self._detail(resource, description, names, values)
        texts = self._text_fields(resource, names, types, detail)
        type_iris = [type_.value for type_ in types]
        facts: dict[str, object] = {
            "types": type_iris,
            "workspace": resource.workspace or None,
            "status": str(view.status),
            "changed": view.last_changed.timestamp(),
        }
        tag_fields: Fields = {}
        if tag := _tag_in(resource, view):  # A tag has readers of its own, so its words stay in its own document.
            subject, value = text_of(tag.subject.target), tag.object.target
            tag_fields = {Key.TAGGED: subject, Key.TAG: text_of(value)}
            facts["tag"] = (subject, text_of(value), isinstance(value, NamedNode))
            if isinstance(value, Literal):
                texts.add(Text.TAG, value.value, value.language)
        shown = resource.release if resource.release and view.version != resource.current.number else resource.current
        within_a_millisecond = fields.tiebreak(iri) / 1000
        return {
            Key.URI: iri.value,
            Key.SORT: sort.value,
            Key.TYPE: type_iris,
            Key.TYPES: " ".join(type_iris),
            Key.WORKSPACE: [resource.workspace] if resource.workspace else [],
            Key.STATUS: str(view.status),
            Key.USES: list({statement.predicate.value for statement in description.statements}),
            Key.NAMES_FROM: holders_of_names,
            Key.TREE: list(_tree_terms(iri, description.nodes[iri])),
            fields.MODIFIED: shown.stamp.at.timestamp() + within_a_millisecond,
            fields.CHANGED: view.last_changed.timestamp() + within_a_millisecond,
            **self._value_fields(values),
            **tag_fields,
            **texts.fields(),
            **stored_fields(iri, sort, names, detail, **facts),
        }

    def _names(self, description: Description, reader: Reader) -> tuple[Names, list[str]]:
        """Its names, and the other resources that were asked for them."""
        asked = []

        def lookup(node: Node) -> Sequence[Triple]:
            if node in description.nodes or isinstance(node, BlankNode):
                return description.nodes.get(node, ())
            asked.append(node.value)
            holder = self._load(node)
            view = view_for(reader, holder, self._site) if holder else None
            return view.description.nodes[node] if view else ()

        return self._ontology.naming.names_of(description.iri, lookup), asked

    def _is_searched(self, property_: NamedNode) -> bool:
        """Leaves out what is there for programs: sizes, and most of the repository's own properties."""
        if property_ in QK:
            return property_ in _SEARCHED_OWN_PROPERTIES
        return property_ != DCAT.byteSize and property_ not in self._ontology.unsearched_properties

    def _detail(
        self, resource: Resource, description: Description, names: Names, values: list[tuple[NamedNode, Term]]
    ) -> Detail:
        own_names = {*names.names, *names.others, *names.hidden}
        searched = [(property_, value) for property_, value in values if self._is_searched(property_)]
        passages = [(name, text) for name, text in searched if isinstance(text, Literal) and text not in own_names]
        passages.sort(key=lambda passage: self._ontology.naming.roles.get(passage[0]) is not Role.DESCRIPTION)
        links = [(property_, value) for property_, value in searched if isinstance(value, NamedNode)]
        if resource.is_relation and (subject := description.link(RDF.subject)):
            links.insert(0, (RDF.subject, subject))
        components = [file for file in files_in(description) if file.kind is FileKind.COMPONENT]
        return Detail(names.others, passages, links, [(file.name, file.sha256, file.media_type) for file in components])

    def _text_fields(self, resource: Resource, names: Names, types: list[NamedNode], detail: Detail) -> TextFields:
        texts = TextFields(self._language)
        texts.add_names(resource.iri, names)
        if resource.pid:
            texts.add(Text.OTHER_NAME, resource.pid)
        for _, passage in detail.passages:
            texts.add(Text.BODY, passage.value, passage.language)
        for type_ in types:  # No ontology may name it.
            if (words := words_in(type_)).replace(" ", "").isalpha():
                texts.add(Text.BODY, words, "en")
        texts.add_addresses(Text.BODY, [*types, *(target for name, target in detail.links if name not in ENDS)])
        for _, digest, media_type in detail.files:
            texts.add(Text.FILE, self._texts.of(digest, media_type))
        return texts

    def _value_fields(self, values: list[tuple[NamedNode, Term]]) -> Fields:
        columns: dict[str, set[str]] = defaultdict(set)
        edges, links, valued = [], set(), set()
        for property_, value in values:
            is_link, text = isinstance(value, NamedNode), text_of(value)
            if is_link:
                edges.append(f"{text} {property_.value}")
            if is_link and self._is_searched(property_):
                links.add(text)
            if is_link or len(text) <= MAX_VALUE:
                columns[column_key(property_)].add(spell_value(text, is_link=is_link))
                valued.add(property_)
        roles = self._ontology.naming.roles
        facets = [name.value for name in valued if name not in roles and name not in QK and self._is_searched(name)]
        return {
            fields.VALUES: {key: list(column) for key, column in columns.items()},
            Key.EDGE: edges,
            Key.LINK: list(links),
            Key.VALUED: " ".join(sorted(facets)),
        }


def _tag_in(resource: Resource, view: View) -> Relation | None:
    """The relation, if it is a tag that this view shows whole."""
    own = view.description
    is_shown = resource.is_relation and view.status is not Status.WITHDRAWN and not resource.has_lost_an_end
    if is_shown and all(own.values(own.iri, part) for part in (*ENDS, RDF.predicate)):
        relation = Relation.of(own)
        return relation if relation.is_tag else None
    return None


def _values_in(description: Description, skipped: Sequence[NamedNode]) -> Iterator[tuple[NamedNode, Term]]:
    """Each text and each outward link of the resource and its parts, with its property. Types are left out.

    An item of a list has the property that leads to the list.
    """
    nodes = description.nodes
    owners: dict[Term, NamedNode] = {}
    for statement in description.statements:  # A node's statements follow one that links to it.
        property_, value = statement.predicate, statement.object
        if property_ in (RDF.first, RDF.rest):
            property_ = owners.get(statement.subject, property_)
        is_link = isinstance(value, NamedNode) and value != RDF.nil and property_ not in (RDF.type, *skipped)
        if value in nodes:
            owners.setdefault(value, property_)
        elif is_link or isinstance(value, Literal):
            yield property_, value


def _tree_terms(iri: NamedNode, statements: Sequence[Triple]) -> Iterator[str]:
    types = types_in(statements)
    if not types.isdisjoint((SKOS.Collection, SKOS.OrderedCollection)):
        return
    pairs = []
    for statement in statements:
        if isinstance(other := statement.object, NamedNode):
            if statement.predicate in TO_BROADER:
                pairs.append(f"{iri.value} {other.value}")
            elif statement.predicate in TO_NARROWER:
                pairs.append(f"{other.value} {iri.value}")
    if pairs or not types.isdisjoint((SKOS.Concept, SKOS.ConceptScheme)):
        yield from (iri.value, *pairs)
