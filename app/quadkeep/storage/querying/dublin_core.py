"""The built-in mapping to Dublin Core. A model's own mapping is a caller's SPARQL, and runs in a worker."""

from collections.abc import Iterable

import pyoxigraph
from pyoxigraph import NamedNode, Quad, QueryTriples, Triple

from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.storage.sparql import fixed_query


def default_dublin_core(iri: NamedNode, record: Iterable[Triple]) -> list[Triple]:
    data = pyoxigraph.Store()
    statements = [Triple(iri, RDF.type, QK.Resource), *record]
    data.extend(Quad(statement.subject, statement.predicate, statement.object) for statement in statements)
    mapped = data.query(fixed_query("dublin-core"))
    assert isinstance(mapped, QueryTriples)
    return [statement for statement in mapped if statement.subject == iri]
