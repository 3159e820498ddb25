"""What a thing is called, what else it is called, and how it is described."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from urllib.parse import unquote

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.model.ontology.statements import Order, named
from quadkeep.rdf.lookup import Lookup, values_of
from quadkeep.rdf.terms import Node, Term, local_name
from quadkeep.rdf.vocabulary import APP, DC, DCTERMS, FOAF, OBO, OBO_IN_OWL, RDFS, SKOS, SKOSXL, VCARD, schema_org


class Role(StrEnum):
    """What the values of a property are to the thing that has them."""

    NAME = "name"
    OTHER_NAME = "other name"
    HIDDEN_NAME = "hidden name"
    """One to be found by and never shown, such as a common misspelling."""
    DESCRIPTION = "description"


# In each role the best property comes first.
_PROPERTIES = {
    Role.NAME: (
        APP.preferredLabel,
        SKOS.prefLabel,
        SKOSXL.prefLabel,
        RDFS.label,
        DCTERMS.title,
        DC.title,
        *schema_org("name", "headline", "legalName"),
        FOAF.name,
        VCARD.fn,
        VCARD["organization-name"],
    ),
    Role.OTHER_NAME: (
        SKOS.altLabel,
        SKOSXL.altLabel,
        OBO.IAO_0000118,
        *(OBO_IN_OWL[f"has{scope}Synonym"] for scope in ("Exact", "", "Related", "Narrow", "Broad")),
        APP.synonym,
        *schema_org("alternateName"),
        DCTERMS.alternative,
    ),
    Role.HIDDEN_NAME: (SKOS.hiddenLabel, SKOSXL.hiddenLabel),
    Role.DESCRIPTION: (
        APP.preferredDefinition,
        OBO.IAO_0000115,
        SKOS.definition,
        DCTERMS.abstract,
        DCTERMS.description,
        DC.description,
        *schema_org("description", "abstract"),
        APP.resource_description,
        RDFS.comment,
    ),
}
_GIVEN_NAMES = frozenset({FOAF.givenName, FOAF.firstName, VCARD["given-name"], *schema_org("givenName")})
_FAMILY_NAMES = frozenset({FOAF.familyName, FOAF.lastName, VCARD["family-name"], *schema_org("familyName")})
_LINKS_TO_LABELS = (SKOSXL.prefLabel, SKOSXL.altLabel, SKOSXL.hiddenLabel)
_RUN_TOGETHER = re.compile(r"[a-z]{2,}(?:[A-Z][a-z]+)+")
_NUMBERED = re.compile(r"(?P<code>[A-Z]{1,3}\d+[a-z]?)_(?P<words>[^\W\d_]{2,}(?:[_-][^\W\d_]+)*)")
"""Some ontologies put a number before the words, as in `P7_took_place_at`."""


@dataclass(frozen=True)
class Names:
    """A thing's texts in all languages, those of the best property first. `Languages.best` picks one to show."""

    names: Sequence[Literal] = ()
    """Of each language the first is its name. The others come from lesser properties."""
    others: Sequence[Literal] = ()
    hidden: Sequence[Literal] = ()
    descriptions: Sequence[Literal] = ()


class Naming:
    """Reads names. A declared subproperty has the role of the nearest property above it that has one."""

    def __init__(self, properties: Order) -> None:
        listed = {
            property_: (role, 2 * rank)
            for role, best_first in _PROPERTIES.items()
            for rank, property_ in enumerate(best_first)
        }
        self._ranks = dict(listed)
        for property_ in named(properties.below(listed)) - listed.keys():
            above = [listed[node] for node in named(properties.above([property_])) if node in listed]
            # SKOS puts its alternative label under rdfs:label, so any other role counts before that of a name.
            role, rank = min(above, key=lambda found: (found[0] is Role.NAME, found))
            self._ranks[property_] = (role, rank + 1)
        self.roles: Mapping[NamedNode, Role] = {property_: role for property_, (role, _) in self._ranks.items()}
        self.links_to_names = named(properties.below([*_LINKS_TO_LABELS, VCARD.hasName]))
        """The properties whose value is a node that holds a name. `names_of` looks no other node up."""

    @property
    def rules(self) -> dict[NamedNode, str]:
        """For each property that bears on names, a text that changes when the way it does so changes."""
        links = dict.fromkeys(self.links_to_names, "link")
        return links | {name: f"{role} {rank} {name in links}" for name, (role, rank) in self._ranks.items()}

    def names_of(self, node: Node, lookup: Lookup) -> Names:
        found: dict[Role, list[tuple[int, str, Literal]]] = defaultdict(list)
        for statement in lookup(node):
            if place := self._ranks.get(statement.predicate):
                role, rank = place
                texts = self._texts(statement.predicate, statement.object, lookup)
                found[role] += [(rank, str(text), text) for text in texts]

        def best_first(role: Role) -> list[Literal]:
            return list(dict.fromkeys(text for _, _, text in sorted(found[role], key=lambda entry: entry[:2])))

        return Names(
            best_first(Role.NAME) or _personal_names(node, lookup),
            best_first(Role.OTHER_NAME),
            best_first(Role.HIDDEN_NAME),
            best_first(Role.DESCRIPTION),
        )

    def _texts(self, predicate: NamedNode, value: Term, lookup: Lookup) -> Iterator[Literal]:
        values = values_of(value, SKOSXL.literalForm, lookup) if predicate in self.links_to_names else [value]
        return (text for text in values if isinstance(text, Literal) and text.value.strip())


def _personal_names(node: Node, lookup: Lookup) -> list[Literal]:
    """A name made of a given and a family name, which the node has itself or in its vCard name."""
    holders = [value for value in values_of(node, VCARD.hasName, lookup) if isinstance(value, NamedNode | BlankNode)]
    for holder in (node, *holders):
        parts = [
            statement.object.value.strip()
            for properties in (_GIVEN_NAMES, _FAMILY_NAMES)
            for statement in lookup(holder)
            if statement.predicate in properties and isinstance(statement.object, Literal)
        ]
        if name := " ".join(dict.fromkeys(filter(None, parts))):
            return [Literal(name)]
    return []


def is_code_name(name: str, term: NamedNode) -> bool:
    """Whether a name only repeats an IRI's run-together words, as schema.org's "dateCreated" does."""
    return name == local_name(term) and _RUN_TOGETHER.fullmatch(name) is not None


def words_in(term: NamedNode) -> str:
    """What to call a class or a property that nothing names: "Date issued" for `…#dateIssued`."""
    name = unquote(local_name(term))
    if numbered := _NUMBERED.fullmatch(name):
        return f"{numbered['code']} {numbered['words'].replace('_', ' ')}"
    if not re.fullmatch(r"[^\W\d_]+(?:[_-][^\W\d_]+)*", name):
        return name or term.value
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[_-]", " ", name)
    words = " ".join(word if word.isupper() else word.lower() for word in spaced.split())
    return words[0].upper() + words[1:]
