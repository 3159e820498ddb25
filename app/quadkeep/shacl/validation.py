"""Holds a description to the built-in shapes, the site's, and those of its content model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from pyoxigraph import NamedNode, Triple

from quadkeep import bundled
from quadkeep.errors import VIOLATION, Finding
from quadkeep.model.editing.drafts import parent_links
from quadkeep.model.resources.content_models import ContentModel
from quadkeep.model.resources.description import BySubject, Description, by_subject
from quadkeep.model.schema import Document, Schema
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import OWL, QK, RDF, SH
from quadkeep.shacl.data_graph import NO_SURROUNDINGS, DataGraph, Surroundings
from quadkeep.shacl.model_shapes import derived_shapes, minimum_shape
from quadkeep.shacl.reach import Reach
from quadkeep.shacl.shapes import Shapes, said_once
from quadkeep.shacl.soundness import sound_part
from quadkeep.shacl.terms import NO_ONTOLOGY

_STRUCTURE = ("parts.ttl", "content-models.ttl", "tables-of-contents.ttl", "surrogates.ttl", "relations.ttl")


def check_structure(description: Description, schema: Schema) -> list[Finding]:
    """The results of the shapes in `shapes/`, on which the repository's other rules rely."""
    findings = _built_in(*_STRUCTURE).check(DataGraph(description, schema.ontology))
    if not _has_only_leaves(description):
        outline = DataGraph(_outline(description), schema.ontology)
        for finding in _built_in("embedded-instances.ttl").check(outline):
            findings.append(replace(finding, path=RDF.type if finding.path == QK.assertedType else None))
    return findings


def check_content(description: Description, schema: Schema, around: Surroundings = NO_SURROUNDINGS) -> list[Finding]:
    """The results, of any severity, of the site's shapes, the content model and the records' profiles."""
    model = schema.model_of(description)
    documents = _documents(schema)
    data = DataGraph(description, schema.ontology, around)
    findings = _site_shapes(documents).shapes.check(data)
    checks: list[tuple[Node, Node]] = []
    other_profiles = set()
    for record in schema.parts_of(description).named_records.values() if description.may_use(QK.record) else ():
        if profile := description.link(QK.profile, record):
            checks.append((profile, record))
            if model is None or profile not in model.profiles:
                other_profiles.add(profile)
    if model:
        checks.append((model.iri, description.iri))
        if model.default_profile:
            checks.append((model.default_profile, description.iri))
    if checks:
        with_model = _model_shapes(model, frozenset(other_profiles), documents).apply(checks, data)
        return said_once([*findings, *with_model])
    return findings


@lru_cache(maxsize=2)
def reach_of(schema: Schema) -> Reach:
    """That of the site's shapes and of the content models' own."""
    statements = [statement for own in shape_library(schema).values() for statement in own]
    statements += [statement for model in schema.models.values() for statement in model.description.statements]
    return Reach(DataGraph(statements, NO_ONTOLOGY))


def check_minimums(description: Description, schema: Schema) -> list[Finding]:
    model = schema.model_of(description)
    if model is None:
        return []
    shapes = _model_shapes(model, frozenset(), _documents(schema))
    return shapes.apply([(minimum_shape(model), description.iri)], DataGraph(description, schema.ontology))


def faults_in_model(model: ContentModel, schema: Schema) -> list[Finding]:
    """A model's own shapes must be sound, and each shape that it names must be loaded."""
    if missing := missing_shapes(model, schema):
        return missing
    library = shape_library(schema)
    _, faults = sound_part(derived_shapes(model, (), library))
    return [replace(fault, severity=VIOLATION) for fault in faults if fault.node not in library]


def missing_shapes(model: ContentModel, schema: Schema) -> list[Finding]:
    message = "No shape of this name is loaded. PUT it under /shapes first."
    return [
        Finding(model.iri, message, statement.predicate, statement.object)
        for statement in model.description.statements
        if statement.predicate in (QK.defaultProfile, QK.profile, SH.node, SH.property)
        and isinstance(statement.object, NamedNode)
        and statement.object not in shape_library(schema)
    ]


def faults_in_shapes(schema: Schema) -> Sequence[Finding]:
    """Shape documents may build on one another, so they are checked together."""
    return _site_shapes(_documents(schema)).faults


def shape_library(schema: Schema) -> BySubject:
    """The site's well-formed shapes."""
    return _site_shapes(_documents(schema)).library


@dataclass(frozen=True)
class _SiteShapes:
    shapes: Shapes
    library: BySubject
    faults: Sequence[Finding]


def _documents(schema: Schema) -> tuple[Document, ...]:
    return tuple(schema.shapes[name] for name in sorted(schema.shapes))


@lru_cache(maxsize=4)
def _site_shapes(documents: tuple[Document, ...]) -> _SiteShapes:
    statements = [statement for document in documents for statement in document.statements]
    sound, faults = sound_part(statements) if statements else ([], [])
    return _SiteShapes(Shapes(sound), by_subject(sound), faults)


@lru_cache(maxsize=256)
def _model_shapes(model: ContentModel | None, profiles: Iterable[Node], documents: tuple[Document, ...]) -> Shapes:
    library = _site_shapes(documents).library
    statements = derived_shapes(model, profiles, library)
    # pySHACL takes an untyped node with no target for a shape only if another shape holds it.
    applied = list(profiles)
    if model:
        applied += model.profiles
        if model.default_profile:
            applied.append(model.default_profile)
    described = by_subject(statements)
    typed = [
        Triple(shape, RDF.type, SH.NodeShape)
        for shape in applied
        if shape in described and not _has_path(described[shape])
    ]
    return Shapes([*statements, *typed])


def _has_path(statements: Iterable[Triple]) -> bool:
    return any(statement.predicate == SH.path for statement in statements)


@cache
def _built_in(*names: str) -> Shapes:
    statements = []
    for name in names:
        statements += read_triples(Source.of_file(bundled.SHAPES / name))
    return Shapes(statements)


def _has_only_leaves(description: Description) -> bool:
    """Whether each instance has one type, and the resource itself as its one parent. Those shapes ask no more."""
    instances = description.instances
    if not instances:
        return True
    has_one_type = all(len(description.values(instance, RDF.type)) == 1 for instance in instances)
    return has_one_type and set(parent_links(description)) == {(description.iri, instance) for instance in instances}


def _outline(description: Description) -> Iterator[Triple]:
    """What `shapes/embedded-instances.ttl` checks: each instance's types, and which node holds which instance."""
    yield Triple(description.iri, RDF.type, QK.Resource)
    for instance in description.instances:
        yield Triple(instance, RDF.type, QK.EmbeddedInstance)
        yield Triple(instance, QK.self, instance)
        for type_ in description.values(instance, RDF.type):
            if type_ != OWL.NamedIndividual:
                yield Triple(instance, QK.assertedType, type_)
    for parent, instance in parent_links(description):
        yield Triple(parent, QK.embeds, instance)
