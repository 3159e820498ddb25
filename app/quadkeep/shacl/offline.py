"""Keeps rdflib from calling other hosts, should pySHACL ever hand it a query."""

from pyshacl.errors import ReportableRuntimeError

from quadkeep.shacl.rdflib_internals import call_before_service, stop_fetching_graphs


def keep_rdflib_offline() -> None:
    """From now on, whatever a query's text is, rdflib evaluates no SERVICE in this process and fetches no FROM."""
    stop_fetching_graphs()
    call_before_service(_refuse_service)


def _refuse_service() -> None:
    raise ReportableRuntimeError("A constraint's query cannot use SERVICE.")
