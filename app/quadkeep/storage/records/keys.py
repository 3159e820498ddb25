"""The index of what each resource depends on, and of what else it is looked up by.

It is made from the version documents, so it also has what no SPARQL view shows: private relations, hidden properties,
and the old version that a fixed surrogate inherits. `dependents` says when a resource under a key is refreshed.
"""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import lru_cache

from pyoxigraph import NamedNode

from quadkeep.model.bibliographic.dublin_core import built_in_source, label_links, named_links
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import INTERNAL
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.relations import Relation, holding_links
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.graphs import Lines


class By(StrEnum):
    """What a resource can be looked up by. `By.ORIGIN.key(iri)` is the key of the surrogates of `iri`."""

    KIND = "kind"
    LINK = "link"
    """Any IRI that it points to, its classes included. A relation's ends have keys of their own instead."""
    MODEL = "model"
    CONTENTS_OF = "contents-of"
    ORIGIN = "origin"
    PID = "pid"
    SUBJECT = "subject"
    PREDICATE = "predicate"
    OBJECT = "object"
    CREATOR = "creator"
    NAME = "name"
    """What its public Dublin Core gives by name, or would if the public could read one: a creator, a subject."""
    LABEL = "label"
    """What holds a name for its public view, such as a SKOS-XL label that is a resource of its own."""

    def key(self, value: Term | str) -> NamedNode:
        text = value if isinstance(value, str) else text_of(value)
        if self is By.PID and text.lower().startswith("ark:"):
            # Hyphens, and the slash after the label, do not tell ARKs apart.
            text = "ark:" + text[len("ark:") :].strip("/").replace("-", "")
        return NamedNode(f"{INTERNAL}key:{self}:{graphs.key_of(text)}")


# Many resources link to the same few classes and labs.
_remembered_link_key = lru_cache(maxsize=4096)(By.LINK.key)
_LONGEST_REMEMBERED = 200


def listed_under(keys: Iterable[NamedNode], iri: NamedNode) -> Lines:
    """The key is the subject, so that what is said of a resource's own IRI is little however many keys it has."""
    rest = f"{QK.lists} {iri}"
    return {f"{key!s} {rest}" for key in keys}


def keys_of(resource: Resource) -> Iterator[NamedNode]:
    if resource.pid:
        yield By.PID.key(resource.pid)
    if resource.status is Status.DELETED:
        return
    if resource.kind in (Kind.MODEL, Kind.RELATION):
        yield By.KIND.key(resource.kind)
    for link in links_of(resource):
        yield _remembered_link_key(link) if len(link.value) < _LONGEST_REMEMBERED else By.LINK.key(link)
    for description in _shown_descriptions(resource):
        for by, predicate in ((By.MODEL, QK.contentModel), (By.CONTENTS_OF, QK.contentsOf)):
            if target := description.link(predicate):
                yield by.key(target)
    if resource.origin:
        yield By.ORIGIN.key(resource.origin.resource.iri)
    if resource.is_relation:
        relation = Relation.of(resource.current.description)
        yield By.SUBJECT.key(relation.subject.target)
        yield By.PREDICATE.key(relation.predicate)
        yield By.OBJECT.key(relation.object.target)
        yield By.CREATOR.key(resource.created.by)


def links_of(resource: Resource) -> frozenset[NamedNode]:
    """Those under which `By.LINK` lists it."""
    return frozenset().union(*[holding_links(description, resource.kind) for description in resource.live_descriptions])


def keys_of_names(resource: Resource, public: View, site: Site) -> set[NamedNode]:
    """The keys that only a public resource has. They depend on the ontologies, so `projection` writes them."""
    labels = label_links(public.description, site)
    names: set[NamedNode] = set()
    if source := built_in_source(resource, public, site):
        names = named_links(source, site)
        if source is not public.description:
            labels |= label_links(source, site)
    return {*map(By.NAME.key, names), *map(By.LABEL.key, labels)}


def keys_of_relations_at(ends: Iterable[NamedNode]) -> list[NamedNode]:
    return [by.key(end) for end in ends for by in (By.SUBJECT, By.OBJECT)]


def properties_of(resource: Resource) -> str:
    """The properties that it uses, as one text. Only a change of an ontology asks, so a write need not pay for keys."""
    return "".join(sorted(set().union(*(shown.spelt_properties for shown in _shown_descriptions(resource)))))


def _shown_descriptions(resource: Resource) -> list[Description]:
    inherited = [resource.origin.version.description] if resource.origin else []
    return [*resource.live_descriptions, *inherited]
