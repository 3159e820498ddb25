"""How the store holds the site: workspaces, accounts, ontologies, shapes, contexts, resource maps, look and layout."""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Mapping
from dataclasses import asdict

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Workspace
from quadkeep.model.forms.resource_maps import ResourceMap
from quadkeep.model.layout import CurrentView, Layout, Republishing
from quadkeep.model.look import Logo, Look
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.iris import Iris
from quadkeep.model.schema import Document, Folder, Schema
from quadkeep.model.site import Site
from quadkeep.rdf.normal_forms import as_stored
from quadkeep.rdf.reading.contexts import ContextDocument, Contexts
from quadkeep.rdf.vocabulary import QK, RDF, RDFS
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.nodes import Properties, Value, describe
from quadkeep.storage.records.accounts import account_record, read_accounts
from quadkeep.storage.records.keys import By
from quadkeep.storage.records.resources import Records
from quadkeep.storage.sparql import Update

_KINDS = {Folder.ONTOLOGIES: QK.OntologyDocument, Folder.SHAPES: QK.ShapesDocument}
_LAYOUT = graphs.internal("site", "layout")
_REPUBLISHING = graphs.internal("site", "republishing")


def write_changes(update: Update, old: Site, new: Site) -> None:
    """Adds to the update each record in which the two sites differ."""
    iris = new.iris
    update.changes_site = True
    for name in _differing(old.workspaces, new.workspaces):
        update.change(
            _workspace_record(old.workspaces.get(name), iris), _workspace_record(new.workspaces.get(name), iris)
        )
    for name in _differing(old.accounts, new.accounts):
        update.change(account_record(old.accounts.get(name)), account_record(new.accounts.get(name)))
    for name in _differing(old.former_users, new.former_users):
        update.change(
            _former_users_record(name, old.former_users.get(name)),
            _former_users_record(name, new.former_users.get(name)),
        )
    for kind in _differing(old.maps, new.maps):
        update.change(_map_record(kind, old.maps.get(kind)), _map_record(kind, new.maps.get(kind)))
    for address in _differing(old.contexts.added, new.contexts.added):
        update.change(_context_record(address, old.contexts), _context_record(address, new.contexts))
    update.change(_layout_record(old), _layout_record(new))
    if old.republishing != new.republishing:
        update.change(_republishing_record(old.republishing), _republishing_record(new.republishing))
    if old.look != new.look:
        update.change(_look_record(old.look), _look_record(new.look))
    for folder in Folder:
        before, after = old.schema.folder(folder), new.schema.folder(folder)
        for name in _differing(before, after):
            update.change(_document_record(folder, before.get(name)), _document_record(folder, after.get(name)))
    if old.schema.ontologies != new.schema.ontologies:
        update.change(merged_ontology(old), merged_ontology(new))


def merged_ontology(site: Site) -> Graphs:
    """One graph for all ontologies, since each further graph in a dataset slows every query."""
    text = "".join(document.text for document in site.schema.ontologies.values())
    return {graphs.ONTOLOGY: as_stored(text, site.iris.blank_nodes)}


def _differing(old: Mapping[str, object], new: Mapping[str, object]) -> Iterable[str]:
    return [name for name in old.keys() | new.keys() if old.get(name) != new.get(name)]


def _workspace_record(workspace: Workspace | None, iris: Iris) -> Graphs:
    if workspace is None:
        return {}
    properties: dict[NamedNode, Value] = {
        RDF.type: QK.Workspace,
        RDFS.label: workspace.label,
        QK.public: workspace.public,
        QK.wasPublic: workspace.was_public,
        QK.created: workspace.created,
    }
    return {graphs.METADATA: describe(iris.workspace(workspace.name), properties)}


def _former_users_record(name: str, count: int | None) -> Graphs:
    if count is None:
        return {}
    node = graphs.internal("former-users", name)
    return {graphs.METADATA: describe(node, {RDF.type: QK.FormerUsers, QK.name: name, QK.count: count})}


def _document_record(folder: Folder, document: Document | None) -> Graphs:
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


def _map_record(kind: str, resource_map: ResourceMap | None) -> Graphs:
    if resource_map is None:
        return {}
    text = json.dumps(asdict(resource_map), sort_keys=True)
    node = graphs.internal("map", kind)
    return {graphs.DOCUMENTS: describe(node, {RDF.type: QK.ResourceMap, QK.name: kind, QK.document: text})}


def _context_record(address: str, contexts: Contexts) -> Graphs:
    if address not in contexts.added:
        return {}
    node, text = graphs.internal("context", graphs.key_of(address)), contexts.added[address].text
    return {graphs.DOCUMENTS: describe(node, {RDF.type: QK.ContextDocument, QK.name: address, QK.document: text})}


