"""The ontologies, shapes and content models that a site has loaded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cache, cached_property, lru_cache
from hashlib import sha256

from pyoxigraph import NamedNode, Triple

from quadkeep import bundled
from quadkeep.model.ontology.aliases import twin_of
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.ontology.statements import named
from quadkeep.model.resources.content_models import ContentModel
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.parts import Parts
from quadkeep.model.resources.resource import Stamp
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.vocabulary import OWL, QK, RDF

_OWL_KINDS = ("Object", "Datatype", "Annotation", "Symmetric", "Transitive", "Functional", "InverseFunctional")
_PROPERTY_TYPES = {RDF.Property, *(OWL[f"{kind}Property"] for kind in _OWL_KINDS)}


class Folder(Enum):
    """The two collections of documents that an administrator loads."""

    ONTOLOGIES = "ontologies"
    SHAPES = "shapes"


@dataclass(frozen=True)
class Document:
    """An ontology or a set of shapes, as exact N-Triples."""

    name: str
    text: str
    stamp: Stamp
    relations: bool = False
    """Whether its properties may be the predicates of content relations."""

    @cached_property
    def statements(self) -> Sequence[Triple]:
        return read_stored(self.text)

    @cached_property
    def digest(self) -> str:
        return sha256(self.text.encode()).hexdigest()


@cache
def built_in(name: str) -> Sequence[Triple]:
    """The statements of an ontology that comes with Quadkeep."""
    return read_triples(Source.of_file(bundled.ONTOLOGY / f"{name}.ttl"))


@lru_cache(maxsize=2)
def _ontology_of(documents: tuple[Document, ...]) -> Ontology:
    loaded = (statement for document in documents for statement in document.statements)
    return Ontology([*built_in("quadkeep"), *built_in("relations"), *loaded])


def _declared_properties(statements: Sequence[Triple]) -> list[NamedNode]:
    return [
        statement.subject
        for statement in statements
        if statement.predicate == RDF.type
        and statement.object in _PROPERTY_TYPES
        and isinstance(statement.subject, NamedNode)
    ]


@dataclass(frozen=True, eq=False)
class Schema:
    """The ontologies, the shapes, and the content models that are in force."""

    ontologies: Mapping[str, Document] = field(default_factory=dict)
    shapes: Mapping[str, Document] = field(default_factory=dict)
    models: Mapping[NamedNode, ContentModel] = field(default_factory=dict)

    @cached_property
    def ontology(self) -> Ontology:
        return _ontology_of(tuple(self.ontologies.values()))

    @cached_property
    def digest(self) -> str:
        """Stands for the ontologies and the shapes."""
        digests = [
            f"{folder.value} {document.digest}" for folder in Folder for document in self.folder(folder).values()
        ]
        return sha256("\n".join(digests).encode()).hexdigest()

    @cached_property
    def known_terms(self) -> frozenset[NamedNode]:
        """The IRIs that the ontologies describe or use as properties, and those that the shapes or the models name."""
        ontology = self.ontology
        rules = [document.statements for document in self.shapes.values()]
        rules += [model.description.statements for model in self.models.values()]
        in_rules = named(statement.object for statements in rules for statement in statements)
        known = ontology.terms.union(ontology.classes, ontology.statements.predicates, in_rules)
        return known.union(filter(None, map(twin_of, known)))

    @cached_property
    def predicates(self) -> Mapping[NamedNode, str | None]:
        """The predicates of content relations, each with the name of its ontology unless it is built in."""
        predicates: dict[NamedNode, str | None] = {}
        for name, document in sorted(self.ontologies.items()):
            if document.relations:
                predicates.update(dict.fromkeys(_declared_properties(document.statements), name))
        predicates.update(dict.fromkeys(_declared_properties(built_in("relations")), None))
        return predicates

    def model_of(self, description: Description) -> ContentModel | None:
        iri = description.link(QK.contentModel)
        return self.models.get(iri) if iri else None

    def parts_of(self, description: Description) -> Parts:
        return Parts(description, self.model_of(description))

    def folder(self, folder: Folder) -> Mapping[str, Document]:
        return self.ontologies if folder is Folder.ONTOLOGIES else self.shapes
