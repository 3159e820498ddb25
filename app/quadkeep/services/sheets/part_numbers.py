"""Numbers the parts that a property leads to, in the same way for a download and for an import."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import count
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import BlankNode, NamedNode

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.sheets.columns import Part

_DIGITS = 3


def part_iri(holder: Node, part: Part, iris: Iris) -> NamedNode:
    """The IRI of an instance that a sheet makes. It ends in the number, so the instance keeps its columns."""
    return NamedNode(f"{_stem(holder, part.path, iris)}{part.number:0{_DIGITS}}")


def numbered_parts(
    holder: Node, path: NamedNode, values: Iterable[Term], description: Description, iris: Iris
) -> dict[int, Node]:
    """Those that no sheet made take the free numbers, in the order of their addresses. A list is no part."""
    parts = [value for value in values if isinstance(value, NamedNode | BlankNode) and value in description.parts]
    numbered: dict[int, Node] = {}
    others = []
    for part in sorted(parts, key=str):
        number = part.value.removeprefix(_stem(holder, path, iris))
        if len(number) == _DIGITS and number.isdecimal() and int(number) and int(number) not in numbered:
            numbered[int(number)] = part
        elif not description.values(part, RDF.first):
            others.append(part)
    free = (number for number in count(1) if number not in numbered)
    return numbered | dict(zip(free, others, strict=False))


@lru_cache(maxsize=16)
def _stem(holder: Node, path: NamedNode, iris: Iris) -> str:
    return iris.mint(uuid5(NAMESPACE_URL, f"{holder} {path}")).value[:-_DIGITS]
