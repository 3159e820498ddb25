"""Keeps rdflib, which runs SHACL-SPARQL inside the server, from calling other hosts."""

from typing import Any

import rdflib
import rdflib.plugins.sparql
from pyshacl.errors import ReportableRuntimeError
from rdflib.plugins.sparql.algebra import traverse
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue


def keep_rdflib_offline() -> None:
    """The guarantee: whatever a query's text is, rdflib evaluates no SERVICE in this process and fetches no FROM."""
    rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS = False
    rdflib.plugins.sparql.CUSTOM_EVALS[__name__] = _evaluate


class TrialGraph(rdflib.Graph):
    """An empty graph that refuses a query with SERVICE anywhere in it, so that the author of a shape is told.

    It sees the text as rdflib does, after pySHACL has put in prefixes and paths.
    """

    def query(self, query_object: Any, *arguments: Any, **options: Any) -> Any:
        traverse(parseQuery(query_object), _refuse_service)
        return super().query(query_object, *arguments, **options)


def _evaluate(_context: object, part: CompValue) -> None:
    _refuse_service(part)
    raise NotImplementedError  # This hands the part back to rdflib.


def _refuse_service(part: object) -> None:
    if isinstance(part, CompValue) and part.name == "ServiceGraphPattern":
        raise ReportableRuntimeError("A constraint's query cannot use SERVICE.")
