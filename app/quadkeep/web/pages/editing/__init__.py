"""The pages on which a resource is created, copied and edited in a form."""

from quadkeep.web.pages.editing import edit, new, reports

BLUEPRINTS = [module.routes for module in (edit, new, reports)]
