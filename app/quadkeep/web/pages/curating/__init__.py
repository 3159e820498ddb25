"""The pages for editors and curators: the queue, a resource's history, and all that can be managed about it."""

from flask import Blueprint

from quadkeep.web.pages.curating import (
    contents,
    files,
    history,
    identifier,
    managing,
    members,
    quality,
    queue,
    records,
    relations,
    surrogates,
    wording,
)

routes = Blueprint("curating", __name__)

_TEMPLATE_FUNCTIONS = {**managing.TEMPLATE_FUNCTIONS, **wording.TEMPLATE_FUNCTIONS}

for _module in (
    contents,
    files,
    history,
    identifier,
    managing,
    members,
    quality,
    queue,
    records,
    relations,
    surrogates,
):
    routes.register_blueprint(_module.routes)
routes.record_once(lambda state: state.app.jinja_env.globals.update(_TEMPLATE_FUNCTIONS))
