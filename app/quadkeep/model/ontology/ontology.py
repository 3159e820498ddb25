"""What the loaded ontologies mean for the repository. Names, search, pages, forms and Dublin Core all ask here."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.ontology.aliases import namesakes, twin_of
from quadkeep.model.ontology.classification import classified
from quadkeep.model.ontology.elements import Place, places_of
from quadkeep.model.ontology.hierarchy import Hierarchy, classes_in, concept_pairs
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.naming import Names, Naming, is_code_name, words_in
from quadkeep.model.ontology.near_misses import NearMisses
from quadkeep.model.ontology.properties import Properties
from quadkeep.model.ontology.statements import Order, Statements, named
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import APP, OWL, QK, RDF, RDFS, SH, SKOS

TECHNICAL_TYPES = frozenset({OWL.NamedIndividual, OWL.Thing, RDFS.Resource, SH.NodeShape})
"""Types that tell a reader nothing about a resource."""

_EMBEDDED_GROUPS = (APP.ClassGroup_embedded_class, APP.ClassGroup_EmbeddedResourceType)
_HIDDEN_GROUPS = (APP.PropertyGroup_AdminData, APP.PropertyGroup_ContactInformation)


class Ontology:
    """All loaded ontologies as one.

    What decides a write (embedding, hiding, the classes of `with_subclasses`) keeps to what is stated, so inference
    never refuses one. The rest is worked out on first use, since a commit that loads an ontology holds the write lock.
    """

    def __init__(self, statements: Iterable[Triple]) -> None:
        self.statements = Statements(statements)
        self._stated_classes = Order(self.statements.named_links(RDFS.subClassOf))
        self._stated_properties = Order(self.statements.named_links(RDFS.subPropertyOf))
        self._stated_above: dict[NamedNode, frozenset[NamedNode]] = {}
        self.terms = named(self.statements.subjects)
        """The IRIs that the ontologies say something about."""
        self.embedded_classes = named(self._stated_classes.below(self._classes_in(*_EMBEDDED_GROUPS)))
        self.hidden_properties = self._with_subproperties(*_HIDDEN_GROUPS)
        self.creatable_classes = self._classes_in(APP.ClassGroup_InstanceCreate)
        self.instance_properties = frozenset(
            property_
            for property_, range_ in self.statements.named_links(RDFS.range)
            if range_ in self.embedded_classes and property_ not in QK
        )

    # What is stated

    def expects_instance(self, link: Triple) -> bool:
        """Whether the link's object should be an embedded instance. One that the ontology defines is a term instead."""
        return link.predicate in self.instance_properties and not self.statements.iris(link.object, RDF.type)

    def is_embedded(self, types: Iterable[NamedNode]) -> bool:
        return not self.embedded_classes.isdisjoint(types)

    def types_of(self, term: NamedNode) -> Iterable[NamedNode]:
        return set(self.statements.iris(term, RDF.type)) if term in self.terms else ()

    def parents_of(self, class_: NamedNode) -> Iterable[NamedNode]:
        return named(self._stated_classes.parents(class_))

    def children_of(self, class_: NamedNode) -> Iterable[NamedNode]:
        return named(self._stated_classes.children(class_))

    def with_subclasses(self, class_: NamedNode) -> frozenset[NamedNode]:
        return named(self._stated_classes.below([class_]))

    def with_superclasses(self, classes: Iterable[NamedNode]) -> frozenset[NamedNode]:
        return frozenset().union(*map(self._with_stated_superclasses, classes))

    def _with_stated_superclasses(self, class_: NamedNode) -> frozenset[NamedNode]:
        if (above := self._stated_above.get(class_)) is None:
            above = named(self._stated_classes.above([class_]))
            if class_ in self.terms:  # Each write asks. Data can name any IRI as a type, so others are not remembered.
                self._stated_above[class_] = above
        return above

    # Names

    @cached_property
    def naming(self) -> Naming:
        return Naming(self._stated_properties)

    def names_of(self, term: Node) -> Names:
        twin = twin_of(term)
        if term not in self.terms and twin not in self.terms:
            return Names()
        if term not in self._names:
            about = self.statements.about
            said = [*about(term), *(about(twin) if twin else ())]
            self._names[term] = self.naming.names_of(term, lambda node: said if node == term else about(node))
        return self._names[term]

    def name_of(self, term: NamedNode, languages: Languages) -> str | None:
        name = languages.best(self.names_of(term).names)
        return name.value if name else None

    def label_of(self, term: NamedNode, languages: Languages) -> str:
        """What to call a class or a property: its name, or else the words in its IRI."""
        name = self.name_of(term, languages)
        return name if name and not is_code_name(name, term) else words_in(term)

    @cached_property
    def _names(self) -> dict[Node, Names]:
        return {}

    @cached_property
    def dublin_core(self) -> Mapping[NamedNode, Place]:
        """The properties that fill an element of Dublin Core."""
        return places_of(self._stated_properties, self.naming)

    @cached_property
    def near_classes(self) -> NearMisses:
        return NearMisses(self.classes)

    @cached_property
    def near_properties(self) -> NearMisses:
        typed = list(self.statements.named_links(RDF.type))
        properties = {term for term, type_ in typed if type_.value.endswith("Property")}
        untyped = self.terms.difference(self.classes, (term for term, _ in typed))
        return NearMisses(properties | untyped)

    # The tree

    @cached_property
    def classes(self) -> frozenset[NamedNode]:
        return classes_in(self.statements)

    @cached_property
    def names_classes(self) -> bool:
        """Whether any class of the site's own has a name."""
        return any(self.names_of(class_).names for class_ in self.classes if class_ not in QK)

    @cached_property
    def concepts(self) -> frozenset[NamedNode]:
        """The SKOS concepts and schemes that were loaded as part of an ontology. Others are resources."""
        linked = {term for pair in concept_pairs(self.statements) for term in pair}
        return self.statements.having(RDF.type, SKOS.Concept, SKOS.ConceptScheme) | linked

    @cached_property
    def hierarchy(self) -> Hierarchy:
        order = classified(self.statements, self._stated_properties)
        for child, parent in concept_pairs(self.statements):
            order.add(child, parent)
        for twin, class_ in self._twins.items():
            order.add(twin, class_)
        shown = frozenset(term for term in self.classes | self.concepts if self.is_listed(term) and term not in QK)
        return Hierarchy(order, shown, leading=self.primary_classes | self.creatable_classes)

    def classes_above(self, iri: str) -> frozenset[str]:
        """The named classes that each instance of this one belongs to, by what is stated or inferred."""
        if (above := self._classes_above.get(iri)) is None:
            ancestors = self.hierarchy.ancestors(NamedNode(iri)) & self.classes
            above = frozenset(class_.value for class_ in ancestors) - {iri}
            if above:  # Data can name any IRI as a type, so the others are not remembered.
                self._classes_above[iri] = above
        return above

    @property
    def placed_terms(self) -> frozenset[NamedNode]:
        """All IRIs for which `classes_above` can give any."""
        return self.classes | self.concepts | self._twins.keys()

    @cached_property
    def _classes_above(self) -> dict[str, frozenset[str]]:
        return {}

    def is_listed(self, term: NamedNode) -> bool:
        """Whether a tree may have it: it is not left out, and no other class stands for it."""
        return term not in self.left_out and term not in self._aliases

    def as_described(self, term: NamedNode) -> NamedNode:
        """A term of schema.org under the scheme that the ontologies have it in. Any other term stays as it is."""
        twin = twin_of(term)
        return twin if twin in self.terms and term not in self.terms else term

    @cached_property
    def _twins(self) -> dict[NamedNode, NamedNode]:
        """Each of schema.org's classes, by its IRI under the other scheme."""
        return {twin: class_ for class_ in self.classes if (twin := twin_of(class_))}

    @cached_property
    def _aliases(self) -> frozenset[NamedNode]:
        marked = self.primary_classes | self.creatable_classes | self.taxonomies
        pairs = [*self.statements.named_links(OWL.equivalentClass), *self._twins.items()]
        repeated = namesakes(
            (pair for pair in pairs if self.classes.issuperset(pair) and self.left_out.isdisjoint(pair)),
            lambda class_: self.name_of(class_, Languages("en")),
            lambda class_: (class_ in marked, len(self.statements.about(class_))),
        )
        return frozenset({*repeated, *(self._twins.keys() - self.classes)}) - marked

    def telling_types(self, types: Iterable[NamedNode]) -> list[NamedNode]:
        """Those of a resource's types that are worth showing."""
        return self.hierarchy.most_specific(set(types) - TECHNICAL_TYPES)

    @cached_property
    def properties(self) -> Properties:
        return Properties(self.statements, self.hierarchy, self._stated_properties, self.left_out)

    # What to leave out, and what to put first

    @cached_property
    def deprecated(self) -> frozenset[NamedNode]:
        return named(
            statement.subject
            for statement in self.statements.with_predicate(OWL.deprecated)
            if isinstance(statement.object, Literal) and statement.object.value in ("true", "1")
        )

    @cached_property
    def left_out(self) -> frozenset[NamedNode]:
        """The terms that no tree, list or picker offers. Statements that use them still show."""
        excluded = self._classes_in(APP.ClassGroup_DataModelExclude)
        return self.deprecated | excluded | self._properties_in(APP.PropertyGroup_DataModelExclude)

    @cached_property
    def abstract_classes(self) -> frozenset[NamedNode]:
        """Classes to browse by, which nothing is to be given as its type."""
        return self._classes_in(APP.ClassGroup_NoAssertedInstances)

    @cached_property
    def taxonomies(self) -> frozenset[NamedNode]:
        """The classes whose subclasses serve as values, where another class's instances would."""
        return self._classes_in(APP.ClassGroup_ReferencedTaxonomy)

    def is_in_taxonomy(self, class_: NamedNode) -> bool:
        """Whether a link to this class takes one of its subclasses."""
        return not self.taxonomies.isdisjoint(self.hierarchy.ancestors(class_))

    @cached_property
    def primary_classes(self) -> frozenset[NamedNode]:
        return self._classes_in(APP.ClassGroup_PrimaryResourceType) - self.left_out

    @cached_property
    def facet_properties(self) -> frozenset[NamedNode]:
        return self._properties_in(APP.PropertyGroup_SearchFacet) - self.left_out

    @cached_property
    def unsearched_properties(self) -> frozenset[NamedNode]:
        return self._with_subproperties(APP.PropertyGroup_SearchIndexExclude)

    def _classes_in(self, *groups: NamedNode) -> frozenset[NamedNode]:
        return self.statements.having(APP.inClassGroup, *groups)

    def _properties_in(self, *groups: NamedNode) -> frozenset[NamedNode]:
        return self.statements.having(APP.inPropertyGroup, *groups)

    def _with_subproperties(self, *groups: NamedNode) -> frozenset[NamedNode]:
        return named(self._stated_properties.below(self._properties_in(*groups)))
