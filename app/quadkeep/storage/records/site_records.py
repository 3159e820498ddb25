"""How the store holds the site: its base URL, workspaces, accounts, ontologies and shapes."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import datetime

from pyoxigraph import NamedNode

from quadkeep.errors import CannotStart
from quadkeep.model.accounts import Account, Key, Role, Workspace
from quadkeep.model.forms.resource_maps import ResourceMap
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.iris import Iris
from quadkeep.model.site import Document, Folder, Schema, Site
from quadkeep.rdf.terms import format_time
from quadkeep.rdf.vocabulary import QK, RDF, RDFS
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.nodes import Properties, describe, nodes_in
from quadkeep.storage.records.keys import By
from quadkeep.storage.records.projection import as_stored
from quadkeep.storage.records.resources import Records
from quadkeep.storage.sparql import Update

FORMAT_VERSION = 2

_STORE = graphs.internal("store")
_KINDS = {Folder.ONTOLOGIES: QK.OntologyDocument, Folder.SHAPES: QK.ShapesDocument}


def found(update: Update, base_url: str, at: datetime) -> None:
    update.insert(
        graphs.METADATA, describe(_STORE, {QK.formatVersion: FORMAT_VERSION, QK.baseUrl: base_url, QK.at: at})
    )


def restoring(*, is_under_way: bool) -> Update:
    """The update that sets or clears the mark of a restore."""
    update, mark = Update(), describe(_STORE, {QK.restoring: True})
    update.change(
        {graphs.METADATA: set() if is_under_way else mark}, {graphs.METADATA: mark if is_under_way else set()}
    )
    return update


def needs_upgrade(engine: Engine) -> bool:
    node = engine.nodes(graphs.METADATA, [_STORE])[_STORE]
    return node.number(QK.formatVersion) < FORMAT_VERSION or QK.upgrading in node


def upgrading(*, is_under_way: bool) -> Update:
    """The update that sets or clears the mark of an upgrade. The number rises first, to keep older releases out."""
    update, mark = Update(), describe(_STORE, {QK.upgrading: True})
    if is_under_way:
        old, new = (describe(_STORE, {QK.formatVersion: number}) for number in (1, FORMAT_VERSION))
        update.change({graphs.METADATA: old}, {graphs.METADATA: new | mark})
    else:
        update.change({graphs.METADATA: mark}, {})
    return update


def read_founding(engine: Engine) -> tuple[Iris, datetime] | None:
    """The base URL, and when the store was made. None for a new store."""
    node = engine.nodes(graphs.METADATA, [_STORE]).get(_STORE)
    if node and QK.restoring in node:
        raise CannotStart("A restore into this store did not finish. Empty it, and restore again.")
    if node and node.number(QK.formatVersion) > FORMAT_VERSION:
        raise CannotStart(
            f"The store has format version {node.number(QK.formatVersion)}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade Quadkeep."
        )
    return (Iris(node.text(QK.baseUrl)), node.time(QK.at)) if node else None


def write_changes(update: Update, old: Site, new: Site) -> None:
    iris, update.changes_site = new.iris, True
    for name in _differing(old.workspaces, new.workspaces):
        update.change(_workspace(old.workspaces.get(name), iris), _workspace(new.workspaces.get(name), iris))
    for name in _differing(old.accounts, new.accounts):
        update.change(_account(old.accounts.get(name)), _account(new.accounts.get(name)))
    for name in _differing(old.former_users, new.former_users):
        update.change(_former_users(name, old.former_users.get(name)), _former_users(name, new.former_users.get(name)))
    for kind in _differing(old.maps, new.maps):
        update.change(_map(kind, old.maps.get(kind)), _map(kind, new.maps.get(kind)))
    for folder in Folder:
        before, after = old.schema.folder(folder), new.schema.folder(folder)
        for name in _differing(before, after):
            update.change(_document(folder, before.get(name)), _document(folder, after.get(name)))
    if old.schema.ontologies != new.schema.ontologies:
        update.change(merged_ontology(old), merged_ontology(new))


def merged_ontology(site: Site) -> Graphs:
    """One graph for all ontologies, since each further graph in a dataset slows every query."""
    statements = (each for document in site.schema.ontologies.values() for each in document.statements)
    return {graphs.ONTOLOGY: as_stored(statements, site.iris)}


def _differing(old: Mapping[str, object], new: Mapping[str, object]) -> Iterable[str]:
    return [name for name in old.keys() | new.keys() if old.get(name) != new.get(name)]


def _workspace(workspace: Workspace | None, iris: Iris) -> Graphs:
    if workspace is None:
        return {}
    properties = {
        RDF.type: QK.Workspace,
        RDFS.label: workspace.label,
        QK.public: workspace.public,
        QK.wasPublic: workspace.was_public,
        QK.created: workspace.created,
    }
    return {graphs.METADATA: describe(iris.workspace(workspace.name), properties)}  # type: ignore[arg-type]


def _former_users(name: str, count: int | None) -> Graphs:
    if count is None:
        return {}
    node = graphs.internal("former-users", name)
    return {graphs.METADATA: describe(node, {RDF.type: QK.FormerUsers, QK.name: name, QK.count: count})}


def _document(folder: Folder, document: Document | None) -> Graphs:
    if document is None:
        return {}
    statements = describe(
        graphs.internal(folder.value, document.name),
        {
            RDF.type: _KINDS[folder],
            QK.name: document.name,
            QK.modified: document.stamp.at,
            QK.modifiedBy: document.stamp.by,
            QK.document: document.text,
            QK.relations: document.relations,
        },
    )
    return {graphs.DOCUMENTS: statements}


def _map(kind: str, resource_map: ResourceMap | None) -> Graphs:
    if resource_map is None:
        return {}
    text = json.dumps(asdict(resource_map), sort_keys=True)
    return {
        graphs.DOCUMENTS: describe(
            graphs.internal("map", kind), {RDF.type: QK.ResourceMap, QK.name: kind, QK.document: text}
        )
    }


def _account(account: Account | None) -> Graphs:
    if account is None:
        return {}
    node = graphs.internal("account", account.name)
    statements = describe(
        node,
        {
            RDF.type: QK.Account,
            QK.name: account.name,
            QK.passwordHash: account.password_hash,
            QK.administrator: account.administrator,
            QK.created: account.created,
        },
    )

    def add(kind: NamedNode, name: str, properties: dict[NamedNode, str | datetime | None]) -> None:
        part = NamedNode(f"{node.value}:{kind.value.partition('#')[2]}:{name}")
        statements.update(describe(part, {RDF.type: kind, QK.account: node, QK.name: name, **properties}))

    for workspace, role in account.roles.items():
        add(QK.Grant, workspace, {QK.role: str(role)})
    for workspace, times in account.moves.items():
        add(QK.Moves, workspace, {QK.times: " ".join(map(format_time, times))})
    for key in account.keys:
        add(
            QK.Key,
            key.id,
            {QK.sha256: key.digest, RDFS.label: key.label, QK.created: key.created, QK.expires: key.expires},
        )
    return {graphs.SECRETS: statements}


def read_site(engine: Engine, records: Records, iris: Iris) -> Site:
    def of_type(graph: NamedNode, kind: NamedNode) -> dict[NamedNode, Properties]:
        subjects = engine.select("subjects-with", graph=graph, predicate=RDF.type, values=[kind])
        return engine.nodes(graph, [subject for (subject,) in subjects])

    def documents(folder: Folder) -> dict[str, Document]:
        return {
            node.text(QK.name): Document(
                node.text(QK.name),
                node.text(QK.document),
                node.stamp(QK.modified, QK.modifiedBy),
                node.flag(QK.relations),
            )
            for node in of_type(graphs.DOCUMENTS, _KINDS[folder]).values()
        }

    workspaces = [
        Workspace(
            iris.workspace_name(iri.value),
            node.text(RDFS.label),
            node.flag(QK.public),
            node.flag(QK.wasPublic),
            node.time(QK.created) if QK.created in node else None,
        )
        for iri, node in of_type(graphs.METADATA, QK.Workspace).items()
    ]
    models = records.load_all(records.keyed(By.KIND.key(Kind.MODEL))).values()
    in_force = {
        each.iri: ContentModel(each.release.description) for each in models if each.release and not each.withdrawal
    }
    return Site(
        iris,
        {workspace.name: workspace for workspace in workspaces},
        {account.name: account for account in _read_accounts(nodes_in(engine.select_secret("accounts")))},
        Schema(documents(Folder.ONTOLOGIES), documents(Folder.SHAPES), in_force),
        {
            node.text(QK.name): ResourceMap(**json.loads(node.text(QK.document)))
            for node in of_type(graphs.DOCUMENTS, QK.ResourceMap).values()
        },
        {node.text(QK.name): node.number(QK.count) for node in of_type(graphs.METADATA, QK.FormerUsers).values()},
    )


def _read_accounts(nodes: Mapping[NamedNode, Properties]) -> Iterable[Account]:
    parts: dict[tuple[NamedNode, NamedNode], dict[str, Properties]] = {}
    for node in nodes.values():
        if QK.account in node:
            parts.setdefault((node.iri(QK.account), node.iri(RDF.type)), {})[node.text(QK.name)] = node
    for iri, node in nodes.items():
        if node.get(RDF.type) == QK.Account:
            grants, changes, keys = (parts.get((iri, kind), {}) for kind in (QK.Grant, QK.Moves, QK.Key))
            made = [
                Key(
                    id_,
                    key.text(QK.sha256),
                    key.text(RDFS.label),
                    key.time(QK.created),
                    key.time(QK.expires) if QK.expires in key else None,
                )
                for id_, key in keys.items()
            ]
            yield Account(
                name=node.text(QK.name),
                password_hash=node.text(QK.passwordHash),
                roles={workspace: Role[grant.text(QK.role).upper()] for workspace, grant in grants.items()},
                administrator=node.flag(QK.administrator),
                created=node.time(QK.created) if QK.created in node else None,
                keys=tuple(sorted(made, key=lambda key: key.created)),
                moves={
                    name: tuple(map(datetime.fromisoformat, each.text(QK.times).split()))
                    for name, each in changes.items()
                },
            )
