"""Turns a constraint's query into rdflib's algebra, and refuses what SHACL does not allow."""

import re
import threading
from collections.abc import Set
from functools import lru_cache
from itertools import count
from typing import Any

import rdflib
from rdflib.plugins.sparql.algebra import translateQuery, traverse
from rdflib.plugins.sparql.parser import Query as Grammar
from rdflib.plugins.sparql.parserutils import CompValue

from quadkeep.rdf.query_text import without_escapes

AS_IT_IS = "AsItIs"
"""Names an expression that only holds another."""

_GRAMMAR = Grammar.copy().parse_with_tabs()
"""`parseQuery` would turn a tab into spaces even in a string, and misread some `\\u` escapes."""
_PARSING = threading.Lock()
_FORBIDDEN = {
    "ServiceGraphPattern": "SERVICE",
    "MinusGraphPattern": "MINUS",
    "InlineData": "VALUES",
    "ValuesClause": "VALUES",
    "GraphGraphPattern": "GRAPH, and the shapes see one graph",
}


@lru_cache(maxsize=1024)
def algebra_of(text: str, prebound: frozenset[str]) -> Any:
    """Raises ValueError. An ASK query is wanted if `value` is among the pre-bound variables, and else a SELECT."""
    with _PARSING:  # The parser keeps state, and the switch below is the whole process's.
        was_normalising, rdflib.NORMALIZE_LITERALS = rdflib.NORMALIZE_LITERALS, False
        try:
            tree = _GRAMMAR.parse_string(without_escapes(text), parse_all=True)
            _expand_names(tree)
            nodes: list[Any] = []
            traverse(tree, nodes.append)
            _require_allowed(nodes, prebound)
            _mend(nodes)
            return translateQuery(tree).algebra.p
        except ValueError:
            raise
        except Exception as error:  # rdflib and pyparsing share no base class, and rdflib raises Exception.
            raise ValueError(f"Its query cannot be read: {error}") from None
        finally:
            rdflib.NORMALIZE_LITERALS = was_normalising


def _expand_names(tree: Any) -> None:
    """rdflib would keep only one prefix for each namespace, and leave a name's backslashes in."""
    base, namespaces = None, {}
    for declaration in tree[0]:
        iri = declaration.iri if ":" in declaration.iri else rdflib.URIRef(declaration.iri, base=base)
        if declaration.name == "Base":
            base = iri
        else:
            namespaces[declaration.prefix] = str(iri)

    def expanded(node: Any) -> rdflib.URIRef | None:
        if not (isinstance(node, CompValue) and node.name == "pname"):
            return None
        node["localname"] = name = re.sub(r"\\(.)", r"\1", node.localname or "")
        return rdflib.URIRef(namespaces[node.prefix] + name) if node.prefix in namespaces else None

    # A prefix that is not declared is left to rdflib, which knows the commonest.
    tree[0], tree[1] = [CompValue("Base", iri=base)] if base else [], traverse(tree[1], visitPost=expanded)


def _named(nodes: list[Any], *names: str) -> list[Any]:
    return [node for node in nodes if isinstance(node, CompValue) and node.name in names]


def _require_allowed(nodes: list[Any], prebound: Set[str]) -> None:
    for part in _named(nodes, *_FORBIDDEN):
        raise ValueError(f"A constraint's query cannot use {_FORBIDDEN[part.name]}.")
    if not _named(nodes, "AskQuery" if "value" in prebound else "SelectQuery"):
        raise ValueError("sh:select takes a SELECT query, and sh:ask an ASK query.")
    if rdflib.Variable("shapesGraph") in nodes:
        raise ValueError("A constraint's query cannot use $shapesGraph.")
    assigned = [part.var for part in _named(nodes, "Bind", "GroupAs")] + [part.evar for part in _named(nodes, "vars")]
    if clash := prebound & set(map(str, assigned)):
        raise ValueError(f"A constraint's query cannot assign to ${min(clash)}.")
    for subquery in _named(nodes, "SubSelect"):
        if missing := prebound - {"value"} - {str(part.var) for part in subquery.projection or ()}:
            raise ValueError(f"A subquery must name ${min(missing)} among its results.")


def _mend(nodes: list[Any]) -> None:
    """rdflib would drop FILTER (false), and take two groupings without a name for one."""
    for part in _named(nodes, "Filter"):
        part["expr"] = CompValue(AS_IT_IS, expr=part.expr)
    numbers = count()
    for part in _named(nodes, "GroupAs"):
        part["var"] = part.var or rdflib.Variable(f"group {next(numbers)}")
