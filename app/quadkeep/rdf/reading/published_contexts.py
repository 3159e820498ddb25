"""The contexts that every site knows, made from the facts in `published_contexts.toml`."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from quadkeep.rdf.reading.json_trees import JsonObject
from quadkeep.rdf.vocabulary import SCHEMA_HTTP


class Abridged(JsonObject):
    """A context in which `@vocab` stands for the thousands of entries that the published one has for schema.org."""

    def __init__(self, entries: Iterable[tuple[str, Any]], address: str, *, has_vocab: bool) -> None:
        super().__init__(entries)
        self.address = address
        self.has_vocab = has_vocab
        """Whether the published one has a `@vocab` too."""

    def with_entries(self, entries: Iterable[tuple[str, Any]]) -> "Abridged":
        return Abridged(entries, self.address, has_vocab=self.has_vocab)


@cache
def published_contexts() -> Mapping[str, Abridged]:
    """Each by all its addresses."""
    facts = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    terms_of: dict[str, dict[str, str]] = {}
    by_address: dict[str, Abridged] = {}
    for name, context in facts["contexts"].items():
        inherited = terms_of[context["extends"]] if "extends" in context else {"@vocab": str(SCHEMA_HTTP)}
        terms_of[name] = inherited | _own_terms(context, facts["namespaces"])
        addresses = [f"{scheme}://{rest}" for rest in context.get("addresses", ()) for scheme in ("https", "http")]
        if addresses:
            abridged = Abridged(terms_of[name].items(), addresses[0], has_vocab=context.get("has_vocab", False))
            by_address |= dict.fromkeys(addresses, abridged)
    return by_address


def _own_terms(context: Mapping[str, Any], namespaces: Mapping[str, str]) -> dict[str, str]:
    def in_full(name: str) -> str:
        prefix, _, local = name.partition(":")
        return name if name.startswith("@") else namespaces[prefix] + local

    terms = {prefix: namespaces[prefix] for prefix in context.get("prefixes", "").split()}
    terms |= {name.partition(":")[2]: in_full(name) for name in context.get("borrowed", "").split()}
    return terms | {term: in_full(name) for term, name in context.get("renamed", {}).items()}
