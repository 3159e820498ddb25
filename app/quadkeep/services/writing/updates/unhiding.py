"""Warns of an update that takes values out from under a hidden property. Its writer sees a pattern, and not them."""

from quadkeep.errors import WARNING, Finding
from quadkeep.model.resources.description import Description
from quadkeep.model.site import Site
from quadkeep.model.views import public_part
from quadkeep.rdf.stored import read_stored


def unhidden_values(before: Description, after: Description, site: Site) -> list[Finding]:
    """One warning for each property that newly shows a value which was hidden in the same resource."""
    shown_before = public_part(before, site)
    if shown_before is before:
        return []
    former = set(before.lines)
    hidden = dict(map(_value_and_property, former.difference(shown_before.lines)))
    warnings = {}
    for line in public_part(after, site).lines:
        if line not in former and (was_under := hidden.get(_value_and_property(line)[0])):
            (statement,) = read_stored(f"{line}\n")
            message = (
                f"This value was hidden, as one of {was_under}. Here it shows to all who may read the release. "
                "To keep it hidden, have an ontology hide this property first."
            )
            warnings[statement.predicate] = Finding(statement.subject, message, statement.predicate, severity=WARNING)
    return list(warnings.values())


def _value_and_property(line: str) -> tuple[str, str]:
    _, property_, value = line.split(" ", 2)
    return value, property_
