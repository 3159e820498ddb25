"""The one function that holds a description to the built-in shapes and the site's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache

from pyoxigraph import Triple

from quadkeep import bundled
from quadkeep.errors import Finding
from quadkeep.model.description import Description
from quadkeep.model.drafts import parent_links
from quadkeep.model.site import Document, Schema
from quadkeep.rdf.parsing import Source, read_triples
from quadkeep.rdf.vocabulary import OWL, QK, RDF
from quadkeep.shacl.shapes import Shapes
from quadkeep.shacl.soundness import sound_part
from quadkeep.shacl.surroundings import Lookup


def validate(description: Description, schema: Schema, lookup: Lookup) -> list[Finding]:
    """All results, of any severity."""
    findings = []
    if description.instances:
        outline = Description.of(description.iri, _outline(description))
        for each in _built_in("embedded-instances.ttl").check(outline, schema.ontology, lambda _: ()):
            findings.append(replace(each, path=RDF.type if each.path == QK.assertedType else None))
    return findings + _site_shapes(_documents(schema))[0].check(description, schema.ontology, lookup)


def faults_in_shapes(schema: Schema) -> Sequence[Finding]:
    """Shape documents may build on one another, so they are checked together."""
    return _site_shapes(_documents(schema))[1]


def _documents(schema: Schema) -> tuple[Document, ...]:
    return tuple(schema.shapes[name] for name in sorted(schema.shapes))


@lru_cache(maxsize=4)
def _site_shapes(documents: tuple[Document, ...]) -> tuple[Shapes, list[Finding]]:
    if not documents:
        return Shapes(()), []
    sound, faults = sound_part([statement for document in documents for statement in document.statements])
    return Shapes(sound), faults


@cache
def _built_in(name: str) -> Shapes:
    return Shapes(read_triples(Source.of_file(bundled.SHAPES / name)))


def _outline(description: Description) -> Iterator[Triple]:
    yield Triple(description.iri, RDF.type, QK.Resource)
    for instance in description.instances:
        yield Triple(instance, RDF.type, QK.EmbeddedInstance)
        yield Triple(instance, QK.self, instance)
        for type_ in description.values(instance, RDF.type):
            if type_ != OWL.NamedIndividual:
                yield Triple(instance, QK.assertedType, type_)
    for parent, instance in parent_links(description):
        yield Triple(parent, QK.embeds, instance)
