"""What the loaded ontologies mean for the repository: the class hierarchy, embedded classes and hidden properties."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from pyoxigraph import NamedNode, Triple

from quadkeep.model.ontology.labels import best_labels
from quadkeep.rdf.vocabulary import APP, LABEL_PROPERTIES, QK, RDF, RDFS
from quadkeep.rdf.walks import breadth_first

_Index = Mapping[NamedNode, set[NamedNode]]

_EMBEDDED_GROUPS = (APP.ClassGroup_embedded_class, APP.ClassGroup_EmbeddedResourceType)
_HIDDEN_GROUPS = (APP.PropertyGroup_AdminData, APP.PropertyGroup_ContactInformation)
_INDEXED = (
    RDF.type,
    RDFS.subClassOf,
    RDFS.subPropertyOf,
    RDFS.range,
    RDFS.domain,
    APP.inClassGroup,
    APP.inPropertyGroup,
)


class Ontology:
    """An index of the ontologies' statements on classes and properties, by subject and by object."""

    def __init__(self, statements: Iterable[Triple]) -> None:
        self._objects: dict[NamedNode, dict[NamedNode, set[NamedNode]]] = {
            predicate: defaultdict(set) for predicate in _INDEXED
        }
        self._subjects: dict[NamedNode, dict[NamedNode, set[NamedNode]]] = {
            predicate: defaultdict(set) for predicate in _INDEXED
        }
        labels: list[Triple] = []
        described: set[NamedNode] = set()
        for statement in statements:
            subject, predicate, value = statement.subject, statement.predicate, statement.object
            if isinstance(subject, NamedNode):
                described.add(subject)
            if predicate in self._objects and isinstance(subject, NamedNode) and isinstance(value, NamedNode):
                self._objects[predicate][subject].add(value)
                self._subjects[predicate][value].add(subject)
            elif predicate in LABEL_PROPERTIES:
                labels.append(statement)
        self.labels = best_labels(labels)
        self.terms = frozenset(described)
        """The IRIs that the ontologies say something about."""
        self.embedded_classes = self._in_groups(APP.inClassGroup, _EMBEDDED_GROUPS, RDFS.subClassOf)
        self.hidden_properties = self._in_groups(APP.inPropertyGroup, _HIDDEN_GROUPS, RDFS.subPropertyOf)
        self.creatable_classes = frozenset(self._subjects[APP.inClassGroup].get(APP.ClassGroup_InstanceCreate, ()))
        ranges = self._objects[RDFS.range].items()
        self.instance_properties = frozenset(
            name for name, classes in ranges if self.is_embedded(classes) and name not in QK
        )

    def expects_instance(self, link: Triple) -> bool:
        """Whether the link's object should be an embedded instance. One that the ontology defines is a term instead."""
        return link.predicate in self.instance_properties and link.object not in self._objects[RDF.type]

    def is_embedded(self, types: Iterable[NamedNode]) -> bool:
        return not self.embedded_classes.isdisjoint(types)

    def ranges_of(self, property_: NamedNode) -> Iterable[NamedNode]:
        return self._objects[RDFS.range].get(property_, ())

    def properties_of(self, classes: Iterable[NamedNode]) -> set[NamedNode]:
        return {property_ for class_ in classes for property_ in self._subjects[RDFS.domain].get(class_, ())}

    def types_of(self, term: NamedNode) -> Iterable[NamedNode]:
        return self._objects[RDF.type].get(term, ())

    def parents_of(self, class_: NamedNode) -> Iterable[NamedNode]:
        return self._objects[RDFS.subClassOf].get(class_, ())

    def children_of(self, class_: NamedNode) -> Iterable[NamedNode]:
        return self._subjects[RDFS.subClassOf].get(class_, ())

    def with_subclasses(self, class_: NamedNode) -> frozenset[NamedNode]:
        return _closure([class_], self._subjects[RDFS.subClassOf])

    def with_superclasses(self, classes: Iterable[NamedNode]) -> frozenset[NamedNode]:
        return _closure(classes, self._objects[RDFS.subClassOf])

    def _in_groups(
        self, membership: NamedNode, groups: Iterable[NamedNode], narrower: NamedNode
    ) -> frozenset[NamedNode]:
        members = [member for group in groups for member in self._subjects[membership].get(group, ())]
        return _closure(members, self._subjects[narrower])


def _closure(starts: Iterable[NamedNode], neighbours: _Index) -> frozenset[NamedNode]:
    return frozenset(breadth_first(starts, lambda term: neighbours.get(term, ())))
