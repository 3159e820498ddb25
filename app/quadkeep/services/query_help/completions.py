"""Finds the classes and properties that someone may have started to type."""

import heapq
import re
from collections.abc import Set
from dataclasses import dataclass
from functools import lru_cache

from pyoxigraph import NamedNode

from quadkeep.model.ontology.hierarchy import TO_BROADER, TO_NARROWER
from quadkeep.model.ontology.naming import words_in
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.prefixes import split_iri
from quadkeep.rdf.vocabulary import RDFS
from quadkeep.services.reading.site_terms import SiteTerms

_MAX_COMPLETIONS = 12
_STANDARD = (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, *TO_BROADER, *TO_NARROWER)


@dataclass(frozen=True)
class Completion:
    iri: str
    label: str
    prefix: str | None = None
    local: str | None = None
    """With the prefix, a short way to write the IRI."""


def completions(typed: str, namespace: str | None, terms: SiteTerms, in_use: Set[NamedNode]) -> list[Completion]:
    """The terms with a name, a synonym or a local name in which a word starts so. Those in use come first."""
    ontology, start = terms.ontology, _plain(typed)
    offered = _texts_by_term(ontology)
    texts = offered | {term: _texts_of(term, ontology) for term in in_use if term not in offered}
    matches = [term for term, text in texts.items() if f" {start}" in text and namespace in (None, split_iri(term)[0])]

    def rank(term: NamedNode) -> tuple[bool, bool, bool, int, str]:
        label = _plain(ontology.label_of(term, terms.languages))
        return term not in in_use, label != start, not label.startswith(start), len(label), term.value

    found = []
    for term in heapq.nsmallest(_MAX_COMPLETIONS, matches, key=rank):
        terms.prefixes.coin_for(term)
        prefix, local = terms.prefixes.split(term) or (None, None)
        found.append(Completion(term.value, ontology.label_of(term, terms.languages), prefix, local))
    return found


@lru_cache(maxsize=1)
def _texts_by_term(ontology: Ontology) -> dict[NamedNode, str]:
    offered = ontology.terms.union(ontology.classes, _STANDARD) - ontology.left_out
    return {term: _texts_of(term, ontology) for term in offered}


def _texts_of(term: NamedNode, ontology: Ontology) -> str:
    names = ontology.names_of(term)
    texts = [split_iri(term)[1], words_in(term), *(name.value for name in (*names.names, *names.others))]
    return "".join(f" {_plain(text)}\n" for text in texts)


def _plain(text: str) -> str:
    """Lower case, with one space between words. So `cell_so` finds "Cell sorter"."""
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))
