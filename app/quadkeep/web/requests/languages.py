"""The languages in which a caller wants names."""

import re
from functools import lru_cache

from werkzeug.datastructures import LanguageAccept
from werkzeug.http import parse_accept_header

from quadkeep.errors import Malformed
from quadkeep.web.requests.context import this_request

_TAG = re.compile(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")
_MAX_LANGUAGES = 10


def wanted_languages() -> tuple[str, ...]:
    """That of `lang` in the query string, and then those of `Accept-Language`."""
    request = this_request()
    accepted = _accepted(request.environ.get("HTTP_ACCEPT_LANGUAGE", ""))
    if b"lang=" not in request.query_string or not (named := request.args.get("lang")):
        return accepted
    if not _TAG.fullmatch(named):
        raise Malformed(f"`lang` must be a language tag such as de or pt-BR, not {named!r}.")
    return (named, *accepted)


@lru_cache(maxsize=64)
def _accepted(header: str) -> tuple[str, ...]:
    ranked = sorted(parse_accept_header(header, LanguageAccept), key=lambda entry: -entry[1])
    return tuple(tag for tag, quality in ranked if quality > 0 and _TAG.fullmatch(tag))[:_MAX_LANGUAGES]
