"""Writes JSON-LD in its expanded and its compacted form. Oxigraph's writer has neither `@type` nor short keys."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.errors import Unspellable
from quadkeep.rdf.prefixes import Prefixes, split_iri
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK, RDF, REPO, XSD

_WORD = re.compile(r"[^\W\d][\w-]*")
_SAFE_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
"""One that JSON spells the same way, and that a double holds exactly."""
_ALWAYS_PREFIXED = (QK, REPO, XSD)
"""So the repository's `qk:version` never contends with a description's own `version`."""
_WELL_KNOWN = Prefixes()
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode

_Spell = Callable[[NamedNode], str]


def expanded(statements: Iterable[Triple]) -> Iterator[str]:
    """The document in pieces, in bounded memory. Each run of statements about one subject is one object."""
    yield "["
    for index, (subject, about) in enumerate(groupby(statements, attrgetter("subject"))):
        yield ("," if index else "") + _encode(_node(subject, about, attrgetter("value"), _value))
    yield "]"


def compacted(statements: Sequence[Triple]) -> str:
    """The document with short keys, and with a context of its own that says what they stand for."""
    context, keys = _short_keys(statements)
    nodes = [
        _with_single_values(_node(subject, about, keys.__getitem__, _plain_value))
        for subject, about in groupby(by_subject(statements), attrgetter("subject"))
    ]
    content = nodes[0] if len(nodes) == 1 else {"@graph": nodes}
    return json.dumps({"@context": context, **content}, ensure_ascii=False, indent=2) + "\n"


def by_subject(statements: Iterable[Triple]) -> list[Triple]:
    """The statements in their order, but with those about one subject together."""
    groups: dict[Term, list[Triple]] = {}
    for statement in statements:
        groups.setdefault(statement.subject, []).append(statement)
    return [statement for group in groups.values() for statement in group]


def _node(
    subject: Term, statements: Iterable[Triple], spell: _Spell, spell_value: Callable[[Term, _Spell], Any]
) -> dict[str, Any]:
    node: dict[str, Any] = {"@id": _identifier(subject), "@type": []}
    for _, predicate, value in statements:
        if _gives_class(predicate, value):
            node["@type"].append(spell(value) if isinstance(value, NamedNode) else str(value))
        else:
            node.setdefault(spell(predicate), []).append(spell_value(value, spell))
    if not node["@type"]:
        del node["@type"]
    return node


def _gives_class(predicate: NamedNode, value: Term) -> bool:
    return predicate == RDF.type and isinstance(value, NamedNode | BlankNode)


def _identifier(term: Term) -> str:
    if isinstance(term, Triple):
        raise Unspellable("JSON-LD cannot hold a triple term. Ask for another format.")
    return term.value if isinstance(term, NamedNode) else str(term)


def _value(term: Term, spell: _Spell) -> dict[str, str]:
    if not isinstance(term, Literal):
        return {"@id": _identifier(term)}
    if term.language and term.direction:
        return {"@value": term.value, "@language": term.language, "@direction": str(term.direction)}
    if term.language:
        return {"@value": term.value, "@language": term.language}
    if term.datatype == XSD.string:
        return {"@value": term.value}
    return {"@value": term.value, "@type": spell(term.datatype)}


def _plain_value(term: Term, spell: _Spell) -> Any:
    """A string, a number or a boolean, where that reads back as the very same literal."""
    if isinstance(term, Literal):
        if term.datatype == XSD.string:
            return term.value
        if term.datatype == XSD.integer and _SAFE_INTEGER.fullmatch(term.value):
            return int(term.value)
        if term.datatype == XSD.boolean and term.value in ("true", "false"):
            return term.value == "true"
    return _value(term, spell)


def _with_single_values(node: dict[str, Any]) -> dict[str, Any]:
    return {key: held[0] if isinstance(held, list) and len(held) == 1 else held for key, held in node.items()}


def _short_keys(statements: Sequence[Triple]) -> tuple[dict[str, str], dict[NamedNode, str]]:
    """The context, and the key for each property, class and datatype: its local name, a prefixed name or its IRI."""
    vocabulary = list(dict.fromkeys(_vocabulary_of(statements)))
    iris = {term for statement in statements for term in statement if isinstance(term, NamedNode)}.union(vocabulary)
    # A term or a prefix such as `doi` would change what the IRI doi:10.1000/1 means.
    schemes = {iri.value.partition(":")[0] for iri in iris}
    words = {iri: split_iri(iri)[1] for iri in vocabulary if not any(iri in own for own in _ALWAYS_PREFIXED)}
    uses = Counter(words.values())
    keys = {
        iri: word for iri, word in words.items() if uses[word] == 1 and _WORD.fullmatch(word) and word not in schemes
    }
    terms, prefixes = {word: iri.value for iri, word in keys.items()}, {}
    for iri in vocabulary:
        if iri in keys:
            continue
        prefix, local = _WELL_KNOWN.split(iri) or (None, None)
        if prefix is None or prefix in terms or prefix in schemes:
            keys[iri] = iri.value
        else:
            keys[iri], prefixes[prefix] = f"{prefix}:{local}", _WELL_KNOWN.namespaces[prefix]
    return dict(sorted(prefixes.items())) | dict(sorted(terms.items())), keys


def _vocabulary_of(statements: Iterable[Triple]) -> Iterator[NamedNode]:
    for _, predicate, value in statements:
        if not _gives_class(predicate, value):
            yield predicate
        elif isinstance(value, NamedNode):
            yield value
        if isinstance(value, Literal) and not value.language and value.datatype != XSD.string:
            yield value.datatype
