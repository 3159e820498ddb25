"""All that holds for the whole repository, as one immutable value that each commit replaces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cache, cached_property
from hashlib import sha256
from typing import Self, TypeVar

from pyoxigraph import Triple

from quadkeep import bundled
from quadkeep.model.accounts import Account, Workspace
from quadkeep.model.iris import Iris
from quadkeep.model.ontology import Ontology
from quadkeep.model.resource import Stamp
from quadkeep.rdf.parsing import Source, read_stored, read_triples

_Value = TypeVar("_Value")


class Folder(Enum):
    ONTOLOGIES = "ontologies"
    SHAPES = "shapes"


@dataclass(frozen=True)
class Document:
    """An ontology or a set of shapes, as exact N-Triples."""

    name: str
    text: str
    stamp: Stamp

    @cached_property
    def statements(self) -> Sequence[Triple]:
        return read_stored(self.text)

    @cached_property
    def digest(self) -> str:
        return sha256(self.text.encode()).hexdigest()


@cache
def own_vocabulary() -> Sequence[Triple]:
    return read_triples(Source.of_file(bundled.ONTOLOGY / "quadkeep.ttl"))


@dataclass(frozen=True, eq=False)
class Schema:
    """The ontologies and the shapes."""

    ontologies: Mapping[str, Document] = field(default_factory=dict)
    shapes: Mapping[str, Document] = field(default_factory=dict)

    @cached_property
    def ontology(self) -> Ontology:
        loaded = (statement for document in self.ontologies.values() for statement in document.statements)
        return Ontology([*own_vocabulary(), *loaded])

    def folder(self, folder: Folder) -> Mapping[str, Document]:
        return self.ontologies if folder is Folder.ONTOLOGIES else self.shapes


@dataclass(frozen=True, eq=False)
class Site:
    iris: Iris
    workspaces: Mapping[str, Workspace] = field(default_factory=dict)
    accounts: Mapping[str, Account] = field(default_factory=dict)
    schema: Schema = field(default_factory=Schema)

    @property
    def ontology(self) -> Ontology:
        return self.schema.ontology

    @cached_property
    def key_holders(self) -> Mapping[str, str]:
        """User names by the digests of their bearer keys."""
        return {key.digest: name for name, account in self.accounts.items() for key in account.keys}

    def is_public(self, workspace: str) -> bool:
        return workspace in self.workspaces and self.workspaces[workspace].public

    def with_workspace(self, name: str, workspace: Workspace | None) -> Self:
        return replace(self, workspaces=_with(self.workspaces, name, workspace))

    def with_account(self, name: str, account: Account | None) -> Self:
        return replace(self, accounts=_with(self.accounts, name, account))

    def with_document(self, folder: Folder, name: str, document: Document | None) -> Self:
        documents = _with(self.schema.folder(folder), name, document)
        return replace(self, schema=replace(self.schema, **{folder.value: documents}))


def _with(mapping: Mapping[str, _Value], name: str, value: _Value | None) -> Mapping[str, _Value]:
    changed = {key: each for key, each in mapping.items() if key != name}
    return changed if value is None else {**changed, name: value}
