"""Finding content relations. They are written like any other resource."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from pyoxigraph import Literal, NamedNode

from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.relations import Reference, Relation
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.tables import Row, Table
from quadkeep.rdf.terms import text_of
from quadkeep.services.reading.presenting import readable_among
from quadkeep.services.service import Service
from quadkeep.storage.records.keys import By


@dataclass(frozen=True)
class RelationFilter:
    subject: NamedNode | None = None
    predicate: NamedNode | None = None
    object: NamedNode | None = None
    subject_version: int | None = None
    object_version: int | None = None
    tag: str | None = None
    status: Status | None = None
    creator: NamedNode | None = None


class Relations(Service):
    def find(self, caller: Caller, wanted: RelationFilter, offset: int, limit: int) -> tuple[Table, bool]:
        page = list(islice(self.matching(caller, wanted), offset, offset + limit + 1))
        columns = ["relation", "subject", "predicate", "object", "subjectVersion", "objectVersion", "status", "creator"]
        columns += ["subjectFromVersion", "subjectToVersion", "objectFromVersion", "objectToVersion"]
        return Table(columns, [_row(resource, relation) for resource, relation in page[:limit]]), len(page) > limit

    def matching(self, caller: Caller, wanted: RelationFilter) -> Iterator[tuple[Resource, Relation]]:
        access, records = self._access(caller), self._store.records
        for resource, _ in readable_among(records, access, records.keyed(_narrowest_key(wanted))):
            if resource.has_lost_an_end:
                continue
            relation = Relation.of(resource.current.description)
            exact = (
                (wanted.subject, relation.subject.target),
                (wanted.predicate, relation.predicate),
                (wanted.object, relation.object.target),
                (wanted.tag, text_of(relation.object.target) if relation.is_tag else None),
                (wanted.status, resource.status),
                (wanted.creator, resource.created.by),
            )
            versions = ((wanted.subject_version, relation.subject), (wanted.object_version, relation.object))
            if any(asked not in (None, found) for asked, found in exact):
                continue
            if all(asked is None or self._holds(access, end, asked) for asked, end in versions):
                yield resource, relation

    def predicates(self, text: str | None = None, ontology: str | None = None) -> Table:
        schema = self._store.site.schema
        rows: list[Row] = []
        for predicate, source in sorted(schema.predicates.items(), key=str):
            label = schema.ontology.name_of(predicate, Languages(self._settings.language)) or ""
            if ontology in (None, source) and (text or "").casefold() in f"{predicate.value} {label}".casefold():
                rows.append([predicate, Literal(label) if label else None, Literal(source) if source else None])
        return Table(["predicate", "label", "ontology"], rows)

    def _holds(self, access: Access, end: Reference, version: int) -> bool:
        """A floating reference is to the latest version that the caller may read."""
        if not end.is_floating:
            return end.holds(version)
        view = access.view(self._store.records.load(end.target)) if isinstance(end.target, NamedNode) else None
        return view is not None and view.version == version


def _narrowest_key(wanted: RelationFilter) -> NamedNode:
    choices = (
        (By.SUBJECT, wanted.subject),
        (By.OBJECT, wanted.object or wanted.tag),
        (By.CREATOR, wanted.creator),
        (By.PREDICATE, wanted.predicate),
    )
    return next((by.key(value) for by, value in choices if value), By.KIND.key(Kind.RELATION))


def _row(resource: Resource, relation: Relation) -> Row:
    def cells(*numbers: int | None) -> list[Literal | None]:
        return [Literal(number) if number else None for number in numbers]

    subject, object_ = relation.subject, relation.object
    return [
        resource.iri,
        subject.target,
        relation.predicate,
        object_.target,
        *cells(subject.version, object_.version),
        resource.status.iri,
        resource.created.by,
        *cells(subject.from_version, subject.to_version, object_.from_version, object_.to_version),
    ]
