"""The pages with which owners run a site, and on which users manage their own account."""

from quadkeep.web.pages.owning import (
    account,
    documents,
    importing,
    jobs,
    look,
    maintenance,
    maps,
    models,
    overview,
    people,
)

BLUEPRINTS = [
    module.routes for module in (account, documents, importing, jobs, look, maintenance, maps, models, overview, people)
]
