"""Warns of an update that takes values out from under a hidden property. Its writer sees a pattern, and not them."""

from quadkeep.errors import WARNING, Finding
from quadkeep.model.resources.description import Description
from quadkeep.model.site import Site
from quadkeep.model.views import public_part


def unhidden_values(before: Description, after: Description, site: Site) -> list[Finding]:
    """One warning for each property that shows a value which only a hidden one of the same resource had."""
    shown_before = public_part(before, site)
    if shown_before is before:
        return []
    shown_now = public_part(after, site)
    revealed = (_spelt_values(before) - _spelt_values(shown_before)) & _spelt_values(shown_now)
    if not revealed:
        return []
    hidden = site.ontology.hidden_properties
    hidden_by = {was.object: was.predicate for was in before.statements if was.predicate in hidden}
    warnings = {}
    for now in shown_now.statements:
        if now.object in hidden_by and str(now.object) in revealed:
            message = (
                f"This has a value that {hidden_by[now.object]} kept hidden, and shows it to all who may read the "
                "release. To keep it hidden, have an ontology hide this property first."
            )
            warnings[now.predicate] = Finding(now.subject, message, now.predicate, severity=WARNING)
    return list(warnings.values())


def _spelt_values(description: Description) -> set[str]:
    return {line.split(" ", 2)[2] for line in description.text.split(" .\n")[:-1]}
