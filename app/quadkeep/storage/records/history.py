"""The versions and events of resources. A version is one exact N-Triples document in a literal, and a note on it."""

import json
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256

from pyoxigraph import NamedNode

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.resources.resource import Event, Resource, Stamp, Version, VersionNote
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Reads
from quadkeep.storage.graphs import Lines
from quadkeep.storage.nodes import line
from quadkeep.storage.records.states import compact_json, read_stamp, spell_stamp
from quadkeep.storage.sparql import batches

VersionKey = tuple[NamedNode, int]

_VERSION = graphs.internal("version", "").value
_DOCUMENTS_AT_A_TIME = 20


def version_node(iri: NamedNode, number: int) -> NamedNode:
    return NamedNode(f"{_VERSION}{graphs.key_of(iri)}:{number}")


def kept_versions(resource: Resource) -> range:
    return range(1 if resource.versioned else resource.current.number, resource.current.number + 1)


def version_record(description: Description, number: int, stamp: Stamp | None) -> Lines:
    """Without a stamp it stands for a version that was never on this site. No reader is shown such a record."""
    node = version_node(description.iri, number)
    return {line(node, QK.document, description.text), note_line(node, description.digest, stamp)}


def note_line(node: NamedNode, digest: str, stamp: Stamp | None) -> str:
    return line(node, QK.note, f"{digest} {spell_stamp(stamp)}" if stamp else digest)


def events_line(iri: NamedNode, events: Sequence[Event]) -> str:
    """The events that one resource takes in one commit, in order."""
    spelt = [
        [str(event.transition), spell_stamp(event.stamp), event.version, event.comment, event.pid] for event in events
    ]
    return line(iri, QK.transitions, compact_json(spelt))


class History:
    def __init__(self, engine: Reads) -> None:
        self._engine = engine

    def documents(self, keys: Iterable[VersionKey]) -> dict[VersionKey, str]:
        return self._texts(keys, QK.document)

    def versions(self, keys: Iterable[VersionKey]) -> dict[VersionKey, Version]:
        """A damaged version is as good as lost."""
        stamps = {key: stamp for key, (_, stamp) in self._notes(keys).items() if stamp}
        return {
            (iri, number): Version(number, stamps[iri, number], Description(iri, text))
            for (iri, number), text in self.documents(stamps).items()
        }

    def version(self, iri: NamedNode, number: int) -> Version | None:
        return self.versions([(iri, number)]).get((iri, number))

    def notes(self, resource: Resource) -> list[VersionNote]:
        notes = self._notes((resource.iri, number) for number in kept_versions(resource))
        listed = [VersionNote(number, stamp, digest) for (_, number), (digest, stamp) in notes.items() if stamp]
        return sorted(listed, key=lambda note: note.number)

    def intact_versions(self, resource: Resource) -> Iterator[tuple[int, Description]]:
        """Each stored version that has its SHA-256."""
        for numbers in batches(kept_versions(resource), _DOCUMENTS_AT_A_TIME):
            notes = self._notes((resource.iri, number) for number in numbers)
            for (iri, number), text in self.documents(notes).items():
                digest, _ = notes[iri, number]
                if sha256(text.encode()).hexdigest() == digest:
                    yield number, Description(iri, text)

    def events(self, iri: NamedNode) -> list[Event]:
        events = [
            Event(Transition.named(transition), read_stamp(stamp), *rest)
            for _, of_one_commit in self._engine.values([iri], QK.transitions, graphs.HISTORY)
            for transition, stamp, *rest in json.loads(of_one_commit.value)
        ]
        return sorted(events, key=lambda event: event.stamp.at)  # The sort is stable, so a commit's order stands.

    def releases(self, iri: NamedNode) -> set[int]:
        return {event.version for event in self.events(iri) if event.transition is Transition.RELEASE}

    def _notes(self, keys: Iterable[VersionKey]) -> dict[VersionKey, tuple[str, Stamp | None]]:
        notes = {}
        for key, text in self._texts(keys, QK.note).items():
            digest, _, stamp = text.partition(" ")
            notes[key] = digest, read_stamp(stamp) if stamp else None
        return notes

    def _texts(self, keys: Iterable[VersionKey], predicate: NamedNode) -> dict[VersionKey, str]:
        wanted = {version_node(*key): key for key in keys}
        return {wanted[node]: text for node, text in self._engine.texts(wanted, predicate, graphs.HISTORY).items()}
