"""Tells a SPARQL Update from the other requests that /sparql and /update take."""

from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import this_request

_MEDIA_TYPE = "application/sparql-update"


def is_sparql_update() -> bool:
    asked = this_request()
    if asked.method != "POST":
        return False
    has_media_type = asked.environ.get("CONTENT_TYPE", "").partition(";")[0].strip().lower() == _MEDIA_TYPE
    return has_media_type or arguments().text("update") is not None
