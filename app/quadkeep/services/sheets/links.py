"""Turns the names in cells into links, and links into names. Only what the caller may read has a name."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.forms.fields import Field
from quadkeep.rdf.prefixes import Prefixes
from quadkeep.rdf.terms import text_of
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.services.finding.namebook import Namebook, name_key
from quadkeep.services.finding.terms import Scope
from quadkeep.services.forms.scopes import scope_of
from quadkeep.services.sheets.addresses import plain_iri, prefixed_iri, spell_iri
from quadkeep.services.sheets.cell_values import comparable
from quadkeep.services.sheets.faults import BadValue, Place, all_quoted, quoted

_MAX_CANDIDATES = 8
_MAX_GUESSES = 200
"""For so many wrong names the nearest are sought. That takes a hundred times as long as finding a right one."""


@dataclass(frozen=True)
class _Row:
    iri: NamedNode
    name: str
    types: Collection[NamedNode]
    place: Place


@dataclass(frozen=True)
class _Candidate:
    iri: NamedNode
    names: Sequence[str]
    told_as: str


class Links:
    """Serves one request."""

    def __init__(self, catalogue: Catalogue, prefixes: Prefixes) -> None:
        self._catalogue, self._prefixes, self._ontology = catalogue, prefixes, catalogue.ontology
        self._namebooks: dict[Scope, Namebook] = {}
        self._rows: dict[str, list[_Row]] = defaultdict(list)
        self._found: dict[tuple[Scope, str], NamedNode | str] = {}
        """A link, or why there is none."""
        self._names: dict[NamedNode, set[str]] = {}
        self._guesses = 0

    def add_row(self, iri: NamedNode, name: str, types: Collection[NamedNode], place: Place) -> None:
        """Lets other rows of the same import link to this one by its name."""
        self._rows[name_key(name)].append(_Row(iri, name, types, place))

    def namebook(self, scope: Scope) -> Namebook:
        if scope not in self._namebooks:
            self._namebooks[scope] = Namebook(self._catalogue, scope)
        return self._namebooks[scope]

    def address(self, text: str) -> NamedNode | None:
        return plain_iri(text, self._prefixes)

    def prefixed(self, text: str) -> NamedNode | None:
        return prefixed_iri(text, self._prefixes)

    def resolve(self, text: str, field: Field) -> NamedNode:
        """An IRI is taken as it is. A name must be that of exactly one thing that fits the field."""
        if iri := self.address(text):
            return iri
        key = (scope_of(field), text)
        if key not in self._found:
            self._found[key] = self._look_up(text, field)
        if isinstance(found := self._found[key], str):
            raise BadValue(found)
        return found

    def names_of(self, iri: NamedNode) -> set[str]:
        """Its names in all languages, each as a `name_key`."""
        if iri not in self._names:
            entry = self._catalogue.resources.entries([iri]).get(iri)
            names = [*self._ontology.names_of(iri).names, *(entry.names if entry else ())]
            self._names[iri] = {name_key(comparable(name.value)) for name in names}
        return self._names[iri]

    def spellings(self, iris: Iterable[NamedNode]) -> dict[NamedNode, str]:
        """For each its name, or else its address."""
        iris = list(iris)
        names = self._catalogue.names(iris)
        plain = {iri: name for iri, name in names.items() if name and not (self.address(name) or self.prefixed(name))}
        return {iri: plain.get(iri) or spell_iri(iri) for iri in iris}

    def spelt_choices(self, field: Field) -> list[str]:
        names = self.spellings(choice for choice in field.choices if isinstance(choice, NamedNode))
        return [names[choice] if isinstance(choice, NamedNode) else text_of(choice) for choice in field.choices]

    def _look_up(self, text: str, field: Field) -> NamedNode | str:
        candidates = self._candidates(text, field)
        in_this_case = [candidate for candidate in candidates if text in candidate.names]
        if len(chosen := in_this_case or candidates) == 1:
            return chosen[0].iri
        if chosen:
            listed = "; ".join(candidate.told_as for candidate in chosen[:_MAX_CANDIDATES])
            more = f"; and {len(chosen) - _MAX_CANDIDATES:,} more" if chosen[_MAX_CANDIDATES:] else ""
            return f"Several things are called {quoted(text)}: {listed}{more}. Put the address of one in the cell."
        return self.prefixed(text) or self._nothing_called(text, field)

    def _candidates(self, text: str, field: Field) -> list[_Candidate]:
        candidates = {}
        for entry in self.namebook(scope_of(field)).called([text])[name_key(text)]:
            telling = self._ontology.telling_types(entry.types)[:1]
            types = "".join(f", {self._catalogue.term(type_).label}" for type_ in telling)
            names = [name.value for name in entry.names]
            candidates[entry.iri] = _Candidate(entry.iri, names, f"{spell_iri(entry.iri)}{types}")
        for row in self._rows.get(name_key(text), ()):
            if self._fits(row, field):
                candidates[row.iri] = _Candidate(row.iri, [row.name], str(row.place))
        return sorted(candidates.values(), key=lambda candidate: candidate.told_as)

    def _fits(self, row: _Row, field: Field) -> bool:
        if field.path == RDF.type:
            return False
        classes = self._ontology.hierarchy.ancestors_of_any(row.types).union(row.types)
        return not (field.classes or field.taxonomies) or not classes.isdisjoint(field.classes)

    def _nothing_called(self, text: str, field: Field) -> str:
        self._guesses += 1
        nearest = self.namebook(scope_of(field)).nearest(text, 5) if self._guesses <= _MAX_GUESSES else []
        if nearest:
            advice = f"The nearest are {all_quoted(nearest)}."
        elif field.classes and not field.taxonomies and field.path != RDF.type:
            classes = " or ".join(map(quoted, self.spellings(field.classes[:_MAX_CANDIDATES]).values()))
            advice = f"Add it first, with the type {classes}, or give another name or an address."
        else:
            advice = "Give another name, or an address."
        return f"Nothing that fits here is called {quoted(text)}. {advice}"
