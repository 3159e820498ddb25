"""Keeps rdflib, which runs SHACL-SPARQL inside the server, from calling other hosts."""

from typing import Any

import rdflib
from pyshacl.errors import ReportableRuntimeError

from quadkeep.shacl.rdflib_internals import call_before_service, has_service, stop_fetching_graphs


def keep_rdflib_offline() -> None:
    """From now on, whatever a query's text is, rdflib evaluates no SERVICE in this process and fetches no FROM."""
    stop_fetching_graphs()
    call_before_service(_refuse_service)


class TrialGraph(rdflib.Graph):
    """An empty graph that refuses a query with SERVICE anywhere in it, so that the author of a shape is told.

    It sees the text as rdflib does, after pySHACL has put in prefixes and paths.
    """

    def query(self, query_object: Any, *arguments: Any, **options: Any) -> Any:
        if has_service(query_object):
            _refuse_service()
        return super().query(query_object, *arguments, **options)


def _refuse_service() -> None:
    raise ReportableRuntimeError("A constraint's query cannot use SERVICE.")
