"""Refuses a query that uses SERVICE. Oxigraph runs what it parses, so only a worker may call this."""

import re
import secrets
import string
import threading
from concurrent.futures import ThreadPoolExecutor

from pyoxigraph import QueryTriples, Store

from quadkeep.errors import Malformed
from quadkeep.rdf.query_text import may_use_service, unambiguous
from quadkeep.storage.querying.job import Outgoing

NO_SERVICE = "SERVICE is not allowed: this endpoint never calls another. Run that part yourself."

_SERVICE = re.compile("(serv)(ice)", re.IGNORECASE)
_SMALL_STACK = 2**20


def refuse_service(text: str, base: str) -> None:
    """Raises Malformed if the query uses the keyword SERVICE.

    With letters put into it, the word still parses in any place but as the keyword.
    The letters are random, or a caller could declare a prefix that exists only in the respelt text.
    """
    if not _SERVICE.search(text):
        return
    letters = "".join(secrets.choice(string.ascii_lowercase) for _ in range(20))
    if error := _syntax_error(_SERVICE.sub(rf"\1{letters}\2", text), base):
        # GRAPH has the same grammar, so this tells the keyword from another mistake.
        as_graph = re.sub(r"(?i)service(\s*silent)?", "GRAPH", text)
        if not _syntax_error(as_graph, base) or may_use_service(text):
            raise Malformed(NO_SERVICE)
        # A word of the same length leaves the mistake in its column.
        raise _syntax_error(_SERVICE.sub(r"\1izz", text), base) or error


def for_outside_engine(text: str, base: str) -> Outgoing:
    """Standard SPARQL that fits a small stack, and is free of SERVICE both to Oxigraph and to the standard's lexer."""
    threading.stack_size(_SMALL_STACK)
    with ThreadPoolExecutor(1) as thread:
        thread.submit(_gives_rdf, text, base).result()  # Places a mistake in the text as the caller wrote it.
        sent = f"BASE <{base}>\n{unambiguous(text)}"
        if may_use_service(sent):
            raise Malformed(NO_SERVICE)
        refuse_service(sent, base)
        return Outgoing(sent, thread.submit(_gives_rdf, sent, base).result())


def _gives_rdf(text: str, base: str) -> bool:
    return isinstance(Store().query(text, base_iri=base), QueryTriples)


def _syntax_error(text: str, base: str) -> SyntaxError | None:
    try:
        Store().query(text, base_iri=base)
    except SyntaxError as error:
        return error
    return None
