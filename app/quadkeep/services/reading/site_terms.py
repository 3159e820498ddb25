"""What it takes to name and to spell the site's classes and properties for one reader."""

from dataclasses import dataclass
from typing import Self

from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.schema import Schema
from quadkeep.rdf.prefixes import DECLARATIONS, Prefixes


@dataclass(frozen=True)
class SiteTerms:
    """All of it is public, as the ontologies and the shapes are."""

    ontology: Ontology
    languages: Languages
    prefixes: Prefixes

    @classmethod
    def of(cls, schema: Schema, languages: Languages) -> Self:
        statements = [statement for document in schema.shapes.values() for statement in document.statements]
        for predicate in (*DECLARATIONS, *DECLARATIONS.values()):
            statements += schema.ontology.statements.with_predicate(predicate)
        return cls(schema.ontology, languages, Prefixes(statements))
