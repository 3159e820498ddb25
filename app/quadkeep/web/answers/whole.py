"""The answers to the commonest requests, without the work that Werkzeug does for other kinds of answer."""

import re
from wsgiref.types import WSGIEnvironment

from flask import Response
from werkzeug.datastructures import Headers

_PLAIN_ADDRESS = re.compile(r"[\w.~:/?=&%-]*", re.ASCII)


class WholeResponse(Response):
    """An answer whose body is at hand."""

    def __init__(self, body: bytes, content_type: str) -> None:
        super().__init__([body], content_type=content_type)
        self.headers.add("Content-Length", str(len(body)))

    def get_wsgi_headers(self, environ: WSGIEnvironment) -> Headers:
        """Werkzeug would copy each header, and take each address apart to escape it."""
        addresses = [value for name, value in self.headers if name.lower().endswith("location")]
        if self.status_code in (200, 201) and all(map(_PLAIN_ADDRESS.fullmatch, addresses)):
            return self.headers
        return super().get_wsgi_headers(environ)
