"""All that holds for the whole repository, as one immutable value that each commit replaces."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Self, TypeVar

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Account, Key, Workspace
from quadkeep.model.forms.resource_maps import ResourceMap
from quadkeep.model.layout import Layout, Republishing
from quadkeep.model.look import Look
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.content_models import ContentModel
from quadkeep.model.resources.iris import Iris, check_name
from quadkeep.model.schema import Document, Folder, Schema
from quadkeep.rdf.reading.contexts import PUBLISHED_ONLY, ContextDocument, Contexts
from quadkeep.rdf.terms import parse_iri

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Site:
    iris: Iris
    workspaces: Mapping[str, Workspace] = field(default_factory=dict)
    accounts: Mapping[str, Account] = field(default_factory=dict)
    schema: Schema = field(default_factory=Schema)
    maps: Mapping[str, ResourceMap] = field(default_factory=dict)
    contexts: Contexts = PUBLISHED_ONLY
    former_users: Mapping[str, int] = field(default_factory=dict)
    """For each name, the number of deleted users who had it."""
    look: Look = field(default_factory=Look)
    layout: Layout = field(default_factory=Layout)
    ontologies_changed: datetime | None = None
    """When inferred types may last have changed for any resource."""
    republishing: Republishing | None = None

    @property
    def ontology(self) -> Ontology:
        return self.schema.ontology

    @cached_property
    def key_holders(self) -> Mapping[str, tuple[str, Key]]:
        """Each bearer key with its user's name, by its digest."""
        return {key.digest: (name, key) for name, account in self.accounts.items() for key in account.keys}

    def user_iri(self, name_or_iri: str) -> NamedNode:
        """A name stands for the user who has it now, or who will get it next."""
        if ":" in name_or_iri:
            return parse_iri(name_or_iri, "A user")
        return self.iris.user(check_name(name_or_iri, "user"), self.former_users.get(name_or_iri, 0))

    def account_of(self, user: NamedNode) -> Account | None:
        account = self.accounts.get(self.iris.user_name(user.value))
        return account if account and self.user_iri(account.name) == user else None

    def workspace_of(self, iri: NamedNode) -> Workspace | None:
        return self.workspaces.get(self.iris.workspace_name(iri.value))

    def is_public(self, workspace: str) -> bool:
        return workspace in self.workspaces and self.workspaces[workspace].public

    def with_workspace(self, name: str, workspace: Workspace | None) -> Self:
        return replace(self, workspaces=_with(self.workspaces, name, workspace))

    def with_account(self, name: str, account: Account) -> Self:
        return replace(self, accounts=_with(self.accounts, name, account))

    def without_account(self, name: str) -> Self:
        former_users = _with(self.former_users, name, self.former_users.get(name, 0) + 1)
        return replace(self, accounts=_with(self.accounts, name, None), former_users=former_users)

    def with_document(self, folder: Folder, name: str, document: Document | None) -> Self:
        documents = _with(self.schema.folder(folder), name, document)
        if folder is Folder.SHAPES:
            return replace(self, schema=replace(self.schema, shapes=documents))
        return replace(self, schema=replace(self.schema, ontologies=documents))

    def with_context(self, address: str, document: ContextDocument | None) -> Self:
        return replace(self, contexts=Contexts(_with(self.contexts.added, address, document)))

    def with_map(self, kind: str, resource_map: ResourceMap | None) -> Self:
        return replace(self, maps=_with(self.maps, kind, resource_map))

    def with_model(self, iri: NamedNode, model: ContentModel | None) -> Self:
        if self.schema.models.get(iri) == model:
            return self
        return replace(self, schema=replace(self.schema, models=_with(self.schema.models, iri, model)))


def _with(mapping: Mapping[_Key, _Value], name: _Key, value: _Value | None) -> Mapping[_Key, _Value]:
    """A copy with `value` as its last entry, or without the name if `value` is None."""
    changed = dict(mapping)
    changed.pop(name, None)
    if value is not None:
        changed[name] = value
    return changed
