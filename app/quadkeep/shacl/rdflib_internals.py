"""Every use of rdflib's private names and of the insides of its SPARQL engine, each with the reason for it.

They may change in any release of rdflib, so its minor version is pinned.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from types import MethodType
from typing import Any

import rdflib
import rdflib.plugins.sparql
from rdflib.plugins.sparql.algebra import translateQuery, traverse
from rdflib.plugins.sparql.evaluate import evalBGP, evalPart
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue, Expr
from rdflib.plugins.sparql.sparql import Query, QueryContext, SPARQLError

from quadkeep.shacl.limits import check_time

Operator = Callable[[Any], Any]
"""Takes one of rdflib's expressions, whose attributes are its evaluated operands. None leaves it to rdflib."""

_PARSING = threading.Lock()
_WHOLE_QUERIES = ("SelectQuery", "AskQuery")
_CHECKED = "quadkeep_checked"


def literal_with_exact_spaces(text: str, datatype: str) -> rdflib.Literal:
    """A typed literal whose text stays as it is given.

    The constructor changes the white space in an xsd:token or xsd:normalizedString, even with `normalize=False`.
    So the datatype is set afterwards, and the public `datatype` is read-only.
    """
    literal = rdflib.Literal(text)
    literal._datatype = rdflib.URIRef(datatype)
    return literal


def stop_fetching_graphs() -> None:
    """rdflib downloads the graphs that FROM names. Its only switch for that is this global of the SPARQL engine."""
    rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS = False


def call_before_service(callback: Callable[[], None]) -> None:
    """Has rdflib call back before it evaluates any SERVICE in this process, in place of an earlier callback.

    rdflib has no switch for SERVICE. This hook in its evaluator sees each part of a query before that part is run.
    """

    def evaluate(_context: object, part: CompValue) -> None:
        if part.name == "ServiceGraphPattern":
            callback()
        raise NotImplementedError  # This hands the part back to rdflib.

    rdflib.plugins.sparql.CUSTOM_EVALS[__name__] = evaluate


def syntax_tree(query: str) -> list[Any]:
    """Each node of the parsed text. Only this shows how rdflib reads a text. A part has a `name`."""
    nodes: list[Any] = []
    with _PARSING:
        traverse(parseQuery(query), nodes.append)
    return nodes


def parts_named(nodes: list[Any], *names: str) -> list[Any]:
    return [node for node in nodes if isinstance(node, CompValue) and node.name in names]


def prepared(query: str, operators: Mapping[str, Operator]) -> Query:
    """The query with some operators replaced, by rdflib's names for them. Only one thread may run it."""

    def correct(node: Any) -> None:
        if isinstance(node, Expr) and node.name in operators:
            node._evalfn = MethodType(_instead(operators[node.name], node._evalfn), node)

    with _PARSING:
        tree = parseQuery(query)
    traverse(tree, correct)
    return translateQuery(tree)


def _instead(operator: Operator, original: Any) -> Callable[[Any, Any], Any]:
    def evaluate(expression: Any, context: Any) -> Any:
        try:
            result = operator(expression)
        except (ValueError, AttributeError) as error:
            raise SPARQLError(str(error)) from None
        return original(context) if result is None else result

    return evaluate


def triple_patterns(query: Query) -> list[tuple[Any, Any, Any]]:
    """All that the query has, also those under EXISTS."""
    patterns: list[tuple[Any, Any, Any]] = []

    def collect(node: Any) -> None:
        if isinstance(node, CompValue) and node.name == "BGP":
            patterns.extend(node.triples)
        elif isinstance(node, Expr) and node.name in ("Builtin_EXISTS", "Builtin_NOTEXISTS"):
            traverse(node.graph, collect)

    traverse(query.algebra, collect)
    return patterns


def solutions(query: Query, graph: rdflib.Graph, bindings: Mapping[str, Any]) -> Iterator[Mapping[Any, Any]]:
    """One empty solution stands for a true ASK."""
    context = QueryContext(graph, initBindings={rdflib.Variable(name): term for name, term in bindings.items()})
    context.prologue = query.prologue
    setattr(graph, _CHECKED, [])
    answer = evalPart(context, query.algebra)
    return iter(answer["bindings"] if "bindings" in answer else [{}] * answer["askAnswer"])


def _evaluate_checked(context: QueryContext, part: CompValue) -> Iterator[Any]:
    """A hook for the queries that `solutions` runs. rdflib has no time limit, and fixes its order of joins too soon."""
    handed_back = getattr(context.graph, _CHECKED, None)
    if handed_back is None or part.name in _WHOLE_QUERIES or (handed_back and handed_back.pop() is part):
        raise NotImplementedError
    if part.name == "BGP":
        return _in_time(evalBGP(context, _in_order_of_use(part.triples, context)))
    handed_back.append(part)
    return _in_time(evalPart(context, part))


def _in_time(rows: Any) -> Iterator[Any]:
    for row in rows:
        check_time()
        yield row


def _in_order_of_use(patterns: list[Any], context: QueryContext) -> list[Any]:
    """Each next pattern starts from what the earlier ones have found, so that `?other a ex:Item` scans no class."""
    found = {term for pattern in patterns for term in pattern if _is_variable(term) and context[term] is not None}

    def cost(pattern: Any) -> tuple[bool, ...]:
        subject, _, value = pattern
        return _is_variable(subject) and subject not in found, value not in found, _is_variable(value)

    remaining, ordered = list(patterns), []
    while remaining:
        ordered.append(min(remaining, key=cost))
        remaining.remove(ordered[-1])
        found.update(filter(_is_variable, ordered[-1]))
    return ordered


def _is_variable(term: Any) -> bool:
    return isinstance(term, rdflib.Variable | rdflib.BNode)


rdflib.plugins.sparql.CUSTOM_EVALS[_CHECKED] = _evaluate_checked
