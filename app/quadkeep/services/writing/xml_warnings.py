"""Warns a writer of statements that will be missing from RDF/XML, and so from OAI-PMH's `rdf` format."""

from quadkeep.errors import WARNING, Finding
from quadkeep.model.resources.description import Description
from quadkeep.rdf.writing import rdf_xml_fault, surely_fit_rdf_xml

_EFFECT = "so this resource cannot be read as RDF/XML or harvested in OAI-PMH's rdf format. Other formats hold it."


def xml_warnings(description: Description) -> list[Finding]:
    """One for each property at fault."""
    if surely_fit_rdf_xml(description.text, description.spelt_properties):
        return []
    warnings = {
        statement.predicate: Finding(statement.subject, f"{fault}, {_EFFECT}", statement.predicate, severity=WARNING)
        for statement in description.statements
        if (fault := rdf_xml_fault(statement))
    }
    return list(warnings.values())
