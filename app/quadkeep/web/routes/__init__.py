"""The blueprints, one for each group of routes."""

from quadkeep.web.routes import (
    accounts,
    files,
    harvest,
    home,
    importing,
    maintenance,
    members,
    oai,
    parts,
    reading,
    relations,
    schemas,
    search,
    sparql,
    workflow,
    writing,
)

BLUEPRINTS = [
    accounts.routes,
    files.routes,
    harvest.routes,
    home.routes,
    importing.routes,
    maintenance.routes,
    members.routes,
    oai.routes,
    parts.routes,
    reading.routes,
    relations.routes,
    schemas.routes,
    search.routes,
    sparql.routes,
    workflow.routes,
    writing.routes,
]
