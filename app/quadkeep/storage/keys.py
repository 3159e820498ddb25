"""The keys under which resources are looked up other than by IRI."""

from collections.abc import Iterator
from enum import StrEnum

from pyoxigraph import NamedNode

from quadkeep.model.content_models import Kind
from quadkeep.model.lifecycle import Status
from quadkeep.model.relations import Relation
from quadkeep.model.resource import Resource
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs


class By(StrEnum):
    KIND = "kind"
    MODEL = "model"
    CONTENTS_OF = "contents-of"
    ORIGIN = "origin"
    PID = "pid"
    SUBJECT = "subject"
    PREDICATE = "predicate"
    OBJECT = "object"
    CREATOR = "creator"

    def key(self, value: Term | str) -> NamedNode:
        text = value if isinstance(value, str) else text_of(value)
        if self is By.PID and text.lower().startswith("ark:"):
            # Hyphens, and the slash after the label, do not tell ARKs apart.
            text = "ark:" + text[4:].strip("/").replace("-", "")
        return graphs.internal("key", self, graphs.key_of(text))


def keys_of(resource: Resource) -> Iterator[NamedNode]:
    if resource.pid:
        yield By.PID.key(resource.pid)
    if resource.status is Status.DELETED:
        return
    if resource.kind in (Kind.MODEL, Kind.RELATION):
        yield By.KIND.key(resource.kind)
    for version in filter(
        None, (resource.current, resource.release, resource.origin.version if resource.origin else None)
    ):
        for by, predicate in ((By.MODEL, QK.contentModel), (By.CONTENTS_OF, QK.contentsOf)):
            if target := version.description.link(predicate):
                yield by.key(target)
    if resource.origin:
        yield By.ORIGIN.key(resource.origin.resource.iri)
    if resource.kind is Kind.RELATION:
        relation = Relation.of(resource.current.description)
        yield By.SUBJECT.key(relation.subject.target)
        yield By.PREDICATE.key(relation.predicate)
        yield By.OBJECT.key(relation.object.target)
        yield By.CREATOR.key(resource.created.by)
