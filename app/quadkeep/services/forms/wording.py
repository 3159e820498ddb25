"""Says beside a field what a shape without a message of its own has found, without naming the field again."""

from collections.abc import Callable

from pyoxigraph import Literal, NamedNode

from quadkeep.errors import Finding
from quadkeep.rdf.terms import iris_in_text
from quadkeep.rdf.vocabulary import RDF, SH
from quadkeep.services.forms.literals import example_of

_SENTENCES = {
    SH[f"{name}ConstraintComponent"]: sentence
    for name, sentence in {
        "MinCount": "Give at least {demand} values.",
        "MaxCount": "Give at most {demand} values.",
        "Datatype": "{value} does not fit here.",
        "Class": "Choose something of the type {demand}.",
        "NodeKind": "{value} is not the kind of value that belongs here.",
        "MinInclusive": "{value} must be {demand} or more.",
        "MaxInclusive": "{value} must be {demand} or less.",
        "MinExclusive": "{value} must be more than {demand}.",
        "MaxExclusive": "{value} must be less than {demand}.",
        "MinLength": "Write at least {demand} characters.",
        "MaxLength": "Write at most {demand} characters.",
        "Pattern": "{value} does not have the form {demand}",
        "LanguageIn": "{value} needs one of the languages that its box offers.",
        "UniqueLang": "Give only one value in each language.",
        "In": "{value} is not one of the choices.",
        "HasValue": "One of the values must be {demand}.",
        "Equals": "This must be the same as {demand}.",
        "Disjoint": "{value} cannot be both here and in {demand}.",
        "LessThan": "{value} must come before {demand}.",
        "LessThanOrEquals": "{value} must not come after {demand}.",
        "Closed": "This field is not allowed here. Remove its values.",
        "Or": "{value} is none of the things that are allowed here.",
        "Xone": "{value} must be exactly one of the things that are allowed here.",
        "Not": "{value} is not allowed here.",
    }.items()
}
_SPECIAL_CASES = {
    (SH.MinCountConstraintComponent, "1"): "Fill this in.",
    (SH.MaxCountConstraintComponent, "1"): "Give only one value.",
    (SH.MaxCountConstraintComponent, "0"): "Leave this empty.",
    (SH.NodeKindConstraintComponent, SH.IRI.value): "This takes a link.",
    (SH.NodeKindConstraintComponent, SH.Literal.value): "This takes text, and no link.",
    (SH.DatatypeConstraintComponent, RDF.langString.value): "{value} needs a language, such as en.",
}
_QUOTED_CHARACTERS = 60


def first_property(finding: Finding) -> NamedNode | str | None:
    """That of the field where a path starts, as for a value that must be unique. Else the path as it is."""
    path = finding.path
    if isinstance(path, str) and path.startswith("<") and path.partition(">")[2].startswith(" / "):
        return iris_in_text(path)[0]
    return path


def in_plain_words(finding: Finding, label_of: Callable[[NamedNode], str]) -> str:
    """The sentence stands beside a field, or after its name. `label_of` names the ontology's terms."""
    component, demand, value = finding.component, finding.demand, finding.value
    if component is None or component not in _SENTENCES or demand is None or isinstance(finding.path, str):
        return finding.message
    spelt = demand.value if isinstance(demand, NamedNode | Literal) else ""
    sentence = _SPECIAL_CASES.get((component, spelt), _SENTENCES[component])
    if component == SH.DatatypeConstraintComponent and isinstance(demand, NamedNode):
        if example := example_of(demand):
            sentence += f" Write it like {example}."
        elif isinstance(value, Literal) and value.language:
            sentence += " It takes no language."
    return sentence.format(
        value=f"“{value.value}”" if isinstance(value, Literal) and len(value.value) <= _QUOTED_CHARACTERS else "This",
        demand=label_of(demand) if isinstance(demand, NamedNode) else spelt,
    )
