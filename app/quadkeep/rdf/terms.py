"""RDF terms: their Python types, and conversions to and from plain values."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, TypeAlias, cast

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Store, Triple

from quadkeep.errors import Malformed
from quadkeep.rdf.vocabulary import RDF, XSD

Node: TypeAlias = NamedNode | BlankNode
Term: TypeAlias = NamedNode | BlankNode | Literal | Triple

_KEPT_AS_WRITTEN = {XSD.string, RDF.langString}


def parse_iri(text: str, what: str = "uri") -> NamedNode:
    try:
        return NamedNode(text)
    except ValueError as error:
        raise Malformed(f"{what} must be an absolute IRI, and {text!r} is not: {error}.") from None


def subject_of(statement: Triple) -> Node:
    """The subject, which is never a triple term because the parser refuses those."""
    return cast(Node, statement.subject)


def text_of(term: Term) -> str:
    """An IRI or a literal without its syntax."""
    return term.value if isinstance(term, (NamedNode, Literal)) else str(term)


def local_name(term: Term) -> str:
    """The last segment of an IRI, for where it has no label."""
    return re.split(r"[/#]", term.value.rstrip("/#"))[-1] if isinstance(term, NamedNode) else text_of(term)


@lru_cache(maxsize=256)  # One commit spells its time many times over.
def format_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def time_literal(moment: datetime) -> Literal:
    return Literal(format_time(moment), datatype=XSD.dateTime)


def time_of(term: Term) -> datetime:
    return datetime.fromisoformat(text_of(term))


def rewritten(statements: Iterable[Triple], rewrite: Callable[[Any], Any]) -> Iterator[Triple]:
    """The statements with `rewrite` applied to each subject and object."""
    return (
        Triple(rewrite(statement.subject), statement.predicate, rewrite(statement.object)) for statement in statements
    )


def renamed(statements: Iterable[Triple], names: Mapping[Any, Node]) -> Iterator[Triple]:
    return rewritten(statements, lambda term: names.get(term, term)) if names else iter(statements)


def normalised(term: Term) -> Term:
    """The term as Oxigraph stores it: `"05"^^xsd:int` and `5` are one value there."""
    if isinstance(term, Literal) and term.datatype not in _KEPT_AS_WRITTEN and term.datatype in XSD:
        is_short = len(term.value) < 100
        return _cached_stored_form(term) if is_short else _stored_form(term)
    return term


def _stored_form(literal: Literal) -> Term:
    scratch = Store()
    scratch.add(Quad(RDF.value, RDF.value, literal))
    return cast(Term, next(iter(scratch)).object)


_cached_stored_form = lru_cache(maxsize=4096)(_stored_form)


def iris_in_text(text: str) -> list[NamedNode]:
    """The IRIs that a message has in angle brackets."""
    iris = []
    for spelt in re.findall(r"<([^<>\s]+)>", text):
        with suppress(ValueError):
            iris.append(NamedNode(spelt))
    return iris
