"""What a field can link to."""

from quadkeep.model.forms.fields import Field
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.finding.terms import Scope, TermKind


def scope_of(field: Field) -> Scope:
    if field.path == RDF.type:
        return Scope(under=field.classes, kinds=(TermKind.CLASS,))
    if field.has_shape_class:
        return Scope(under=field.classes, kinds=(TermKind.RESOURCE, TermKind.CONCEPT))
    return Scope(ranges=(*field.classes, *field.taxonomies))
