"""Every use of rdflib's private names and switches, each with the reason for it. `sparql` also reads its algebra.

They may change in any release of rdflib, so its minor version is pinned.
"""

from collections.abc import Callable

import rdflib
import rdflib.plugins.sparql
from rdflib.plugins.sparql.parserutils import CompValue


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
