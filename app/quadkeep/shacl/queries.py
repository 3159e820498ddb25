"""SHACL-SPARQL: the constraints that a shape has by sh:sparql, or by the parameters of a site's own components."""

import re
import threading
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import Any

import rdflib
import rdflib.paths
from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import OWL, RDF, RDFS, SH
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl import rdflib_internals
from quadkeep.shacl.comparing import compare
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import NotChecked
from quadkeep.shacl.offline import keep_rdflib_offline
from quadkeep.shacl.paths import Chain, Choice, Path, Repeat, Step, inverted, path_of
from quadkeep.shacl.patterns import Pattern, pattern_of
from quadkeep.shacl.terms import from_rdflib, graph_over, to_rdflib

keep_rdflib_offline()

_Fault = tuple[Path | None, Term | None, Mapping[str, Term]]
"""The path and the value of a result, and what its message may quote."""
TriplePattern = tuple[str | None, Path | None, str | None]
"""The names of its variables, or None for a fixed term. A path of None may be any property."""

_FORBIDDEN = {
    "ServiceGraphPattern": "SERVICE",
    "MinusGraphPattern": "MINUS",
    "InlineData": "VALUES",
    "ValuesClause": "VALUES",
    "GraphGraphPattern": "GRAPH, and the shapes see one graph",
}
_RESERVED = {"this", "shapesGraph", "currentShape", "path", "PATH", "value"}
_ORDERS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_PATH_VARIABLE = re.compile(r"[?$]PATH\b")
_LONGEST_REMEMBERED = 1000


class SparqlConstraint:
    """Raises ValueError if SHACL does not allow the query, or it cannot be run."""

    def __init__(
        self, shape: Term, shapes: DataGraph, source: Term, component: Term, arguments: Mapping[str, Term]
    ) -> None:
        """`source` has the query. `arguments` are the values that the shape gives to the component's parameters."""
        assert isinstance(component, NamedNode)
        self.component = component
        self._path = path_of(shape, shapes)
        self.is_ask = component != SH.SPARQLConstraintComponent and SH.select not in shapes.properties(source)
        self._text = _query_text(source, shapes, SH.ask if self.is_ask else SH.select, self._path)
        self._bindings = {"currentShape": shape, **arguments}
        messages = shapes.values(source, SH.message) or shapes.values(component, SH.message)
        self.messages = [message for message in messages if isinstance(message, Literal)]
        self._of_thread = threading.local()
        _require_allowed(self._text, frozenset({"this", *arguments, *(["value"] if self.is_ask else [])}))

    @property
    def query(self) -> Any:
        if not hasattr(self._of_thread, "query"):
            self._of_thread.query = rdflib_internals.prepared(self._text, _OPERATORS)
        return self._of_thread.query

    def faults(self, data: DataGraph, focus: Term, values: set[Term]) -> Iterator[_Fault]:
        bindings = {**self._bindings, "this": focus}
        if self.is_ask:
            rows = [{"value": value} for value in values if not self._solutions(data, bindings | {"value": value})]
        else:
            rows = self._solutions(data, bindings)
        for row in rows:
            if row.get("failure") == Literal(True):
                raise NotChecked("its query reports a failure")
            path, value = row.get("path"), row.get("value", None if self._path else focus)
            known = {**bindings, **({} if value is None else {"value": value}), **row}
            yield Step(path) if isinstance(path, NamedNode) else None, value, known

    def patterns(self) -> list[TriplePattern]:
        def name(term: Any) -> str | None:
            return str(term) if isinstance(term, rdflib.Variable | rdflib.BNode) else None

        found = rdflib_internals.triple_patterns(self.query)
        return [(name(subject), _path_from(path), name(value)) for subject, path, value in found]

    def _solutions(self, data: DataGraph, bindings: Mapping[str, Term]) -> list[dict[str, Term]]:
        given = {name: to_rdflib(term) for name, term in bindings.items()}
        try:
            rows = rdflib_internals.solutions(self.query, graph_over(data), given)
            return [{str(name): from_rdflib(row[name]) for name in row if _is_term(row[name])} for row in rows]
        except Exception as error:
            # rdflib raises Exception itself, and Python's errors for odd operands. The store's must pass.
            if type(error) is Exception or isinstance(error, ArithmeticError | TypeError | ValueError | AttributeError):
                raise NotChecked(f"its query failed with “{error}”") from None
            raise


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
    if path is None and _PATH_VARIABLE.search(query.value):
        raise ValueError("Only a property shape's query can use $PATH.")
    prologue = "".join(f"PREFIX {name}: <{namespace}>\n" for name, namespace in _prefixes(source, shapes).items())
    return prologue + _PATH_VARIABLE.sub(lambda _: f"({path})", query.value)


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


