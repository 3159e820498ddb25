"""What one reader should find. It is worked out from their view alone, so it cannot hold what they may not read."""

from collections import Counter

from harness import term
from histories.expectations import NAMING, STATUSES, name_in, only, values_at, words_in
from histories.model import BASE, LINKS, Kind

_STATUS_NAMES = {term(f"repo:WFS_{state}"): status for status, state in STATUSES.items()}
_CLASSES = {Kind.ITEM: "ex:Thing", Kind.CONTAINER: "ex:Thing", Kind.SURROGATE: "ex:Thing", Kind.KIT: "ex:Kit"}


class Catalogue:
    def __init__(self, world, view):
        self._view = view
        self._things = {iri: world.at(iri) for iri in view}
        self.iris = set(view)
        self.words = {word for iri in view for word in self.own_words(iri)}
        """All that the reader may read."""

    def name_of(self, iri):
        return name_in(self._view, iri)

    def names_of(self, iri):
        return set(values_at(self._view, iri, *NAMING))

    def status_of(self, iri):
        (state,) = values_at(self._view, iri, "repo:hasWorkflowState")
        return _STATUS_NAMES[state]

    def class_of(self, iri):
        """None for a relation or a content model."""
        name = _CLASSES.get(self._things[iri].kind)
        return name and term(name)

    # What a resource is found by

    def _links_of(self, iri):
        """A surrogate can inherit a link to itself, which counts for nothing."""
        return {(link, target) for _, link, target in only((*LINKS, "ex:kit"), self._view[iri]) if target != iri}

    def own_words(self, iri):
        tag = self._things[iri].tag
        return words_in(self._view[iri]) | ({tag} if tag else set())

    def linked_names(self, iri):
        return {name for _, target in self._links_of(iri) for name in self.names_of(target)}

    def tags_of(self, iri):
        tags = [thing for thing in self._things.values() if thing.tag and thing.status != "withdrawn"]
        return {relation.tag for relation in tags if relation.ends[0].iri == iri}

    def reasons(self, iri, start):
        """Its words that start so. No word is the start of another, so this serves for a whole word too."""
        words = self.own_words(iri) | self.linked_names(iri) | self.tags_of(iri)
        return {word for word in words if word.startswith(start)}

    def found_by(self, start):
        return {iri for iri in self.iris if self.reasons(iri, start)}

    def linking_to(self, link, target):
        return {iri for iri in self.iris if (link, target) in self._links_of(iri)}

    def terms(self, start):
        """What a look-up offers: the named resources that are still of use."""
        named = {iri for iri in self.iris if any(name.startswith(start) for name in self.names_of(iri))}
        return {iri for iri in named if self.class_of(iri) and self.status_of(iri) != "withdrawn"}

    # The facets of some hits

    def status_counts(self, hits):
        return Counter(map(self.status_of, hits))

    def workspace_counts(self, hits):
        return Counter(self._things[iri].workspace.name for iri in hits if self._things[iri].workspace)

    def class_counts(self, hits):
        classes = [self.class_of(iri) for iri in hits if self.class_of(iri)]
        return Counter(classes) + Counter({term("ex:Stock"): len(classes)})

    def value_counts(self, hits):
        """By property, target and label."""
        links = [(link, target) for iri in hits for link, target in self._links_of(iri) if link in LINKS]
        return Counter((term(link), target, label) for link, target in links if (label := self._label_of(target)))

    def _label_of(self, target):
        """Another site's IRI goes by its last word, unless the reader reads a resource there."""
        if target in self.iris or target.startswith(BASE):
            return self.name_of(target)
        return target.rpartition("/")[2].capitalize()
