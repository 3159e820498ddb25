"""What the preconditions of each write are compared with.

A write to a resource carries a `Guard` into its transaction. The routes here carry none, so they are checked first.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from flask import Response, current_app, request

from quadkeep.errors import NotFound
from quadkeep.model.schema import Folder
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository, this_request
from quadkeep.web.requests.preconditions import check_write, guard_from_headers, is_conditional_write, tag_of

_GUARDED = (
    "curating",
    "editing.update",
    "editing_pages",
    "files",
    "graph_store",
    "members",
    "parts",
    "sparql",
    "workflow.push",
)
"""The blueprints and endpoints that hand a `Guard` to their service."""
_ABOUT_A_RESOURCE = ("identifiers", "workflow")
_TAGGED_BY_CONTENT = ("accounts", "appearance", "attributes", "contexts", "maps")
_SETTINGS = (*_TAGGED_BY_CONTENT, "administration", "document_pages", "look", "map_pages", "schemas")

# Makes one step of checking a setting and changing it. A site has one writing process.
_changing_settings = threading.Lock()


@contextmanager
def preconditions_held() -> Iterator[None]:
    """Surrounds a write, and refuses it if a precondition fails."""
    # Without a login the route refuses the write, and that answer comes before a failed precondition.
    is_checked = is_conditional_write() and bool(caller().name) and not _is_among(_GUARDED)
    changes_setting = bool(caller().name) and _is_among(_SETTINGS)
    lock = _changing_settings if changes_setting else nullcontext()
    with lock:
        if is_checked:
            _check()
        yield


def tag_setting(response: Response) -> None:
    """Gives the answer to a read of a setting, such as an account or a map, the ETag that can guard a change of it."""
    if _is_among(_TAGGED_BY_CONTENT):
        response.set_etag(tag_of(response.get_data()))


def _is_among(names: tuple[str, ...]) -> bool:
    """Whether the route, or its blueprint, has one of the names."""
    endpoint = (this_request().endpoint or "").removeprefix("repository-")
    return endpoint in names or endpoint.partition(".")[0] in names


def _check() -> None:
    path = request.view_args or {}
    if _is_among(_ABOUT_A_RESOURCE) and (iri := arguments().iri("uri")):
        repository().editing.check(caller(), iri, guard_from_headers())
    elif _is_among(("schemas",)) and "name" in path:
        _check_document(Folder(path["folder"]), path["name"])
    elif _is_among(("maps",)):
        _check_map_entry(path)
    elif request.method != "POST" and (read := _read_of_same_address()):
        try:
            tags = [tag_of(read().get_data())]
        except NotFound:
            _check_absent()
        else:
            check_write(tags)
    elif guard_from_headers().tags is not None:
        check_write([])


def _check_document(folder: Folder, name: str) -> None:
    repository().editing.require_administrator(caller(), f"change the {folder.value}")
    try:
        document = repository().schemas.get(folder, name)
    except NotFound:
        _check_absent()
    else:
        check_write([tag_of(document.text.encode())], document.stamp.at)


def _check_map_entry(path: dict[str, str]) -> None:
    """An entry cannot be read alone, so the ETag of its whole map guards it."""
    whole = repository().maps.get(caller(), path["kind"])
    if "key" in path:
        exists = path["key"] in whole.keys
    elif "scope" in path:
        exists = path["scope"] in whole.rules
    else:
        exists = bool(whole.builder)
    read: Callable[..., Response] = current_app.view_functions["maps.whole_map"]  # type: ignore[assignment]
    tag = tag_of(read(kind=path["kind"]).get_data())
    if exists:
        check_write([tag])
    elif tag not in (guard_from_headers().tags or ()):
        _check_absent()


def _check_absent() -> None:
    # Deleting what is not there is 404, whatever the preconditions.
    if request.method != "DELETE":
        check_write(None)


def _read_of_same_address() -> Callable[[], Response] | None:
    routes = current_app.url_map.bind("")
    if not routes.test(request.path, "GET"):
        return None
    endpoint, path = routes.match(request.path, "GET")
    return lambda: current_app.make_response(current_app.view_functions[endpoint](**path))  # type: ignore[arg-type]
