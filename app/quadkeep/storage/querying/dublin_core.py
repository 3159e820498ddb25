"""The built-in mapping to Dublin Core. A model's own mapping is a caller's SPARQL, and runs in a worker."""

from collections.abc import Iterable

import pyoxigraph
from pyoxigraph import NamedNode, Quad, QueryTriples, Triple

from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.storage.sparql import fixed_query


def default_dublin_core(iri: NamedNode, record: Iterable[Triple]) -> list[Triple]:
    data = pyoxigraph.Store()
    data.extend(
        Quad(each.subject, each.predicate, each.object) for each in (Triple(iri, RDF.type, QK.Resource), *record)
    )
    mapped = data.query(fixed_query("dublin-core"))
    assert isinstance(mapped, QueryTriples)
    return [each for each in mapped if each.subject == iri]
