"""SHACL-SPARQL: the constraints that a shape has by sh:sparql, or by the parameters of a site's own components."""

import re
from collections.abc import Iterator, Mapping
from itertools import product

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.query_text import with_variable_as
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import OWL, RDF, RDFS, SH
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import NotChecked
from quadkeep.shacl.offline import keep_rdflib_offline
from quadkeep.shacl.paths import Path, Step, path_of
from quadkeep.shacl.sparql.joining import Query
from quadkeep.shacl.sparql.parsing import algebra_of

keep_rdflib_offline()

_Fault = tuple[Path | None, Term | None, Mapping[str, Term]]
"""The path and the value of a result, and what its message may quote."""

_RESERVED = {"this", "shapesGraph", "currentShape", "path", "PATH", "value"}


class SparqlConstraint:
    """Raises ValueError if SHACL does not allow the query, or it cannot be run."""

    def __init__(
        self, shape: Term, shapes: DataGraph, source: Term, component: Term, arguments: Mapping[str, Term]
    ) -> None:
        """`source` has the query. `arguments` are the values that the shape gives to the component's parameters."""
        assert isinstance(component, NamedNode)
        self.component = component
        self.is_ask = component != SH.SPARQLConstraintComponent and SH.select not in shapes.properties(source)
        messages = shapes.values(source, SH.message) or shapes.values(component, SH.message)
        self.messages = [message for message in messages if isinstance(message, Literal)]
        self._path = path_of(shape, shapes)
        self._bindings = {"currentShape": shape, **arguments}
        text = _query_text(source, shapes, SH.ask if self.is_ask else SH.select, self._path)
        self.query = Query(algebra_of(text, frozenset({"this", *arguments, *(["value"] if self.is_ask else [])})))

    def faults(self, data: DataGraph, focus: Term, values: set[Term]) -> Iterator[_Fault]:
        bindings = {**self._bindings, "this": focus}
        if self.is_ask:
            for value in values:
                if next(iter(self.query.rows(data, bindings | {"value": value})), None) is None:
                    yield None, value, bindings | {"value": value}
            return
        for row in self.query.rows(data, bindings):
            if row.get("failure") == Literal(True):
                raise NotChecked("its query reports a failure")
            path, found = row.get("path"), row.get("value", None if self._path else focus)
            known = {**bindings, **({} if found is None else {"value": found}), **row}
            yield Step(path) if isinstance(path, NamedNode) else None, found, known


def sparql_constraints(shape: Term, shapes: DataGraph) -> Iterator[SparqlConstraint]:
    for source in shapes.values(shape, SH.sparql):
        if not shapes.is_true(source, SH.deactivated):
            yield SparqlConstraint(shape, shapes, source, SH.SPARQLConstraintComponent, {})
    for component in {subject for subject, _, _ in shapes.matches(None, SH.parameter, None)}:
        is_component = isinstance(component, NamedNode) and SH.ConstraintComponent in shapes.classes_of(component)
        if is_component and not text_of(component).startswith(str(SH)):
            for arguments in _arguments_for(component, shape, shapes):
                yield SparqlConstraint(shape, shapes, _validator(component, shape, shapes), component, arguments)


def _arguments_for(component: Term, shape: Term, shapes: DataGraph) -> list[dict[str, Term]]:
    """One set for each constraint that the shape declares of the component."""
    values: dict[str, set[Term]] = {}
    for parameter in shapes.values(component, SH.parameter):
        path = shapes.only_value(parameter, SH.path)
        given = set() if path is None else shapes.values(shape, path)
        if path is not None and given:
            values[re.sub(r".*[^\w-]", "", text_of(path))] = given
        elif not shapes.is_true(parameter, SH.optional):
            return []
    if reserved := values.keys() & _RESERVED:
        raise ValueError(f"A parameter cannot be called “{min(reserved)}”.")
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())] if values else []


def _validator(component: Term, shape: Term, shapes: DataGraph) -> Term:
    special = SH.propertyValidator if SH.path in shapes.properties(shape) else SH.nodeValidator
    for link in (special, SH.validator):
        for validator in shapes.properties(component).get(link, ()):
            if not shapes.properties(validator).keys().isdisjoint((SH.select, SH.ask)):
                return validator
    raise ValueError(f"The component {component} has no SPARQL validator for this kind of shape.")


def _query_text(source: Term, shapes: DataGraph, form: NamedNode, path: Path | None) -> str:
    query = shapes.only_value(source, form)
    if not isinstance(query, Literal):
        raise ValueError(f"A SPARQL constraint needs one text as its sh:{form.value.removeprefix(str(SH))}.")
    text = with_variable_as(query.value, "PATH", f"({path})")
    if path is None and text != query.value:
        raise ValueError("Only a property shape's query can use $PATH.")
    prologue = "".join(f"PREFIX {name}: <{namespace}>\n" for name, namespace in _prefixes(source, shapes).items())
    return prologue + text


def _prefixes(source: Term, shapes: DataGraph) -> dict[str, str]:
    """Those that the query names come last, and so count. Any that an ontology declares is taken too."""
    named = breadth_first(shapes.values(source, SH.prefixes), lambda node: shapes.values(node, OWL.imports))
    prefixes = {"rdf": str(RDF), "rdfs": str(RDFS), "owl": str(OWL)}
    for holder in [*sorted(shapes.subjects(OWL.Ontology, RDF.type), key=str), *reversed(list(named))]:
        for declaration in shapes.values(holder, SH.declare):
            name, namespace = (shapes.only_value(declaration, link) for link in (SH.prefix, SH.namespace))
            if name is None or namespace is None:
                raise ValueError("An sh:declare needs one sh:prefix and one sh:namespace.")
            prefixes[text_of(name)] = text_of(namespace)
    return prefixes
