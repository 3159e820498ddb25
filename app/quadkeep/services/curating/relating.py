"""Tags and relations, made and changed in one step each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Conflict, Finding, Invalid
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.relations import Reference, Relation
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import DCTERMS, QK, RDF
from quadkeep.services.curating.base import CuratingService, Linker
from quadkeep.services.landing.outline import Link, Target
from quadkeep.services.reading.presenting import open_for_reading, readable_among
from quadkeep.services.reading.work import Work
from quadkeep.services.write_path.writer import Guard, Writer
from quadkeep.storage.records.keys import By, keys_of_relations_at

_MAX_PARTS = 100


@dataclass(frozen=True)
class ListedRelation:
    work: Work
    relation: Relation
    subject: Link | Literal
    predicate: Link
    object: Link | Literal
    visibility: str
    """`public`, `private`, or a workspace's IRI."""
    note: str | None


@dataclass(frozen=True)
class RelationPage:
    relations: Sequence[ListedRelation]
    has_more: bool
    predicates: Sequence[Link]
    parts: Sequence[Link]
    """The files, records and other embedded instances, which can be ends too."""


class Relating(CuratingService):
    def at(self, caller: Caller, iri: NamedNode, offset: int, limit: int) -> RelationPage:
        """The relations that have the resource or one of its parts at either end."""
        opened, linker = open_for_reading(self._store, caller, iri), self._linker(caller)
        records, own = self._store.records, opened.view.own
        parts = {}
        for part in sorted(own.instances, key=str)[:_MAX_PARTS]:
            name = own.text_value(QK.name, part) or text_of(linker.name_of_part(part, own) or Literal("Unnamed"))
            parts[part] = Link(part, Target.RESOURCE, Literal(name), linker.types_of(part, own))
        keyed = sorted({found for _, found in records.keyed_pairs(keys_of_relations_at([iri, *parts]))}, key=str)
        readable = (pair for pair in readable_among(records, opened.access, keyed) if not pair[0].has_lost_an_end)
        page = list(islice(readable, offset, offset + limit + 1))

        def end(term: Term) -> Link | Literal:
            if isinstance(term, NamedNode):
                return parts.get(term) or linker.link(term)
            return Literal(text_of(term))

        listed = []
        for resource, view in sorted(page[:limit], key=lambda pair: pair[0].created.at):
            relation = Relation.of(resource.current.description)
            listed.append(
                ListedRelation(
                    work=Work.of(resource, linker.access, linker.namer),
                    relation=relation,
                    subject=end(relation.subject.target),
                    predicate=linker.term(relation.predicate),
                    object=end(relation.object.target),
                    visibility=view.own.text_value(QK.visibility) or "public",
                    note=view.own.text_value(DCTERMS.description),
                )
            )
        return RelationPage(listed, len(page) > limit, _predicates(linker), list(parts.values()))

    def relate(self, caller: Caller, relation: Relation, visibility: str, note: str | None) -> None:
        """Makes the relation and releases it, as its creator may."""
        iri = self._store.iris.mint()
        statements = [
            Triple(iri, RDF.type, QK.Relation),
            Triple(iri, RDF.predicate, relation.predicate),
            *_end(iri, "subject", relation.subject),
            *_end(iri, "object", relation.object),
        ]
        if note:
            statements.append(Triple(iri, DCTERMS.description, Literal(note)))
        with self._writing(caller) as writer:
            _require_new(writer, relation)
            statements.append(Triple(iri, QK.visibility, _visibility(writer, visibility)))
            _release(writer, writer.create(iri, statements, "").resource)

    def show_to(self, caller: Caller, iri: NamedNode, visibility: str, guard: Guard) -> None:
        """Sets who sees a relation. One that was not released yet is released, since it shows to nobody before."""
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, guard)
            if not resource.is_relation:
                raise Invalid([Finding(iri, "This is not a relation.")])
            kept = [
                statement
                for statement in resource.current.description.statements
                if (statement.subject, statement.predicate) != (iri, QK.visibility)
            ]
            outcome = writer.replace(resource, [*kept, Triple(iri, QK.visibility, _visibility(writer, visibility))])
            _release(writer, outcome.resource)

    def remove(self, caller: Caller, iri: NamedNode, guard: Guard) -> None:
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, guard)
            if not resource.is_relation:
                raise Invalid([Finding(iri, "This is not a relation.")])
            writer.delete(resource)


def _predicates(linker: Linker) -> list[Link]:
    links = [linker.term(iri) for iri in linker.access.site.schema.predicates if iri != QK.taggedWith]
    return sorted(links, key=lambda link: text_of(link.name or link.iri).casefold())


def _end(relation: NamedNode, end: str, reference: Reference) -> Iterator[Triple]:
    yield Triple(relation, RDF[end], reference.target)
    numbers = {"Version": reference.version, "FromVersion": reference.from_version, "ToVersion": reference.to_version}
    for name, number in numbers.items():
        if number:
            yield Triple(relation, QK[f"{end}{name}"], Literal(number))


def _visibility(writer: Writer, given: str) -> NamedNode | Literal:
    if given in ("public", "private"):
        return Literal(given)
    return writer.change.site.iris.workspace(writer.access.workspace(given).name)


def _require_new(writer: Writer, relation: Relation) -> None:
    """A form that is sent twice must not make two."""
    change = writer.change
    alike = change.keyed_any([By.SUBJECT.key(relation.subject.target)])
    change.prefetch(alike)
    for other in filter(None, map(change.load, alike)):
        is_own = other.created.by == writer.stamp.by and not other.withdrawal
        if is_own and Relation.of(other.current.description) == relation:
            raise Conflict(f"You have added this {'tag' if relation.is_tag else 'relation'} already.")


def _release(writer: Writer, relation: Resource) -> None:
    if relation.status is Status.PENDING:
        relation = writer.move(relation.iri, Transition.SUBMIT).resource
    if relation.status is Status.SUBMITTED:
        writer.move(relation.iri, Transition.RELEASE)
