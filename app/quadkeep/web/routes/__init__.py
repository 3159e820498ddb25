"""The API. A route unpacks a request, calls a service and formats the answer."""

from quadkeep.web.oai import routes as oai
from quadkeep.web.routes.administration import accounts, appearance, contexts, maintenance, maps, schemas
from quadkeep.web.routes.reading import (
    about,
    addresses,
    citations,
    crawling,
    forms,
    harvest,
    parts,
    relations,
    resources,
    search,
    sparql,
)
from quadkeep.web.routes.writing import (
    attributes,
    editing,
    files,
    graph_store,
    identifiers,
    importing,
    members,
    workflow,
)

_READING = (about, addresses, citations, crawling, forms, harvest, oai, parts, relations, resources, search, sparql)
_WRITING = (attributes, editing, files, graph_store, identifiers, importing, members, workflow)
_ADMINISTRATION = (accounts, appearance, contexts, maintenance, maps, schemas)
BLUEPRINTS = [module.routes for module in (*_READING, *_WRITING, *_ADMINISTRATION)]
