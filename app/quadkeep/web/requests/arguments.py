"""A request's arguments, from its query string, its URL-encoded form or its multipart form."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from typing import TypeVar

from flask import request
from pydantic import BaseModel, ValidationError
from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.decoding import decode_text
from quadkeep.rdf.reading.parsing import Source
from quadkeep.rdf.terms import parse_iri
from quadkeep.services.write_path.guards import Guard
from quadkeep.settings import MEGABYTE
from quadkeep.web.requests.bodies import Part, body_parts, check_size, decoded_body, url_encoded
from quadkeep.web.requests.context import caller, repository, request_globals, this_app, this_request
from quadkeep.web.requests.preconditions import guard_from_headers

_Model = TypeVar("_Model", bound=BaseModel)
_View = TypeVar("_View", bound=Callable[..., object])
_FLAGS = {"true": True, "yes": True, "1": True, "on": True, "false": False, "no": False, "0": False, "off": False}


@dataclass(frozen=True)
class RouteOptions:
    """A decorator for a route that takes a larger body than the default, a raw body, or `dry_run`."""

    max_mb: str = "max_body_mb"
    """The name of the setting that limits its body. A route that sets it must be listed in `server.body_limits`."""
    raw_body: bool = False
    """The body is never a form, and the route reads it itself."""
    dry_run: bool = False
    """The route supports `dry_run`. Any other write that is given it is refused."""

    def __call__(self, view: _View) -> _View:
        view.route_options = self  # type: ignore[attr-defined]
        return view

    @staticmethod
    def of(view: object) -> "RouteOptions":
        return getattr(view, "route_options", _USUAL_OPTIONS)


_USUAL_OPTIONS = RouteOptions()


def arguments() -> "Arguments":
    """The arguments of the current request, which are parsed on the first call."""
    kept = request_globals()
    found: Arguments | None = kept.get("arguments")
    if found is None:
        settings = repository().settings
        options = RouteOptions.of(this_app().view_functions.get(this_request().endpoint or ""))
        max_bytes = getattr(settings, options.max_mb) * MEGABYTE
        found = kept.arguments = Arguments(options, max_bytes, max_form_bytes=settings.max_body_mb * MEGABYTE)
    return found


def text_body() -> str:
    """The body as text, for a route that has the option `raw_body`."""
    stream, _ = decoded_body(request, repository().settings.max_body_mb * MEGABYTE, arguments().files)
    return decode_text(stream.read(), "The body")


class Arguments:
    """A request's arguments and body, read by type.

    An argument that is empty counts as missing, since forms send their blank fields. `parts` leaves those out, and
    `sent` has them too.
    """

    def __init__(self, route_options: RouteOptions, max_bytes: int, max_form_bytes: int) -> None:
        self.route_options = route_options
        self._max_bytes = max_bytes
        asked = this_request()
        size = (asked.content_length or 0) if "CONTENT_LENGTH" in asked.environ else 0
        check_size(size, max_bytes)
        # Without a login, a small gzipped body must not fill the disk before the route refuses it.
        max_unzipped = max_bytes if caller().name else min(max_bytes, max_form_bytes)
        self.sent = list(url_encoded(asked.query_string))
        self.files = ExitStack()
        self.may_hold_files = size > 0
        if size and not route_options.raw_body:
            with ExitStack() as files:
                self.sent += body_parts(asked, max_unzipped, max_form_bytes, files)
                self.files = files.pop_all()
        self.parts = [part for part in self.sent if not part.is_empty]
        self._by_spelling: dict[str, list[Part]] = {}
        for part in self.parts:
            if part.name:
                self._by_spelling.setdefault(_normalised(part.name), []).append(part)
        self.body = next((part for part in self.parts if part.name is None), None)

    def texts(self, name: str) -> list[str]:
        return [decode_text(part.read(), f"The argument `{name}`") for part in self._named(name)]

    def text(self, name: str) -> str | None:
        if _normalised(name) not in self._by_spelling:
            return None
        values = self.texts(name)
        if len(set(values)) > 1:
            raise Malformed(f"The argument `{name}` is given more than once, with different values.")
        return values[0] if values else None

    def first(self, name: str) -> str | None:
        """The first value of an argument that may be given more than once."""
        values = self.texts(name)
        return values[0] if values else None

    def required(self, name: str) -> str:
        if (value := self.text(name)) is None:
            raise Malformed(f"The argument `{name}` is missing.")
        return value

    def iri(self, name: str) -> NamedNode | None:
        return parse_iri(value, f"`{name}`") if (value := self.text(name)) else None

    def iris(self, name: str) -> tuple[NamedNode, ...]:
        return tuple(parse_iri(value, f"`{name}`") for value in self.texts(name))

    def uri(self) -> NamedNode:
        return parse_iri(self.required("uri"), "`uri`")

    def choice(self, name: str, choices: Collection[str], default: str | None = None) -> str:
        value = self.text(name) or default or self.required(name)
        if value not in choices:
            raise Malformed(f"`{name}` cannot be {value!r}. Use one of {', '.join(choices)}.")
        return value

    def optional_flag(self, name: str) -> bool | None:
        value = self.text(name)
        if value is not None and value.lower() not in _FLAGS:
            raise Malformed(f"`{name}` must be true or false, not {value!r}.")
        return None if value is None else _FLAGS[value.lower()]

    def flag(self, name: str) -> bool:
        return bool(self.optional_flag(name))

    def integer(self, name: str, minimum: int = 1) -> int | None:
        value = self.text(name)
        if value is not None and not (re.fullmatch(r"[0-9]{1,15}", value) and int(value) >= minimum):
            raise Malformed(f"`{name}` must be a whole number from {minimum} up, of at most 15 digits, not {value!r}.")
        return None if value is None else int(value)

    def seconds(self, name: str) -> float | None:
        if (value := self.text(name)) is None:
            return None
        if not (re.fullmatch(r"[0-9]*\.?[0-9]+", value) and 0 < float(value) < math.inf):
            raise Malformed(f"`{name}` must be a number of seconds above 0, not {value!r}.")
        return float(value)

    def time(self, name: str) -> datetime | None:
        return parse_time(value, f"`{name}`") if (value := self.text(name)) else None

    def rdf(self, name: str) -> Source | None:
        found = self._named(name)
        if len(found) > 1:
            raise Malformed(f"The argument `{name}` is given more than once. Send one document.")
        return self.source(found[0]) if found else None

    def source(self, part: Part) -> Source:
        media_type = part.media_type or self.first("format")
        return Source(
            part.stream,
            self._max_bytes,
            name=part.filename or part.name,
            media_type=media_type,
            encoding=self.text("encoding"),
            base=self.text("base"),
            max_statements=repository().settings.max_statements,
            charset=part.charset,
            contexts=repository().contexts.known(),
        )

    def documents(self) -> list[Source]:
        """The RDF of a request that is all about its documents: the body, or the files of a form."""
        parts = [part for part in self.parts if part.filename or part.name in (None, "content", "insert", "file")]
        if not parts:
            empty = next((part.filename for part in self.sent if part.filename), None)
            raise Malformed(f"{empty} is empty." if empty else "The body is empty. Send the document as the body.")
        return [self.source(part) for part in parts]

    def uploads(self) -> list[Source]:
        """The RDF files of a form. An empty one is among them, so that it can be refused by its name."""
        return [self.source(part) for part in self.sent if part.filename]

    def document(self) -> Source:
        source, *more = self.documents()
        if more:
            raise Malformed("Send one document.")
        return source

    def json(self, model: type[_Model]) -> _Model:
        if self.body is None and (self.parts or request.content_length):
            raise Malformed("Send a JSON object as the body of the request.")
        try:
            return model.model_validate_json(decode_text(self.body.read(), "The body") if self.body else "{}")
        except ValidationError as error:
            faults = []
            for fault in error.errors():
                location = ".".join(map(str, fault["loc"])) or "the body"
                faults.append(f"{location}: {fault['msg']}")
            raise Malformed(f"The JSON is not as expected. {'; '.join(faults)}.") from None

    def guard(self, *, required: bool = True) -> Guard:
        guard = guard_from_headers()
        if in_form := self.text("etag"):  # A page's form cannot set a header.
            guard = replace(guard, tags=frozenset({in_form}))
        return replace(guard, token=self.text("token"), workspace=self.text("workspace"), required=required)

    def _named(self, name: str) -> Sequence[Part]:
        alike = self._by_spelling.get(_normalised(name), ())
        for part in alike:
            # Passing over `dryrun=true` would make a real write of a dry run.
            if part.name != name:
                raise Malformed(f"There is no argument `{part.name}`. Did you mean `{name}`?")
        return alike


def _normalised(name: str) -> str:
    return name.lower().replace("_", "").replace("-", "")


def parse_time(text: str, what: str) -> datetime:
    """An XSD date or dateTime, or an HTTP date. Without a zone it is UTC."""
    # An unescaped + in a query string arrives as a space.
    spelt = re.sub(r"^(\d{4}-\d\d-\d\d(?:T[\d:.]+)?) (\d\d:\d\d)$", r"\1+\2", text.strip())
    spelt = re.sub(r"^(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)$", r"\1T00:00:00\2", spelt)
    try:
        # XSD allows 24:00:00 for the start of the next day, and Python does not.
        spelt, days = re.subn("T24:00:00", "T00:00:00", spelt)
        moment = datetime.fromisoformat(spelt) if re.match(r"\d{4}-", spelt) else parsedate_to_datetime(spelt)
        moment += timedelta(days)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise Malformed(f"{what} must be a date such as 2026-01-31T12:00:00Z, or an HTTP date, not {text!r}.") from None