def _look_record(look: Look) -> Graphs:
    if look == Look():
        return {}
    fields = asdict(look)
    if look.logo:
        fields["logo"]["content"] = b64encode(look.logo.content).decode()
    properties: dict[NamedNode, Value] = {RDF.type: QK.SiteLook, QK.document: json.dumps(fields, sort_keys=True)}
    return {graphs.DOCUMENTS: describe(graphs.internal("site", "look"), properties)}


def _layout_record(site: Site) -> Graphs:
    properties: dict[NamedNode, Value] = {
        QK.currentView: str(site.layout.current_view),
        QK.inferredTypes: site.layout.inferred_types,
        QK.ontologiesChanged: site.ontologies_changed,
    }
    return {graphs.PRIVATE: describe(_LAYOUT, properties) if site.layout != Layout() else set()}


def _republishing_record(republishing: Republishing | None) -> Graphs:
    if republishing is None:
        return {}
    return {graphs.PRIVATE: describe(_REPUBLISHING, {QK.document: json.dumps(asdict(republishing), sort_keys=True)})}


def read_site(engine: Engine, records: Records, iris: Iris) -> Site:
    layout = engine.nodes(graphs.PRIVATE, [_LAYOUT]).get(_LAYOUT, Properties())
    workspaces = _read_workspaces(engine, iris)
    models = _read_models_in_force(records)
    return Site(
        iris=iris,
        workspaces={workspace.name: workspace for workspace in workspaces},
        accounts={account.name: account for account in read_accounts(engine)},
        schema=Schema(_read_documents(engine, Folder.ONTOLOGIES), _read_documents(engine, Folder.SHAPES), models),
        maps=_read_maps(engine),
        contexts=_read_contexts(engine),
        former_users=_read_former_users(engine),
        look=_read_look(engine),
        layout=Layout(CurrentView(layout.text(QK.currentView)), layout.flag(QK.inferredTypes)) if layout else Layout(),
        ontologies_changed=layout.time(QK.ontologiesChanged) if QK.ontologiesChanged in layout else None,
        republishing=_read_republishing(engine),
    )


def _read_republishing(engine: Engine) -> Republishing | None:
    for text in engine.texts([_REPUBLISHING], QK.document, graphs.PRIVATE).values():
        fields = json.loads(text)
        former = fields.pop("former_layout")
        return Republishing(
            former_layout=Layout(CurrentView(former["current_view"]), former["inferred_types"]), **fields
        )
    return None


def _read_workspaces(engine: Engine, iris: Iris) -> list[Workspace]:
    return [
        Workspace(
            name=iris.workspace_name(iri.value),
            label=node.text(RDFS.label),
            public=node.flag(QK.public),
            was_public=node.flag(QK.wasPublic),
            created=node.time(QK.created) if QK.created in node else None,
        )
        for iri, node in _nodes_of_type(engine, graphs.METADATA, QK.Workspace).items()
    ]


def _read_models_in_force(records: Records) -> dict[NamedNode, ContentModel]:
    models = records.load_all(records.keyed(By.KIND.key(Kind.MODEL))).values()
    return {
        model.iri: ContentModel(model.release.description) for model in models if model.release and not model.withdrawal
    }


def _read_documents(engine: Engine, folder: Folder) -> dict[str, Document]:
    documents = {}
    for node in _nodes_of_type(engine, graphs.DOCUMENTS, _KINDS[folder]).values():
        name, stamp = node.text(QK.name), node.stamp(QK.modified, QK.modifiedBy)
        documents[name] = Document(name, node.text(QK.document), stamp, node.flag(QK.relations))
    return documents


def _read_maps(engine: Engine) -> dict[str, ResourceMap]:
    nodes = _nodes_of_type(engine, graphs.DOCUMENTS, QK.ResourceMap).values()
    return {node.text(QK.name): ResourceMap(**json.loads(node.text(QK.document))) for node in nodes}


def _read_contexts(engine: Engine) -> Contexts:
    nodes = _nodes_of_type(engine, graphs.DOCUMENTS, QK.ContextDocument).values()
    return Contexts({node.text(QK.name): ContextDocument(node.text(QK.document)) for node in nodes})


def _read_look(engine: Engine) -> Look:
    for node in _nodes_of_type(engine, graphs.DOCUMENTS, QK.SiteLook).values():
        fields = json.loads(node.text(QK.document))
        if logo := fields["logo"]:
            fields["logo"] = Logo(logo["media_type"], b64decode(logo["content"]))
        return Look(**fields)
    return Look()


def _read_former_users(engine: Engine) -> dict[str, int]:
    nodes = _nodes_of_type(engine, graphs.METADATA, QK.FormerUsers).values()
    return {node.text(QK.name): node.number(QK.count) for node in nodes}


def _nodes_of_type(engine: Engine, graph: NamedNode, kind: NamedNode) -> dict[NamedNode, Properties]:
    rows = engine.select("subjects-with", graph=graph, predicate=RDF.type, values=[kind])
    return engine.nodes(graph, [subject for subject, _ in rows])
