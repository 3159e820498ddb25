"""The named documents that hold ontologies and shapes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import INFO, WARNING, Conflict, Finding, Invalid, Malformed, NotFound, OverLimit
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.iris import check_name, with_new_blank_nodes
from quadkeep.model.resources.relations import Relation
from quadkeep.model.resources.resource import Stamp
from quadkeep.model.schema import Document, Folder, Schema, built_in
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.rdf.tables import Row, Table
from quadkeep.rdf.terms import time_literal
from quadkeep.rdf.writing import n_triples
from quadkeep.services.administration.document_names import named_after_files
from quadkeep.services.administration.imports import unloaded_imports
from quadkeep.services.administration.modelling import Conformance, Modelling
from quadkeep.services.jobs import Progress
from quadkeep.services.service import Service
from quadkeep.shacl.validation import faults_in_shapes, missing_shapes
from quadkeep.storage.records.keys import By
from quadkeep.storage.transactions.transaction import Transaction


@dataclass(frozen=True)
class LoadedDocument:
    name: str
    file: str | None
    statements: int
    is_new: bool


@dataclass(frozen=True)
class Loaded:
    documents: Sequence[LoadedDocument]
    warnings: Sequence[Finding]
    schema: Schema
    trial: Conformance | None = None
    """For a dry run, which stored resources would fail."""


class _Incoming(NamedTuple):
    name: str
    file: str | None
    text: str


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
        dry_run: bool = False,
    ) -> Loaded:
        """Takes effect at once. What it hides or shows is republished in the same commit."""
        self._access(caller).require_administrator(f"change the {folder.value}")
        dropped: list[Finding] = []
        text = self._read(folder, check_name(name, "document"), source, dropped)
        if not text:
            raise Malformed(f"The document has no statements. To remove {name!r}, use DELETE.")
        incoming = [_Incoming(name, None, text)]
        loaded = self._save(caller, folder, incoming, dropped, strict=strict, relations=relations, dry_run=dry_run)
        return next(event for event in self._tried(caller, loaded) if isinstance(event, Loaded)) if dry_run else loaded

    def load(
        self,
        caller: Caller,
        folder: Folder,
        sources: Sequence[Source],
        *,
        strict: bool = False,
        relations: bool | None = None,
        dry_run: bool = False,
    ) -> Iterator[Progress | Loaded]:
        """Puts each file under its own name, in one commit. So a property that moves between files stays hidden."""
        self._access(caller).require_administrator(f"change the {folder.value}")
        named = named_after_files(sources)

        def work() -> Iterator[Progress | Loaded]:
            incoming: list[_Incoming] = []
            dropped: list[Finding] = []
            try:
                for name, source in named.items():
                    text = self._read(folder, name, source, dropped)
                    if not text:
                        raise Malformed(f"{source.name} has no statements.")
                    incoming.append(_Incoming(name, source.name, text))
                    yield Progress("Reading files", len(incoming), len(named))
                yield Progress("Applying them to the site", 0)
                loaded = self._save(
                    caller, folder, incoming, dropped, strict=strict, relations=relations, dry_run=dry_run
                )
            except (Conflict, Invalid, Malformed, OverLimit) as refusal:
                refusal.args = (f"{refusal} Nothing was loaded.",)
                raise
            yield from self._tried(caller, loaded) if dry_run else [loaded]

        return work()

    def _tried(self, caller: Caller, loaded: Loaded) -> Iterator[Progress | Loaded]:
        for event in Modelling(self._store).validating(caller, loaded.schema):
            yield event if isinstance(event, Progress) else replace(loaded, trial=event)

    def delete(self, caller: Caller, folder: Folder, name: str) -> list[Finding]:
        """Returns warnings of what this does to stored resources."""
        with self._administering(caller, f"change the {folder.value}") as change:
            self.get(folder, name)
            _set_documents(change, folder, {name: None})
            faults = _faults_brought_by([], change.before.site.schema, change.site.schema)
            return [*(faults if folder is Folder.SHAPES else ()), *_consequences(change)]

    def _read(self, folder: Folder, name: str, source: Source, dropped: list[Finding]) -> str:
        """The document as N-Triples. What makes no statement is added to `dropped`."""
        address = NamedNode(f"{self._store.iris.base}/{folder.value}/{name}")
        statements = read_triples(replace(source, max_statements=None), address, dropped, describes_this=False)
        return n_triples(with_new_blank_nodes(list(dict.fromkeys(statements))))

    def _save(
        self,
        caller: Caller,
        folder: Folder,
        incoming: Sequence[_Incoming],
        dropped: Sequence[Finding],
        *,
        strict: bool,
        relations: bool | None,
        dry_run: bool,
    ) -> Loaded:
        if dry_run and folder is not Folder.SHAPES:
            raise Malformed("This route has no dry run, so nothing was done. Leave `dry_run` out to do it for real.")
        with self._administering(caller, f"change the {folder.value}", dry_run=dry_run) as change:
            before, stamp = change.site.schema, Stamp(change.now, change.site.user_iri(caller.name or ""))
            documents, loaded = {}, []
            for name, file, text in incoming:
                old = before.folder(folder).get(name)
                for_relations = bool(old and old.relations) if relations is None else relations
                documents[name] = Document(name, text, stamp, for_relations)
                loaded.append(LoadedDocument(name, file, text.count("\n"), is_new=old is None))
            _set_documents(change, folder, documents)
            faults = list(_faults_brought_by(loaded, before, change.site.schema)) if folder is Folder.SHAPES else []
            faults += unloaded_imports(documents.values(), change.site)
            if strict and folder is Folder.SHAPES and (grave := [fault for fault in faults if fault.severity != INFO]):
                raise Invalid(grave)
            return Loaded(loaded, [*dropped, *faults, *_consequences(change)], change.site.schema)


def _faults_brought_by(loaded: Sequence[LoadedDocument], before: Schema, after: Schema) -> Iterator[Finding]:
    """The faults in the documents' own shapes, each with the name of its file, and those that they cause in others."""
    known = set(faults_in_shapes(before))
    files: dict[object, str | None] = {
        statement.subject: document.file for document in loaded for statement in after.shapes[document.name].statements
    }
    for fault in faults_in_shapes(after):
        if file := files.get(fault.node):
            yield replace(fault, message=f"{file}: {fault.message}")
        elif fault.node in files or fault not in known:
            yield fault


def _set_documents(change: Transaction, folder: Folder, documents: Mapping[str, Document | None]) -> None:
    """Adds, replaces or, for None, removes documents. Nothing that relations or models rely on can be taken away."""
    before = change.site.schema
    for name, document in documents.items():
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
