"""Says what is wrong and what would work, by the names of things, where a shape has no message of its own."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.model.ontology.languages import Languages
from quadkeep.rdf.terms import Node, Term, local_name, text_of
from quadkeep.rdf.vocabulary import RDF, RDFS, SH, XSD
from quadkeep.shacl.comparing import compare
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.paths import Chain, Choice, Path, Repeat, Step, path_of
from quadkeep.shacl.results import Result
from quadkeep.shacl.term_constraints import allowed_properties

_ENGLISH = Languages("en")
_LONGEST_QUOTE = 60
_MOST_LISTED = 8
_DEEPEST_EXPLAINED = 3
_EXAMPLES = {
    XSD.boolean: "true",
    XSD.date: "2026-01-31",
    XSD.time: "12:00:00",
    XSD.gYear: "2026",
    XSD.gYearMonth: "2026-01",
    XSD.duration: "P1Y2M",
    XSD.anyURI: "https://example.org/",
    **dict.fromkeys((XSD.dateTime, XSD.dateTimeStamp), "2026-01-31T12:00:00Z"),
    **dict.fromkeys((XSD.decimal, XSD.float, XSD.double), "12.5"),
    **dict.fromkeys((XSD.integer, XSD.int, XSD.long, XSD.short, XSD.nonNegativeInteger, XSD.positiveInteger), "12"),
}
_NODE_KINDS = {"IRI": "an IRI", "BlankNode": "a blank node", "Literal": "a literal"}
_PLAIN_DEMANDS = {
    "minInclusive": "be at least {}",
    "maxInclusive": "be at most {}",
    "minExclusive": "be more than {}",
    "maxExclusive": "be less than {}",
    "minLength": "have at least {} characters",
    "maxLength": "have at most {} characters",
    "pattern": "match the pattern {}",
}
_PAIR_DEMANDS = {
    "equals": "have the same values as {}",
    "disjoint": "share no value with {}",
    "lessThan": "be less than {}",
    "lessThanOrEquals": "not be more than {}",
}
_JOINED_BY = {"and": ("", " and "), "or": ("", " or "), "xone": ("do exactly one of these: ", "; ")}
_PLACEHOLDER = re.compile(r"\{[?$](\w+)\}")


class Words(NamedTuple):
    rule: str
    """What holds for all results of the constraint."""
    message: str


def example_of(datatype: NamedNode | None) -> str | None:
    return _EXAMPLES.get(datatype) if datatype else None


def words_for(result: Result, shapes: DataGraph, data: DataGraph) -> Words:
    own = " ".join(sorted({text.value for text in _ENGLISH.all_best(result.messages)}))
    if "message" in result.bindings:
        own = "{?message}"
    if not own:
        wording = _Wording(shapes, data)
        words = wording.words(result)
        if result.path is None or result.focus in data.own or not isinstance(result.focus, NamedNode):
            return words
        return Words(words.rule, f"{words.message} This is about {wording.pointed_to(result.focus)}.")

    def filled(found: re.Match[str]) -> str:
        return text_of(result.bindings[found[1]]) if found[1] in result.bindings else found[0]

    message = _PLACEHOLDER.sub(filled, own)
    return Words(message if "message" in result.bindings else _PLACEHOLDER.sub("…", own), message)


def _sentence(text: str, more: str = "") -> Words:
    rule = text if text.startswith("sh:") else text[0].upper() + text[1:]
    return Words(rule, f"{rule} {more}".rstrip())


class _Wording:
    """All names come from the data graph, which holds only what the writer may read."""

    def __init__(self, shapes: DataGraph, data: DataGraph) -> None:
        self._shapes, self._data = shapes, data

    def words(self, result: Result) -> Words:
        name = local_name(result.component).removesuffix("ConstraintComponent")
        parameter, argument, value = name[:1].lower() + name[1:], result.argument, result.value
        subject = self._field(result.shape, result.path) if result.path else self._targeted(result.shape)
        if argument is None:
            return _sentence(f"{subject} breaks the rule “{self._rule(result)}”.")
        if parameter in ("minCount", "maxCount"):
            return self._count(result, subject, int(text_of(argument)), is_minimum=parameter == "minCount")
        if parameter == "closed":
            assert isinstance(result.path, Step)
            allowed = sorted(map(self._label, filter(_is_iri, allowed_properties(self._shapes, result.shape))))
            refused = f"{self._label(result.path.predicate)} is not allowed, since the shape is closed."
            return _sentence(refused, f"It allows {_listed(allowed, ', ')}." if allowed else "")
        demand = f"{subject} must {self._demand(result.shape, parameter, argument, 0)}."
        if value is None or parameter == "equals":
            return _sentence(demand)
        if parameter.endswith("clusive") and compare(value, argument) is None:
            return _sentence(demand, f"{self._culprit(value)} cannot be compared with that. Give {_kind_of(argument)}.")
        if isinstance(value, NamedNode) and parameter == "class" and not self._data.properties(value):
            return _sentence(demand, "The link leads to nothing that you may read.")
        is_its_own_fault = result.path is None and isinstance(value, NamedNode) and value in self._data.own
        return _sentence(demand, "" if is_its_own_fault else f"{self._culprit(value)} does not fit.")

    def _count(self, result: Result, subject: str, bound: int, *, is_minimum: bool) -> Words:
        path = result.path
        if isinstance(path, Step) and path.is_inverse and not self._text(result.shape, SH.name):
            linking = f"{bound} resource{'' if bound == 1 else 's'}"
            amount = f"At least {linking} must" if is_minimum else f"At most {linking} may" if bound else "Nothing may"
            return _sentence(f"{amount} have it as {self._label(path.predicate)}.")
        if is_minimum:
            return _sentence(f"{subject} is required." if bound == 1 else f"{subject} needs at least {bound} values.")
        if bound == 0:
            return _sentence(f"{subject} is not allowed. Remove it.")
        if bound == 1 and (shared := _shared_property(path)) and path:
            twins = sorted(path.follow(self._data, {result.focus}) - {result.focus}, key=str)
            named = _listed(map(self.pointed_to, twins), ", ")
            return _sentence(f"{self._field(result.shape, shared)} must be unique.", f"It is also used by {named}.")
        if bound == 1:
            return _sentence(f"More than 1 value is given for {subject}. Keep one.")
        return _sentence(f"More than {bound} values are given for {subject}. Keep at most {bound}.")

    def _targeted(self, shape: Term) -> str:
        """What to call the focus node of a node shape."""
        linking = sorted(map(self._label, self._shapes.values(shape, SH.targetObjectsOf)))
        return " or ".join(linking) or "it"

    def _demand(self, shape: Term, parameter: str, argument: Term, depth: int) -> str | None:
        """What a constraint asks, to follow "must". None for a property that is no constraint."""
        shapes = self._shapes
        if parameter in _PLAIN_DEMANDS:
            return _PLAIN_DEMANDS[parameter].format(text_of(argument))
        if parameter in _PAIR_DEMANDS:
            return _PAIR_DEMANDS[parameter].format(self._label(argument))
        match parameter:
            case "class":
                return f"be of the type {self._label(argument)}"
            case "datatype":
                return f"be {self._datatype(argument)}"
            case "nodeKind":
                return "be " + " or ".join(_NODE_KINDS[kind] for kind in local_name(argument).split("Or"))
            case "in":
                return (
                    f"be one of {_listed(map(self._quoted, shapes.items(argument)), ', ')}"
                    if argument != RDF.nil
                    else "be left out"
                )
            case "hasValue":
                return f"{'include' if SH.path in shapes.properties(shape) else 'be'} {self._quoted(argument)}"
            case "languageIn":
                return f"be in the language {_listed(map(text_of, shapes.items(argument)), ' or ')}"
            case "uniqueLang":
                return "have at most one value in each language"
            case "minCount" | "maxCount":
                return f"have {_amount(parameter, argument)}"
        return self._demand_of_other_shapes(shape, parameter, argument, depth)

    def _demand_of_other_shapes(self, shape: Term, parameter: str, argument: Term, depth: int) -> str | None:
        shapes = self._shapes
        match parameter:
            case "and" | "or" | "xone":
                lead, joint = _JOINED_BY[parameter]
                return lead + _listed((self._demands(member, depth + 1) for member in shapes.items(argument)), joint)
            case "qualifiedMinCount" | "qualifiedMaxCount" if inner := shapes.only_value(shape, SH.qualifiedValueShape):
                count = shapes.only_value(shape, SH[parameter]) or argument
                return f"have {_amount(parameter, count)} meeting this: {self._demands(inner, depth + 1)}"
            case "not":
                return f"not {self._demands(argument, depth + 1)}"
            case "node" | "property":
                return self._demands(argument, depth + 1)
        return None

    def _demands(self, shape: Term, depth: int) -> str:
        """All that a shape within another asks."""
        path, demands = path_of(shape, self._shapes), []
        for parameter, arguments in self._shapes.properties(shape).items() if depth < _DEEPEST_EXPLAINED else ():
            if isinstance(parameter, NamedNode) and parameter in SH:
                name = local_name(parameter)
                demands += [self._demand(shape, name, argument, depth) for argument in arguments[:_MOST_LISTED]]
        said = _listed(filter(None, demands), " and ")
        if not said:
            return f"meet the shape “{self._shape_name(shape)}”" if self._shape_name(shape) else "meet its shape"
        if path is None:
            return said
        field = self._field(shape, path)
        return f"have {field}" if said == "have at least 1 value" else f"have {field} ({said})"

    def _field(self, shape: Term, path: Path) -> str:
        return self._text(shape, SH.name) or self._path(path)

    def _path(self, path: Path) -> str:
        match path:
            case Step(predicate, is_inverse):
                return f"a link to it by {self._label(predicate)}" if is_inverse else self._label(predicate)
            case Chain(parts):
                return " of ".join(map(self._path, reversed(parts)))
            case Choice(parts):
                return " or ".join(map(self._path, parts))
            case Repeat(part, sign):
                return self._path(part) if sign == "?" else f"the chain of {self._path(part)}"
        return "any other property"

    def _rule(self, result: Result) -> str:
        is_own_component = result.component != SH.SPARQLConstraintComponent
        name = self._shape_name(result.component if is_own_component else result.shape)
        return name or "SPARQL constraint"

    def _shape_name(self, shape: Term) -> str | None:
        name = self._text(shape, SH.name) or self._text(shape, RDFS.label)
        return name or (self._label(shape) if isinstance(shape, NamedNode) else None)

    def _text(self, node: Term, predicate: NamedNode) -> str | None:
        best = _ENGLISH.best(text for text in self._shapes.values(node, predicate) if isinstance(text, Literal))
        return best.value if best else None

    def _label(self, term: Term) -> str:
        if isinstance(term, NamedNode) and term in SH:
            return f"sh:{local_name(term)}"
        return self._data.ontology.label_of(term, _ENGLISH) if isinstance(term, NamedNode) else text_of(term)

    def _datatype(self, datatype: Term) -> str:
        assert isinstance(datatype, NamedNode)
        if datatype in (XSD.string, RDF.langString):
            return "a text without a language (xsd:string)" if datatype == XSD.string else "a text with a language"
        name = f"xsd:{local_name(datatype)}" if datatype in XSD else self._label(datatype)
        example = example_of(datatype)
        return f"a valid {name}" + (f" (such as {example})" if example else "")

    def _name(self, node: Node) -> str | None:
        def about(subject: Node) -> list[Triple]:
            properties = self._data.properties(subject)
            naming = self._data.ontology.naming
            return [
                Triple(subject, name, value)
                for name in properties
                if isinstance(name, NamedNode) and name in naming.roles
                for value in properties[name]
            ]

        name = _ENGLISH.best(self._data.ontology.naming.names_of(node, about).names)
        return name.value if name else None

    def _quoted(self, term: Term) -> str:
        name = self._name(term) if isinstance(term, NamedNode | BlankNode) else None
        if name is None and isinstance(term, BlankNode):
            return "a part without a name"
        text = name or local_name(term)
        return f"“{text[:_LONGEST_QUOTE]}…”" if len(text) > _LONGEST_QUOTE else f"“{text}”"

    def _culprit(self, value: Term) -> str:
        if isinstance(value, NamedNode | BlankNode) and self._name(value) is None:
            return value.value if isinstance(value, NamedNode) else "A part without a name"
        return self._quoted(value)

    def pointed_to(self, other: Term) -> str:
        """With its IRI, since no other field of a finding has that."""
        if isinstance(other, NamedNode):
            return f"{self._quoted(other)} ({other.value})" if self._name(other) else other.value
        return self._quoted(other)


def _shared_property(path: Path | None) -> Step | None:
    """The property of a path that goes out and comes back, as the usual shape for a unique value has it."""
    match path:
        case Chain((Step(out, False) as step, Step(back, True))) if out == back:
            return step
    return None


def _is_iri(term: Term) -> bool:
    return isinstance(term, NamedNode)


def _kind_of(bound: Term) -> str:
    assert isinstance(bound, Literal)
    if compare(bound, Literal(0)) is not None:
        return "a number"
    return f"a valid xsd:{local_name(bound.datatype)}, written like the limit"


def _amount(parameter: str, count: Term) -> str:
    number = text_of(count)
    return f"at {'least' if 'inCount' in parameter else 'most'} {number} value{'' if number == '1' else 's'}"


def _listed(texts: Iterable[str], joint: str) -> str:
    listed = list(islice(texts, _MOST_LISTED + 1))
    return joint.join(listed[:_MOST_LISTED]) + (f"{joint}…" if len(listed) > _MOST_LISTED else "")
