"""Divides a description into its properties, its metadata records and its files."""

from collections.abc import Callable, Iterable, Sequence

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
_INHERITANCE_MARKS = (QK.inherited, QK.inheritsDefaultRecord)


class Parts:
    """A description, divided as its content model says. Each part comes with the nodes that it reaches."""

    def __init__(self, description: Description, model: ContentModel | None) -> None:
        self.description = description
        self._iri = description.iri
        self._root = description.nodes.get(description.iri, ())
        self._own_properties = {RDF.type, *(model.own_properties if model else ())}
        if QK.Relation in description.values(self._iri, RDF.type):
            self._own_properties |= {RDF.subject, RDF.predicate, RDF.object}

    def is_property(self, predicate: NamedNode) -> bool:
        return predicate in self._own_properties or (predicate in QK and predicate not in PART_LINKS)

    def in_default_record(self, predicate: NamedNode) -> bool:
        return not (predicate in PART_LINKS or predicate in PROVENANCE or self.is_property(predicate))

    @property
    def properties(self) -> list[Triple]:
        return self._select(self.is_property)

    @property
    def default_record(self) -> list[Triple]:
        return self._select(self.in_default_record)

    @property
    def records(self) -> list[Triple]:
        """The default record and the named ones."""
        return self._select(lambda predicate: predicate == QK.record or self.in_default_record(predicate))

    @property
    def named_records(self) -> dict[str, NamedNode]:
        nodes = [value for value in self.description.values(self._iri, QK.record) if isinstance(value, NamedNode)]
        return {self.description.text_value(QK.name, node) or "": node for node in nodes}

    def record(self, name: str) -> list[Triple]:
        """The statements of one record, or none if there is no record of that name."""
        if name == DEFAULT_RECORD:
            return self.default_record
        node = self.named_records.get(name)
        if node is None:
            return []
        _link, *statements = self.description.following([Triple(self._iri, QK.record, node)])
        return statements

    def without_record(self, name: str) -> list[Triple]:
        if name == DEFAULT_RECORD:
            return self._select(lambda predicate: not self.in_default_record(predicate))
        node = self.named_records.get(name)
        return self.description.following(statement for statement in self._root if statement.object != node)

    def with_properties(self, sent: Sequence[Triple]) -> list[Triple]:
        misplaced = [
            predicate
            for predicate in self._predicates(sent)
            if self.in_default_record(predicate) or predicate in PART_LINKS
        ]
        self._refuse(sent, misplaced, "a property")
        kept = self._select(lambda predicate: not self.is_property(predicate))
        return [*kept, *(statement for statement in sent if statement.predicate not in _INHERITANCE_MARKS)]

    def with_record(self, name: str, sent: Sequence[Triple], profile: NamedNode | None) -> list[Triple]:
        """The resource's statements with one record replaced or added.

        In `sent`, the record is the resource itself, the one node typed as a record, or the one top node.
        """
        if any(statement.predicate in _INHERITANCE_MARKS and statement.object == Literal(True) for statement in sent):
            return list(self.description.statements)
        if name == DEFAULT_RECORD:
            return self._with_default_record(sent)
        node: Node = self.named_records.get(name) or BlankNode()
        unlinked = [
            statement for statement in sent if (statement.subject, statement.predicate) != (self._iri, QK.record)
        ]
        body = _as_record(node, unlinked, self._iri)
        header = [
            Triple(self._iri, QK.record, node),
            Triple(node, RDF.type, QK.MetadataRecord),
            Triple(node, QK.name, Literal(name)),
        ]
        if profile:
            header.append(Triple(node, QK.profile, profile))
        return [*self.without_record(name), *header, *body]

    def _with_default_record(self, sent: Sequence[Triple]) -> list[Triple]:
        # A writer may send back the resource's other statements unchanged.
        record = [
            statement
            for statement in sent
            if statement not in self._root or self.in_default_record(statement.predicate)
        ]
        tolerated = {*PROVENANCE, QK.inheritsDefaultRecord}
        misplaced = [
            predicate
            for predicate in self._predicates(record)
            if not self.in_default_record(predicate) and predicate not in tolerated
        ]
        self._refuse(record, misplaced, "part of the default record")
        return [*self.without_record(DEFAULT_RECORD), *record]

    def _select(self, is_wanted: Callable[[NamedNode], bool]) -> list[Triple]:
        """The resource's own statements with a wanted predicate, and those of the nodes that they reach."""
        return self.description.following(statement for statement in self._root if is_wanted(statement.predicate))

    def _predicates(self, sent: Iterable[Triple]) -> list[NamedNode]:
        return [statement.predicate for statement in sent if statement.subject == self._iri]

    def _refuse(self, sent: Sequence[Triple], misplaced: Sequence[NamedNode], what: str) -> None:
        message = f"This is not {what}, so it cannot be written here. Use /update."
        findings = [
            Finding(self._iri, message, statement.predicate, statement.object)
            for statement in sent
            if statement.predicate in misplaced
        ]
        if findings:
            raise Invalid(findings)


def _as_record(record: Node, sent: Sequence[Triple], resource: NamedNode) -> list[Triple]:
    """What was sent, with `record` in the place of its top node."""
    nodes = by_subject(sent)
    tops = [node for node in nodes if QK.MetadataRecord in types_in(nodes[node])]
    if not tops:
        linked = {statement.object for statement in sent}
        tops = [node for node in nodes if node == resource or node not in linked]
    if len(tops) != 1:
        raise Malformed("Send one record, with <> as its subject.")
    if tops[0] != resource:
        return list(renamed(sent, {tops[0]: record}))
    # Only subjects change, so that a link to the resource stays one.
    return [
        Triple(record, statement.predicate, statement.object) if statement.subject == resource else statement
        for statement in sent
    ]
