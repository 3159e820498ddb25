"""The named documents that hold ontologies and shapes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import WARNING, Conflict, Finding, Invalid, Malformed, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.iris import check_name, with_new_blank_nodes
from quadkeep.model.resources.relations import Relation
from quadkeep.model.resources.resource import Stamp
from quadkeep.model.schema import Document, Folder, Schema, built_in
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.rdf.tables import Row, Table
from quadkeep.rdf.terms import time_literal
from quadkeep.rdf.writing import n_triples
from quadkeep.services.service import Service
from quadkeep.shacl.validation import faults_in_shapes, missing_shapes
from quadkeep.storage.records.keys import By
from quadkeep.storage.transactions.transaction import Transaction


@dataclass(frozen=True)
class Loaded:
    is_new: bool
    statements: int
    warnings: Sequence[Finding]


class Schemas(Service):
    def vocabulary(self) -> Sequence[Triple]:
        return built_in("quadkeep")

    def documents(self, folder: Folder) -> list[Document]:
        return [document for _, document in sorted(self._store.site.schema.folder(folder).items())]

    def listing(self, folder: Folder) -> Table:
        site = self._store.site
        rows: list[Row] = [
            [
                Literal(name),
                NamedNode(f"{site.iris.base}/{folder.value}/{name}"),
                Literal(document.text.count("\n")),
                time_literal(document.stamp.at),
            ]
            for name, document in sorted(site.schema.folder(folder).items())
        ]
        return Table(["name", "document", "statements", "modified"], rows)

    def get(self, folder: Folder, name: str) -> Document:
        if document := self._store.site.schema.folder(folder).get(name):
            return document
        raise NotFound(f"There is no document {name!r} among the {folder.value}.")

    def put(
        self,
        caller: Caller,
        folder: Folder,
        name: str,
        source: Source,
        *,
        strict: bool = False,
        relations: bool | None = None,
    ) -> Loaded:
        """Takes effect at once. What it hides or shows is republished in the same commit."""
        doing, access = f"change the {folder.value}", self._access(caller)
        access.require_administrator(doing)
        address = NamedNode(f"{access.site.iris.base}/{folder.value}/{check_name(name, 'document')}")
        dropped: list[Finding] = []
        statements = list(dict.fromkeys(read_triples(replace(source, max_statements=None), address, dropped)))
        if not statements:
            raise Malformed(f"The document has no statements. To remove {name!r}, use DELETE.")
        text = n_triples(with_new_blank_nodes(statements))
        with self._administering(caller, doing) as change:
            before = change.site.schema
            old = before.folder(folder).get(name)
            for_relations = bool(old and old.relations) if relations is None else relations
            document = Document(name, text, Stamp(change.now, access.user), for_relations)
            _set_document(change, folder, name, document)
            warnings = _faults_brought_by(document, before, change.site.schema) if folder is Folder.SHAPES else []
            if strict and warnings:
                raise Invalid(warnings)
            return Loaded(
                name not in before.folder(folder), len(statements), [*dropped, *warnings, *_consequences(change)]
            )

    def delete(self, caller: Caller, folder: Folder, name: str) -> list[Finding]:
        """Returns warnings of what this does to stored resources."""
        with self._administering(caller, f"change the {folder.value}") as change:
            self.get(folder, name)
            _set_document(change, folder, name, None)
            return list(_consequences(change))


def _faults_brought_by(document: Document, before: Schema, after: Schema) -> list[Finding]:
    """The faults in the document's own shapes, and those that it causes in others."""
    known = set(faults_in_shapes(before))
    subjects = {statement.subject for statement in document.statements}
    return [fault for fault in faults_in_shapes(after) if fault.node in subjects or fault not in known]


def _set_document(change: Transaction, folder: Folder, name: str, document: Document | None) -> None:
    """Adds, replaces or, for None, removes a document. Nothing that relations or models rely on can be taken away."""
    before = change.site.schema
    change.site = change.site.with_document(folder, name, document)
    after = change.site.schema
    for predicate in sorted(before.predicates.keys() - after.predicates.keys(), key=str):
        if any(change.keyed(By.PREDICATE.key(predicate))):
            raise Conflict(f"Relations use the predicate {predicate}, so it cannot be removed.")
    lost_terms = {By.OBJECT.key(term) for term in before.ontology.terms - after.ontology.terms}
    for tag in map(change.load, sorted(change.keyed_any(lost_terms), key=str)):
        if tag and tag.tags_with_term:
            term = Relation.of(tag.current.description).object.target
            raise Conflict(f"Tags use the term {term}, so it cannot be removed. GET /relations?object= lists them.")
    if folder is Folder.SHAPES:
        for model in after.models.values():
            if faults := missing_shapes(model, after):
                shape = faults[0].value
                raise Conflict(f"The content model {model.iri} needs the shape {shape}, so it cannot be removed.")


def _consequences(change: Transaction) -> Iterator[Finding]:
    """Warns of what a change of the ontologies does to the resources that are stored."""
    before, after = change.before.site.ontology, change.site.ontology
    for class_ in sorted(before.embedded_classes ^ after.embedded_classes, key=str):
        if any(change.keyed(By.LINK.key(class_))):
            state = "now" if class_ in after.embedded_classes else "no longer"
            message = (
                f"This class is {state} embedded, and stored data uses it. "
                "Writes to that data may be refused until you run `quadkeep migrate`."
            )
            yield Finding(class_, message, severity=WARNING)
    for property_ in sorted(before.hidden_properties - after.hidden_properties, key=str):
        if change.records.using([property_]):
            message = (
                "This property is no longer hidden. Its values show to all who may read the releases that have it."
            )
            yield Finding(property_, message, severity=WARNING)
