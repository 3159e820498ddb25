"""Turns what someone typed into a query of the resources, joined with the names of what they point to."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from pyoxigraph import NamedNode

from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.text.expressions import Expression, Sought
from quadkeep.model.text.order import Order
from quadkeep.storage.search.entries import Entry, Sort
from quadkeep.storage.search.fields import Key, Text
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.queries import (
    EVERYTHING,
    NOTHING,
    Query,
    as_filter,
    both,
    either,
    having,
    having_often,
    scored,
    starting_with,
)
from quadkeep.storage.search.text_fields import MAX_BREVITY_WEIGHT, first_word, whole_name
from quadkeep.storage.search.wording import in_field

MAX_JOINED = 16
"""Further words of a search must be in the resource itself or in the names of its types."""

# What a word scores by where it is found.
_NAME, _OTHER_NAME, _TYPE, _ANCESTOR, _TAG, _BODY, _LINK, _FILE = 20.0, 12.0, 7.0, 6.0, 5.5, 5.0, 3.0, 2.0
_TYPE_BONUS = _TYPE / 2
_FREQUENCY_IN_FILE = 0.03
_FEW_NAMESAKES = 300


@dataclass(frozen=True)
class Matches:
    query: Query
    by_names: Query = NOTHING
    """If very many have all the words in their names: those, with the same scores. They are quicker to rank."""
    best_of_others: float = 0
    """No match outside `by_names` has a higher score."""

    def page(self, finder: Finder, order: Order, offset: int, limit: int) -> list[Entry]:
        if order is Order.RELEVANCE:
            ranked = finder.ranked(self.by_names, order, offset, limit)
            if len(ranked) == limit and all(score > self.best_of_others for score, _ in ranked):
                return [entry for _, entry in ranked]
        return finder.page(self.query, order, offset, limit)


def by_name(sought: Sought, finder: Finder) -> Query:
    return either([in_field(sought, Text.NAME, finder, _NAME), in_field(sought, Text.OTHER_NAME, finder, _OTHER_NAME)])


def by_names_alone(expression: Expression, finder: Finder) -> Query:
    """For a look-up: what has all the words in its names, best if a name is or starts with them."""
    if expression.is_hopeless:
        return NOTHING
    query = both(
        *_groups_by_name(expression, finder), without=[by_name(sought, finder) for sought in expression.excluded]
    )
    if not expression.words:
        return query
    starts = scored(starting_with(Text.NAME, first_word(expression.words[0])), _NAME / 4)
    return both(query, bonuses=[starts, *_whole_names(expression, finder)])


def _groups_by_name(expression: Expression, finder: Finder) -> list[Query]:
    return [either(by_name(sought, finder) for sought in group) for group in expression.required]


def _whole_names(expression: Expression, finder: Finder) -> list[Query]:
    token = [whole_name(expression.words)]
    scores = {Text.NAME: _NAME, Text.OTHER_NAME: _OTHER_NAME}
    return [scored(having(field, finder.known(field, token)), score) for field, score in scores.items()]


class Matcher:
    """Makes queries for one reader. `resources` is what they may read, and `terms` the ontologies' index."""

    def __init__(self, resources: Finder, terms: Finder, ontology: Ontology) -> None:
        self._resources = resources
        self._terms = terms
        self._ontology = ontology

    def matching(self, expression: Expression, within: Query) -> Matches:
        if expression.is_hopeless:
            return Matches(NOTHING)
        joined = list(dict.fromkeys([*expression.sought, *expression.excluded]))[:MAX_JOINED]

        @cache
        def anywhere(sought: Sought, is_excluded: bool) -> Query:
            return self._anywhere(sought, within, is_joined=sought in joined, is_excluded=is_excluded)

        groups = [either(anywhere(sought, False) for sought in group) for group in expression.required]
        allowed = both(as_filter(within), without=[anywhere(sought, True) for sought in expression.excluded])
        if not expression.words:
            return Matches(allowed)
        called_so = self._terms.values(either(_whole_names(expression, self._terms)), Key.URI)
        bonuses = [*_whole_names(expression, self._resources), scored(self._typed(called_so), _TYPE_BONUS)]
        query = both(*groups, allowed, bonuses=bonuses)
        if min(self._resources.frequency(Text.NAME, word) for word in expression.words) <= _FEW_NAMESAKES:
            return Matches(query)
        by_names = both(*_groups_by_name(expression, self._resources), allowed, bonuses=bonuses)
        return Matches(query, by_names, (_NAME * (len(groups) - 1) + _TYPE + _TYPE_BONUS) * MAX_BREVITY_WEIGHT)

    def of_type(self, classes: Collection[NamedNode]) -> Query:
        """The resources of these classes and of all that lie under them."""
        return self._typed([class_.value for class_ in self._ontology.hierarchy.descendants(classes)])

    def tagged(self, tags: Query) -> Query:
        """The resources that have one of these tags, as far as the reader may see the tags."""
        return having(Key.URI, self._resources.values(tags, Key.TAGGED))

    def _typed(self, classes: Collection[str]) -> Query:
        in_use = self._resources.remember("types", lambda: self._resources.terms(EVERYTHING, Key.TYPE))
        return having(Key.TYPE, [class_ for class_ in classes if class_ in in_use])

    def _anywhere(self, sought: Sought, within: Query, *, is_joined: bool, is_excluded: bool) -> Query:
        resources = self._resources
        terms = list(self._terms.values(by_name(sought, self._terms), Key.URI))
        # Without this, -virus would exclude all that lies under a class "Organism or virus".
        ancestors = self._called(sought) if is_excluded else terms
        named = by_name(sought, resources)
        own = either(
            [
                named,
                scored(self._typed(terms), _TYPE),
                scored(self.of_type([NamedNode(term) for term in ancestors]), _ANCESTOR),
                in_field(sought, Text.BODY, resources, _BODY),
                self._in_files(sought),
            ]
        )
        if not is_joined:
            return own
        tags = either([in_field(sought, Text.TAG, resources), having(Key.TAG, resources.known(Key.TAG, terms))])
        to_terms = having(Key.LINK, resources.known(Key.LINK, terms))
        namesakes = resources.frequency(Text.NAME, sought.joined)
        # An authorship stands between a paper and its author, and passes the name on.
        nameless = having(Key.SORT, resources.known(Key.SORT, [Sort.NAMELESS.value]))
        connecting = both(nameless, either([to_terms, self._linking_to(named, nameless, namesakes)]))
        linked = self._linking_to(either([named, connecting]), both(within, without=[own]), namesakes)
        return either([own, scored(self.tagged(tags), _TAG), scored(either([to_terms, linked]), _LINK)])

    def _called(self, sought: Sought) -> list[str]:
        """The terms that have just this as a name."""
        tokens = [whole_name(sought.words), *(whole_name([form]) for form in sought.inflected(()))]
        return list(
            self._terms.values(either(having(field, tokens) for field in (Text.NAME, Text.OTHER_NAME)), Key.URI)
        )

    def _in_files(self, sought: Sought) -> Query:
        """Among files, one that has the word often comes first."""
        words = self._resources.known(Text.FILE, sought.words)
        often = [having_often(Text.FILE, word, _FREQUENCY_IN_FILE) for word in words]
        return both(in_field(sought, Text.FILE, self._resources, _FILE), bonuses=often)

    def _linking_to(self, targets: Query, sources: Query, namesakes: int) -> Query:
        """A query that has all of the sources which link to one of the targets.

        A common word is in very many names. Then it is less work to start from what the sources link to.
        `namesakes` is a guess at the number of targets. If it is high, counting them is not worth its time.
        """
        resources = self._resources
        if sources is NOTHING:
            return NOTHING
        count = namesakes if namesakes > _FEW_NAMESAKES else resources.count(targets)
        if count == 0:
            return NOTHING
        if count > _FEW_NAMESAKES and (linked := resources.values_up_to(sources, Key.LINK, count)) is not None:
            targets = both(targets, having(Key.URI, linked))
        return having(Key.LINK, resources.known(Key.LINK, resources.values(targets, Key.URI)))
