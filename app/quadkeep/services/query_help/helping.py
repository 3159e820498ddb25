"""The service behind the SPARQL page's examples and its editor's completions."""

from collections import Counter
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.errors import IndexBehind, OverLimit
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.text.order import Order
from quadkeep.rdf.vocabulary import SKOS
from quadkeep.services.query_help.completions import Completion, completions
from quadkeep.services.query_help.examples import Example, ExampleMaker, general_examples
from quadkeep.services.query_help.survey import Survey
from quadkeep.services.reading.names import Namer
from quadkeep.services.reading.site_terms import SiteTerms
from quadkeep.services.service import Service
from quadkeep.storage.search.entries import Sort
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.queries import both, having

_MAX_TYPED = 200
_PAGE_PATIENCE, _TYPING_PATIENCE = 1.0, 0.2
"""The seconds to wait for the search index, before doing without it."""
_COUNTED_TYPES, _SAMPLED_TYPES, _SAMPLES_OF_EACH = 2000, 12, 3


@dataclass(frozen=True)
class Examples:
    queries: list[Example]
    is_complete: bool
    """False while the search index is busy, when there are only those that suit any site."""


@dataclass(frozen=True)
class Suggestions:
    prefixes: dict[str, str]
    terms: list[Completion]


class QueryHelp(Service):
    def examples(self, caller: Caller) -> Examples:
        access = self._access(caller)
        namer = Namer(self._store.records, access, self._languages(caller))
        survey = self._survey(access, namer, _PAGE_PATIENCE)
        if survey is None:
            return Examples(general_examples(), is_complete=False)
        first, *others = general_examples()
        from_data = ExampleMaker(survey, SiteTerms.of(access.site.schema, namer.languages), namer).examples()
        return Examples([first, *from_data, *others], is_complete=True)

    def suggest(self, caller: Caller, typed: str, namespace: str | None) -> Suggestions:
        """For a word or a prefixed name. `namespace` is what the query declares its prefix to be, if it does."""
        if len(typed) > _MAX_TYPED:
            raise OverLimit(f"A word to complete can have at most {_MAX_TYPED} characters.")
        access = self._access(caller)
        namer = Namer(self._store.records, access, self._languages(caller))
        terms = SiteTerms.of(access.site.schema, namer.languages)
        in_use = (self._survey(access, namer, _TYPING_PATIENCE) or Survey()).terms
        known = terms.prefixes.namespaces
        prefix, colon, rest = typed.partition(":")
        prefixes = {name: iri for name, iri in sorted(known.items()) if f"{name}:".startswith(prefix + colon)}
        if not colon:
            return Suggestions(prefixes, completions(typed, None, terms, in_use))
        namespace = namespace or known.get(prefix)
        return Suggestions(prefixes, completions(rest, namespace, terms, in_use) if namespace else [])

    def _survey(self, access: Access, namer: Namer, patience: float) -> Survey | None:
        """None if the index is busy. The index only says where to look: the samples are read as the caller."""
        try:
            finder = self._store.index.current(patience).seen_by(access.reader)
        except IndexBehind:
            return None
        types, iris = finder.remember("survey for queries", lambda: _types_and_samples(finder))
        namer.prefetch(iris)
        # SPARQL does not show all that a surrogate inherits.
        return Survey(
            types, [view.own for iri in iris if (view := namer.view_of(iri)) and view.own is view.description]
        )


def _types_and_samples(finder: Finder) -> tuple[dict[NamedNode, int], list[NamedNode]]:
    named = having(Key.SORT, [Sort.NAMED.value])
    counts: Counter[str] = Counter()
    for types, resources in finder.commonest(named, {Key.TYPES: _COUNTED_TYPES})[Key.TYPES].items():
        counts.update(dict.fromkeys(types.split(), resources))
    commonest = sorted(counts, key=lambda type_: (-counts[type_], type_))
    kinds = [having(Key.TYPE, [type_]) for type_ in commonest[:_SAMPLED_TYPES]]
    kinds.append(having(Key.USES, [SKOS.broader.value, SKOS.narrower.value]))
    samples = [entry.iri for kind in kinds for entry in finder.page(both(named, kind), Order.NAME, 0, _SAMPLES_OF_EACH)]
    return {NamedNode(type_): counts[type_] for type_ in commonest}, list(dict.fromkeys(samples))
