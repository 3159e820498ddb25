"""The pages for people. They call the same services as the API."""

from flask import Flask
from flask_bootstrap import Bootstrap5

from quadkeep.web.pages import assets, curating, editing, owning, picking, querying, support
from quadkeep.web.pages.reading import catalogue, ontology, wording


def register(app: Flask) -> None:
    Bootstrap5(app)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals.update(support.TEMPLATE_FUNCTIONS)
    app.jinja_env.globals.update(wording.TEMPLATE_FUNCTIONS)
    for module in (assets, curating, catalogue, ontology, picking, querying):
        app.register_blueprint(module.routes)
    for blueprint in (*editing.BLUEPRINTS, *owning.BLUEPRINTS):
        app.register_blueprint(blueprint)
