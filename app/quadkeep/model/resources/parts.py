"""Divides a description into its properties, its metadata records and its files."""

from collections.abc import Iterable, Sequence

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.errors import Finding, Invalid, Malformed
from quadkeep.model.resources.content_models import ContentModel
from quadkeep.model.resources.description import Description, by_subject, types_in
from quadkeep.rdf.terms import Node, renamed
from quadkeep.rdf.vocabulary import QK, RDF, REPO

DEFAULT_RECORD = "default"
PART_LINKS = (QK.record, QK.component, QK.stream)
PROVENANCE = frozenset(
    {QK.created, QK.createdBy, QK.modified, QK.modifiedBy, QK.version, QK.workspace, QK.pid, REPO.hasWorkflowState}
)
_MARKS = (QK.inherited, QK.inheritsDefaultRecord)


class Parts:
    def __init__(self, description: Description, model: ContentModel | None) -> None:
        self.description = description
        self._iri = description.iri
        self._root = description.nodes.get(description.iri, ())
        self._own_properties = {RDF.type, *(model.own_properties if model else ())}
        if QK.Relation in types_in(self._root):
            self._own_properties |= {RDF.subject, RDF.predicate, RDF.object}

    def is_property(self, predicate: NamedNode) -> bool:
        return predicate in self._own_properties or (predicate in QK and predicate not in PART_LINKS)

    def in_default_record(self, predicate: NamedNode) -> bool:
        return not (predicate in PART_LINKS or predicate in PROVENANCE or self.is_property(predicate))

    @property
    def properties(self) -> list[Triple]:
        return self.description.following(each for each in self._root if self.is_property(each.predicate))

    @property
    def default_record(self) -> list[Triple]:
        return self.description.following(each for each in self._root if self.in_default_record(each.predicate))

    @property
    def records(self) -> list[Triple]:
        """The default record and the named ones."""
        chosen = (each for each in self._root if each.predicate == QK.record or self.in_default_record(each.predicate))
        return self.description.following(chosen)

    @property
    def named_records(self) -> dict[str, NamedNode]:
        nodes = (each for each in self.description.values(self._iri, QK.record) if isinstance(each, NamedNode))
        return {self.description.text_value(QK.name, node) or "": node for node in nodes}

    def record(self, name: str) -> list[Triple]:
        """Empty if there is none of that name."""
        if name == DEFAULT_RECORD:
            return self.default_record
        node = self.named_records.get(name)
        return self.description.following([Triple(self._iri, QK.record, node)])[1:] if node else []

    def without_record(self, name: str) -> list[Triple]:
        if name == DEFAULT_RECORD:
            return self.description.following(each for each in self._root if not self.in_default_record(each.predicate))
        node = self.named_records.get(name)
        return self.description.following(each for each in self._root if each.object != node)

    def with_properties(self, sent: Sequence[Triple]) -> list[Triple]:
        self._refuse(
            sent, [p for p in self._predicates(sent) if self.in_default_record(p) or p in PART_LINKS], "a property"
        )
        kept = self.description.following(each for each in self._root if not self.is_property(each.predicate))
        return [*kept, *(each for each in sent if each.predicate not in _MARKS)]

    def with_record(self, name: str, sent: Sequence[Triple], profile: NamedNode | None) -> list[Triple]:
        """In `sent`, the record is the resource itself, the one node typed as a record, or the one top node."""
        if any(each.predicate in _MARKS and each.object == Literal(True) for each in sent):
            return list(self.description.statements)
        if name == DEFAULT_RECORD:
            sent = [each for each in sent if each not in self._root or self.in_default_record(each.predicate)]
            misplaced = [p for p in self._predicates(sent) if not self.in_default_record(p) and p not in PROVENANCE]
            self._refuse(sent, [p for p in misplaced if p != QK.inheritsDefaultRecord], "part of the default record")
            return [*self.without_record(name), *sent]
        node: Node = self.named_records.get(name) or BlankNode()
        body = _about(
            node, [each for each in sent if (each.subject, each.predicate) != (self._iri, QK.record)], self._iri
        )
        given = [Triple(self._iri, QK.record, node), Triple(node, RDF.type, QK.MetadataRecord)]
        given += [Triple(node, QK.name, Literal(name)), *([Triple(node, QK.profile, profile)] if profile else [])]
        return [*self.without_record(name), *given, *body]

    def _predicates(self, sent: Iterable[Triple]) -> list[NamedNode]:
        return [each.predicate for each in sent if each.subject == self._iri]

    def _refuse(self, sent: Sequence[Triple], misplaced: Sequence[NamedNode], what: str) -> None:
        message = f"This is not {what}, so it cannot be written here. Use /update."
        if findings := [
            Finding(self._iri, message, each.predicate, each.object) for each in sent if each.predicate in misplaced
        ]:
            raise Invalid(findings)


def _about(node: Node, sent: Sequence[Triple], resource: NamedNode) -> list[Triple]:
    nodes = by_subject(sent)
    linked = {each.object for each in sent}
    tops = [each for each in nodes if QK.MetadataRecord in types_in(nodes[each])]
    tops = tops or [each for each in nodes if each == resource or each not in linked]
    if len(tops) != 1:
        raise Malformed("Send one record, with <> as its subject.")
    if tops[0] != resource:
        return list(renamed(sent, {tops[0]: node}))
    return [Triple(node, each.predicate, each.object) if each.subject == resource else each for each in sent]
