"""How many resources each term has, among those that one caller may read."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import NamedNode

from quadkeep.services.finding.background import background
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.services.finding.facets import class_counts
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import EVERYTHING, Query, both, having

_MAX_COMBINATIONS = 20_000


@dataclass(frozen=True)
class Usage:
    instances: int = 0
    """The resources of the class and its subclasses."""
    links: int = 0
    """The resources that link to the term, or to one under it. Counted only where it has no instances."""


class Census:
    """Its counts are those that the search page gives, and are kept until the index changes."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._resources = catalogue.resources
        self.foreground = both(without=[background(catalogue.resources)])

    @cached_property
    def in_foreground(self) -> Counter[NamedNode]:
        """By class, with its subclasses, and without content models, relations and connecting nodes."""
        return self._by_class("foreground", self.foreground)

    @cached_property
    def in_all(self) -> Counter[NamedNode]:
        return self._by_class("all", EVERYTHING)

    def instances_of(self, class_: NamedNode) -> Query:
        """Those in the background count only if it is their own type, or if it has no others."""
        instances = self._catalogue.matcher.of_type([class_])
        if not self.in_foreground[class_]:
            return instances
        of_other_types = both(background(self._resources), without=[having(Key.TYPE, [class_.value])])
        return both(instances, without=[of_other_types])

    def usage_of(self, term: NamedNode) -> Usage:
        if self.in_foreground[term] not in (0, self.in_all[term]):
            return Usage(instances=self._resources.count(self.instances_of(term)))
        if self.in_all[term]:
            return Usage(instances=self.in_all[term])
        return Usage(links=self._resources.count(having(Key.LINK, self.linked_under(term))))

    def is_used(self, term: NamedNode) -> bool:
        return term in self.in_all or term in self._linked

    def linked_under(self, term: NamedNode) -> list[str]:
        """Of the term and those under it, the ones that a readable resource links to."""
        return self._linked.get(term, [])

    @cached_property
    def _linked(self) -> dict[NamedNode, list[str]]:
        def work_out() -> dict[NamedNode, list[str]]:
            ontology, resources = self._catalogue.ontology, self._resources
            under = defaultdict(list)
            # `known` also tells of links in what the caller may not read, so each is counted.
            for target in resources.known(Key.LINK, [term.value for term in ontology.terms | ontology.hierarchy.shown]):
                if resources.count(having(Key.LINK, [target])):
                    for ancestor in ontology.hierarchy.ancestors(NamedNode(target)):
                        under[ancestor].append(target)
            return dict(under)

        return self._resources.remember("linked terms", work_out)

    def _by_class(self, key: str, query: Query) -> Counter[NamedNode]:
        def work_out() -> Counter[NamedNode]:
            by_types = self._resources.commonest(query, {Key.TYPES: _MAX_COMBINATIONS})[Key.TYPES]
            return class_counts(by_types, self._catalogue)

        return self._resources.remember(("census", key), work_out)
