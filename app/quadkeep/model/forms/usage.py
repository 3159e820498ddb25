"""What a form can offer where no ontology speaks: the standard vocabularies, and what similar resources have."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.model.forms.fields import ValueKind
from quadkeep.model.resources.description import Description
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import DCAT, DCTERMS, FOAF, OWL, QK, RDF, RDFS, SKOS

STANDARD_TYPES = (SKOS.Concept, SKOS.ConceptScheme, DCAT.Dataset, FOAF.Document, FOAF.Organization, FOAF.Person)

_TEXT, _LINK = (ValueKind.TEXT,), (ValueKind.LINK,)
STANDARD_PROPERTIES: dict[NamedNode, tuple[ValueKind, ...]] = {
    **dict.fromkeys((RDFS.comment, SKOS.altLabel, SKOS.note, DCTERMS.identifier, DCTERMS.date), _TEXT),
    **dict.fromkeys((DCTERMS.creator, DCTERMS.publisher, DCTERMS.subject, DCTERMS.source, DCTERMS.license), ()),
    **dict.fromkeys((DCTERMS.isPartOf, RDFS.seeAlso, OWL.sameAs), _LINK),
}
CONCEPT_PROPERTIES: dict[NamedNode, tuple[ValueKind, ...]] = {
    **dict.fromkeys((SKOS.definition, SKOS.notation, SKOS.scopeNote, SKOS.example), _TEXT),
    **dict.fromkeys((SKOS.broader, SKOS.narrower, SKOS.related, SKOS.inScheme, SKOS.exactMatch), _LINK),
}


class Usage:
    """The properties of a sample of resources of one type. Those that only lead to parts are left out."""

    def __init__(self, sample: Sequence[Description] = ()) -> None:
        values: dict[NamedNode, list[Term]] = defaultdict(list)
        for description in sample:
            parts = description.parts
            one_each = {
                statement.predicate: statement.object
                for statement in description.nodes.get(description.iri, ())
                if statement.predicate != RDF.type and statement.predicate not in QK and statement.object not in parts
            }
            for path, value in one_each.items():
                values[path].append(value)
        self.frequent = [path for path in values if 2 * len(values[path]) >= len(sample)]
        self.examples = {path: _typical(values[path]) for path in values}
        """For each property, a value with its commonest datatype and language."""

    def kinds_of(self, path: NamedNode) -> tuple[ValueKind, ...]:
        if standard := STANDARD_PROPERTIES.get(path) or CONCEPT_PROPERTIES.get(path):
            return standard
        if path not in self.examples:
            return ()
        return (*_TEXT, *_LINK) if isinstance(self.examples[path], Literal) else (*_LINK, *_TEXT)


def _typical(values: Sequence[Term]) -> Term:
    def spelling(value: Term) -> object:
        return (value.datatype, value.language) if isinstance(value, Literal) else None

    counts = Counter(map(spelling, values))
    return max(values, key=lambda value: counts[spelling(value)])
