"""The versions and events of resources. A version is one exact N-Triples document in a literal."""

from collections.abc import Iterable

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.resources.resource import Event, Stamp, Version, VersionNote
from quadkeep.rdf.terms import format_time, time_of
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.nodes import describe

VersionKey = tuple[NamedNode, int]

_REQUIRED_PROPERTIES = {QK.modified, QK.modifiedBy, QK.document}


def version_node(iri: NamedNode, number: int) -> NamedNode:
    return graphs.internal("version", graphs.key_of(iri), number)


def version_record(version: Version) -> set[Triple]:
    description = version.description
    return describe(
        version_node(description.iri, version.number),
        {
            QK.versionOf: description.iri,
            QK.version: version.number,
            QK.modified: version.stamp.at,
            QK.modifiedBy: version.stamp.by,
            QK.sha256: description.digest,
            QK.document: description.text,
        },
    )


def event_record(iri: NamedNode, event: Event, step: int) -> set[Triple]:
    """`step` orders the events that one resource takes in one commit."""
    return describe(
        graphs.internal("event", graphs.key_of(iri), format_time(event.stamp.at), step),
        {
            QK.eventOf: iri,
            QK.transition: event.transition.iri,
            QK.at: event.stamp.at,
            QK.by: event.stamp.by,
            QK.version: event.version,
            QK.comment: event.comment,
            QK.step: step,
            QK.pid: event.pid,
        },
    )


class History:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def versions(self, keys: Iterable[VersionKey]) -> dict[VersionKey, Version]:
        wanted = {version_node(*key): key for key in keys}
        if not wanted:
            return {}
        found = {}
        for node, record in self._engine.nodes(graphs.HISTORY, wanted).items():
            if not record.keys() >= _REQUIRED_PROPERTIES:
                continue  # A damaged version is as good as lost.
            iri, number = wanted[node]
            stamp = record.stamp(QK.modified, QK.modifiedBy)
            found[iri, number] = Version(number, stamp, Description(iri, record.text(QK.document)))
        return found

    def version(self, iri: NamedNode, number: int) -> Version | None:
        return self.versions([(iri, number)]).get((iri, number))

    def notes(self, iri: NamedNode) -> list[VersionNote]:
        rows = self._engine.select("version-list", resource=iri)
        return [VersionNote(int(number.value), Stamp(time_of(at), by), digest.value) for number, at, by, digest in rows]

    def events(self, iri: NamedNode) -> list[Event]:
        events = []
        for transition, at, by, number, comment, pid in self._engine.select("event-list", resource=iri):
            stamp = Stamp(time_of(at), by)
            pid_text = pid.value if pid else None
            events.append(Event(Transition(transition), stamp, int(number.value), comment.value, pid_text))
        return events

    def nodes(self, iri: NamedNode, link: NamedNode) -> list[NamedNode]:
        """The nodes of a resource's versions, for the link `qk:versionOf`, or of its events, for `qk:eventOf`."""
        rows = self._engine.select("subjects-with", graph=graphs.HISTORY, predicate=link, values=[iri])
        return [node for (node,) in rows]

    def releases(self, iri: NamedNode) -> set[int]:
        return {event.version for event in self.events(iri) if event.transition is Transition.RELEASE}
