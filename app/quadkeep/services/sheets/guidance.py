"""Says what belongs in each column of a sheet that is handed out."""

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.rdf.vocabulary import RDF, XSD
from quadkeep.services.forms.literals import example_of
from quadkeep.services.forms.scopes import scope_of
from quadkeep.services.sheets.cell_values import NOT_SHOWN, joined
from quadkeep.services.sheets.columns import URI, VERSION, Column
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.literals import DATES, NUMBERS
from quadkeep.sheets.outgoing import OutgoingColumn

NOTES = (
    "Each row is one resource. You may remove columns, and change their order.",
    "A bar parts several values: red | green. Write \\| for a bar that is part of the text.",
    "For a second part, copy the columns of the first, and write 2 for 1 in their headings.",
    "For text in another language, add a column with its code, such as Name@de.",
    f"An empty cell removes the values that a resource has. {NOT_SHOWN} leaves them as they are.",
)

_MAX_CHOICES = 2000
_OWN_COLUMNS = {
    URI: ("The resource's address.", "Leave it as it is, or empty for a new resource."),
    VERSION: ("The version that was downloaded.", "Leave it as it is. It keeps you from undoing the work of others."),
}


def own_column(column: Column, heading: str) -> OutgoingColumn:
    return OutgoingColumn(heading, *_OWN_COLUMNS[column])


def guided_column(column: Column, heading: str, field: Field, links: Links) -> OutgoingColumn:
    return OutgoingColumn(
        heading,
        _takes(field),
        field.help,
        is_required=field.required and not (column.parts or column.language),
        is_text=not field.datatypes or not {*NUMBERS, *DATES}.issuperset(field.datatypes),
        choices=[joined([choice]) for choice in _choices(field, links)],
    )


def _takes(field: Field) -> str:
    if field.path == RDF.type:
        return "The name of its type, where that is more exact than the sheet's."
    if field.choices:
        what = "One of the choices"
    elif field.kinds[:1] == (ValueKind.LINK,):
        what = "A name or an address"
    elif field.datatypes and (example := example_of(field.datatypes[0])):
        what = f"A value like {example}"
    else:
        what = "Text"
    several = "" if field.max_count == 1 or field.role else ", or several parted by |"
    return f"{what}{several}.{' It is not public.' if field.is_hidden else ''}"


def _choices(field: Field, links: Links) -> list[str]:
    if field.choices:
        return links.spelt_choices(field)[:_MAX_CHOICES]
    if field.datatypes == (XSD.boolean,):
        return ["true", "false"]
    if ValueKind.LINK in field.kinds and (field.classes or field.taxonomies):
        return links.namebook(scope_of(field)).listing(_MAX_CHOICES)
    return []
