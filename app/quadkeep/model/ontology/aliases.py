"""Terms that are one to a reader: schema.org's under its two schemes, and equivalent classes of one name."""

from collections.abc import Callable, Iterable, Iterator

from pyoxigraph import NamedNode

from quadkeep.model.ontology.statements import Order, named
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import SCHEMA, SCHEMA_HTTP

_OTHER_SCHEME = {str(SCHEMA): SCHEMA_HTTP, str(SCHEMA_HTTP): SCHEMA}


def twin_of(term: Node) -> NamedNode | None:
    """The same term of schema.org under the other scheme."""
    for namespace, other in _OTHER_SCHEME.items():
        if term.value.startswith(namespace):
            return other[term.value.removeprefix(namespace)]
    return None


def spelt_like(term: NamedNode, example: NamedNode) -> NamedNode:
    """A term of schema.org under the scheme that the example has. Any other term stays as it is."""
    twin = twin_of(term)
    return twin if twin and (term in SCHEMA) != (example in SCHEMA) else term


def namesakes(
    equivalents: Iterable[tuple[NamedNode, NamedNode]],
    name_of: Callable[[NamedNode], str | None],
    merit: Callable[[NamedNode], tuple[bool, int]],
) -> Iterator[NamedNode]:
    """The classes that add nothing beside an equivalent one of more merit: they have its name, or none."""
    pairs = list(equivalents)
    order = Order([*pairs, *((other, one) for one, other in pairs)])
    seen: set[NamedNode] = set()
    for start, _ in pairs:
        if start in seen:
            continue
        group = sorted(named(order.above([start])), key=str)
        seen.update(group)
        names = {class_: (name_of(class_) or "").casefold() for class_ in group}
        taken: set[str] = set()
        for class_ in sorted(group, key=lambda class_: (bool(names[class_]), merit(class_)), reverse=True):
            if names[class_] in taken:
                yield class_
            elif names[class_]:
                taken |= {names[class_], ""}
