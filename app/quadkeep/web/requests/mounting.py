"""Serves a base URL that has a path, whether or not the proxy in front strips that path."""

from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask
from werkzeug.exceptions import HTTPException, NotFound

ALIAS = "/repository"
"""Each route of the API also answers under this path."""


def mounted(app: Flask, base_url: str) -> WSGIApplication:
    prefix, routes = urlsplit(base_url).path, app.url_map.bind("")

    def is_route(path: str) -> bool:
        try:
            routes.match(path)
        except HTTPException as error:
            return not isinstance(error, NotFound)
        return True

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        # Under a base path such as /admin, a path that the proxy has stripped can start with it too.
        if f"{path}/".startswith(f"{prefix}/") and (prefix == ALIAS or not is_route(path)):
            environ["SCRIPT_NAME"], environ["PATH_INFO"] = prefix, path.removeprefix(prefix) or "/"
        return app(environ, start_response)

    return application if prefix else app
