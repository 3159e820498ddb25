"""Reads a context that a site is to keep, and makes sure that documents can be read with it."""

import re
from dataclasses import replace

import pyoxigraph

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.contexts import ContextDocument, Contexts
from quadkeep.rdf.reading.decoding import decoded
from quadkeep.rdf.reading.inlining import Inliner
from quadkeep.rdf.reading.json_trees import JsonObject, as_list, json_text
from quadkeep.rdf.reading.leniency import STRICT
from quadkeep.rdf.reading.other_formats import refuse_other_text
from quadkeep.rdf.reading.parsing import Source, without_position

MAX_CONTEXT_BYTES = 2**20


def read_context(source: Source) -> ContextDocument:
    source = replace(source, max_bytes=min(source.max_bytes, MAX_CONTEXT_BYTES))
    with decoded(source.stream, source.max_bytes, source.charset, source.encoding, STRICT) as text:
        if not re.match(rb"\s*\{", text):
            refuse_other_text(text[: 2**16])
            raise Malformed('A context document is a JSON object that has the key "@context".')
        document = ContextDocument(text[:].decode())
    for part in as_list(document.context):
        # Once it is put into an array of contexts, it would reach further than it says.
        if isinstance(part, JsonObject) and ("@propagate", False) in part:
            raise Malformed('A context with "@propagate": false cannot be added. Documents must have it inline.')
    return document


def check_context(address: str, contexts: Contexts) -> None:
    """Refuses it if it names an unknown context, passes a limit, or breaks a rule of JSON-LD."""
    # It may be meant to follow a context that has a vocabulary.
    context = [JsonObject([("@vocab", "urn:vocabulary:")]), address]
    document = json_text(JsonObject([("@context", Inliner(contexts, 0).inlined(context, None))]))
    try:
        list(pyoxigraph.parse(document, pyoxigraph.RdfFormat.JSON_LD, base_iri=address, lenient=True))
    except SyntaxError as error:
        raise Malformed(f"The context {address!r} is not valid JSON-LD. {without_position(error).msg}.") from None


def contexts_used_by(address: str, contexts: Contexts) -> set[str]:
    """The addresses of the others that it names, directly or not."""
    inliner = Inliner(contexts, 0)
    inliner.inlined(address, None)
    return inliner.addresses - {address}
