"""Every use of pySHACL below its `validate` function, each with the reason for it.

That function loads all shapes and finds all their targets on each call. A write needs only a few shapes on a few nodes,
so we drive the `Shape` objects ourselves. They may change in any release of pySHACL, so its minor version is pinned.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import rdflib
from pyshacl import Shape
from pyshacl.constraints import CONSTRAINT_PARAMETERS_MAP
from pyshacl.helper.path_helper import shacl_path_to_sparql_path
from pyshacl.pytypes import SHACLExecutor
from pyshacl.rdfutil.stringify import stringify_blank_node


@dataclass(frozen=True)
class Targets:
    """What a shape's sh:targetNode, sh:targetClass, sh:targetSubjectsOf and sh:targetObjectsOf name."""

    nodes: Iterable[Any]
    classes: Iterable[Any]
    subjects_of: Iterable[Any]
    objects_of: Iterable[Any]


@dataclass(frozen=True)
class Report:
    """One validation result, with the results that are its sh:detail at any depth."""

    root: Any
    fields: dict[Any, list[tuple[Any, Any]]]
    """The properties and values of each result, by its node."""


def targets_of(shape: Shape) -> Targets:
    """For an index of shapes by target. pySHACL gives them as a bare tuple."""
    nodes, classes, implicit_classes, objects_of, subjects_of = shape.target()  # type: ignore[no-untyped-call]
    return Targets(nodes, [*classes, *implicit_classes], subjects_of, objects_of)


def validate(shape: Shape, data: rdflib.Graph, focus: Sequence[Any] | None) -> list[Report]:
    """Runs one shape on the focus nodes, or on its own targets, without building a report graph."""
    try:
        _conforms, results = shape.validate(SHACLExecutor(), data, focus)
    finally:
        _forget_blank_nodes(data)
    return [_report(triples) for _text, _node, triples in results]


def _report(triples: Sequence[tuple[Any, Any, Any]]) -> Report:
    fields: dict[Any, list[tuple[Any, Any]]] = {}
    for result, field, value in triples:
        # A term that comes from the data or the shapes is given as a pair of its graph and itself.
        term = value[1] if isinstance(value, tuple) else value
        fields.setdefault(result, []).append((field, term))
    return Report(root=triples[0][0], fields=fields)


def _forget_blank_nodes(data: rdflib.Graph) -> None:
    """pySHACL caches each blank node's text for ever by the graph's address, where a later writer could meet it."""
    cache = stringify_blank_node.dict_cache
    stale_keys = [key for key in cache if key[0] == id(data)]
    for key in stale_keys:
        del cache[key]


def try_out(shape: Shape, empty_graph: rdflib.Graph) -> None:
    """Builds the shape's own constraints and runs its path and queries, but not the shapes that it holds.

    pySHACL builds a constraint only when data reaches it, so a bad pattern or query would first show at a write.
    """
    constraint_classes: Any = CONSTRAINT_PARAMETERS_MAP
    parameters = set(shape.sg.graph.predicates(shape.node)) & set(constraint_classes)
    constraints = [constraint_classes[parameter](shape) for parameter in parameters]
    node = rdflib.URIRef("urn:quadkeep:trial")
    shape.value_nodes(empty_graph, node)
    with_queries = [constraint for constraint in constraints if hasattr(constraint, "sparql_constraints")]
    for component in shape.find_custom_constraints():  # type: ignore[no-untyped-call]
        with_queries.append(component.make_validator_for_shape(shape))
    for constraint in with_queries:
        constraint.evaluate(SHACLExecutor(), empty_graph, {node: {node}}, [])


def has_message(shape: Shape, source_shape: Any) -> bool:
    """Whether the source of one of the shape's results has an sh:message. A result does not say whose its text is."""
    return (source_shape, rdflib.SH.message, None) in shape.sg.graph


def parameter_of(shape: Shape, source_shape: Any, component: Any) -> Any:
    """The value that the source of a result gives its constraint, if it gives just one."""
    name = str(component).removeprefix(str(rdflib.SH)).removesuffix("ConstraintComponent")
    values = list(shape.sg.graph.objects(source_shape, rdflib.URIRef(f"{rdflib.SH}{name[:1].lower()}{name[1:]}")))
    return values[0] if len(values) == 1 else None


def path_in_sparql(shape: Shape, path: rdflib.BNode) -> str:
    """A result names a longer path by a blank node of the shapes graph, which would tell a writer nothing."""
    return str(shacl_path_to_sparql_path(shape.sg, path))


def bundled_turtle(name: str) -> bytes:
    """One of pySHACL's own copies of the W3C's files, so that shapes are held to the SHACL that it runs."""
    return files("pyshacl").joinpath("assets", name).read_bytes()