@lru_cache(maxsize=1024)
def _require_allowed(text: str, prebound: frozenset[str]) -> None:
    try:
        nodes = rdflib_internals.syntax_tree(text)
        for part in rdflib_internals.parts_named(nodes, *_FORBIDDEN):
            raise ValueError(f"A constraint's query cannot use {_FORBIDDEN[part.name]}.")
        rdflib_internals.prepared(text, {})
    except ValueError:
        raise
    except Exception as error:  # rdflib and pyparsing share no base class, and rdflib raises Exception.
        raise ValueError(f"Its query cannot be read: {error}") from None
    if not rdflib_internals.parts_named(nodes, "AskQuery" if "value" in prebound else "SelectQuery"):
        raise ValueError("sh:select takes a SELECT query, and sh:ask an ASK query.")
    if rdflib.Variable("shapesGraph") in nodes:
        raise ValueError("A constraint's query cannot use $shapesGraph.")
    assigned = [part.var for part in rdflib_internals.parts_named(nodes, "Bind", "GroupAs")]
    assigned += [part.evar for part in rdflib_internals.parts_named(nodes, "vars")]
    if clash := prebound.intersection(map(str, assigned)):
        raise ValueError(f"A constraint's query cannot assign to ${min(clash)}.")
    for subquery in rdflib_internals.parts_named(nodes, "SubSelect"):
        if missing := prebound - {"value"} - {str(part.var) for part in subquery.projection or ()}:
            raise ValueError(f"A subquery must name ${min(missing)} among its results.")


def _path_from(path: Any) -> Path | None:
    if isinstance(path, rdflib.URIRef):
        return Step(NamedNode(path))
    if isinstance(path, rdflib.paths.InvPath):
        return (inner := _path_from(path.arg)) and inverted(inner)
    if isinstance(path, rdflib.paths.MulPath):
        return (inner := _path_from(path.path)) and Repeat(inner, path.mod)
    if isinstance(path, rdflib.paths.SequencePath | rdflib.paths.AlternativePath):
        parts = tuple(filter(None, map(_path_from, path.args)))
        kind = Chain if isinstance(path, rdflib.paths.SequencePath) else Choice
        return kind(parts) if len(parts) == len(path.args) else None
    return None


def _is_term(value: Any) -> bool:
    return isinstance(value, rdflib.URIRef | rdflib.BNode | rdflib.Literal)


def _compared(expression: Any) -> rdflib.Literal | None:
    """rdflib orders terms of any two kinds, and most dates and durations by their text."""
    if expression.op not in _ORDERS:
        return None
    order = compare(from_rdflib(expression.expr), from_rdflib(expression.other))
    if order is None:
        raise ValueError("These cannot be compared.")
    return rdflib.Literal(order in _ORDERS[expression.op])


def _matched(expression: Any) -> rdflib.Literal:
    return rdflib.Literal(_pattern_in(expression).matches(_string(expression.text)))


def _replaced(expression: Any) -> rdflib.Literal:
    text = _pattern_in(expression).replaced(_string(expression.arg), _string(expression.replacement))
    return rdflib.Literal(text, lang=expression.arg.language)


def _pattern_in(expression: Any) -> Pattern:
    text, flags = _string(expression.pattern), "" if expression.flags is None else _string(expression.flags)
    return (pattern_of if len(text) < _LONGEST_REMEMBERED else Pattern)(text, flags)


def _string(term: Any) -> str:
    if not isinstance(term, rdflib.Literal) or term.datatype not in (None, rdflib.XSD.string):
        raise ValueError("This is no string.")
    return str(term)


_OPERATORS: Mapping[str, rdflib_internals.Operator] = {
    "RelationalExpression": _compared,
    "Builtin_REGEX": _matched,
    "Builtin_REPLACE": _replaced,
}
