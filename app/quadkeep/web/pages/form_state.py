"""What an input form holds, and the statements that saving it deletes and inserts.

Each value remembers the term that it was loaded from. So only what the user changed is written: spellings survive, and
so does all that the form does not show or that someone else has changed meanwhile.
"""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.errors import Finding, Malformed
from quadkeep.model.editing.patches import ANYTHING
from quadkeep.model.forms.fields import Field
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.reading.parsing import read_term
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import RDF

MAX_VALUES = 100


@dataclass
class Value:
    text: str = ""
    language: str = ""
    was: Term | None = None
    removed: bool = False
    part: "Entry | None" = None


@dataclass
class Slot:
    """One field of one node. `name` starts the names of its inputs."""

    name: str
    field: Field
    values: list[Value]
    errors: list[str] = dataclasses.field(default_factory=list)


@dataclass
class Entry:
    node: Node
    slots: list[Slot]
    errors: list[str] = dataclasses.field(default_factory=list)

    def entries(self) -> Iterator["Entry"]:
        yield self
        for value in (value for slot in self.slots for value in slot.values):
            if value.part and not value.removed:
                yield from value.part.entries()


class FormBinder:
    """Fills forms. `mint` names a new embedded instance at once, so that a violation in it can be traced back."""

    def __init__(self, mint: Callable[[], NamedNode]) -> None:
        self._mint = mint

    def from_description(
        self,
        node: Node,
        fields: Sequence[Field],
        source: Description,
        is_stored: bool,
        prefix: str = "f",
        named: Node | None = None,
    ) -> Entry:
        slots = []
        for each in fields:
            slot = Slot(f"{prefix}.{each.key}", each, [])
            for term in source.values(node, each.path)[:MAX_VALUES]:
                is_part = isinstance(term, NamedNode | BlankNode) and term in source.parts
                was = term if is_stored else None
                if each.fields is None and not is_part:
                    slot.values.append(Value(_as_typed(term, each), getattr(term, "language", None) or "", was))
                elif each.fields is not None and is_part and isinstance(term, NamedNode | BlankNode):
                    name = term if is_stored else self._new_node(each)
                    part = self.from_description(
                        term, each.fields, source, is_stored, f"{slot.name}.{len(slot.values)}", name
                    )
                    slot.values.append(Value(was=was, part=part))
            if not slot.values and (each.fields is None or each.required):
                self.add_to(slot)
            slots.append(slot)
        return Entry(named or node, slots)

    def from_post(self, node: Node, fields: Sequence[Field], posted: Mapping[str, str], prefix: str = "f") -> Entry:
        slots = []
        for each in fields:
            slot = Slot(f"{prefix}.{each.key}", each, [])
            while (name := f"{slot.name}.{len(slot.values)}") + ".was" in posted:
                was = read_term(text) if (text := posted[f"{name}.was"]) else None
                text, language = posted.get(name, "").replace("\r\n", "\n"), posted.get(f"{name}.language", "").strip()
                value = Value(text, language, was, f"{name}.removed" in posted)
                if each.fields is not None:
                    value.part = self.from_post(_node_in(posted.get(f"{name}.node", "")), each.fields, posted, name)
                slot.values.append(value)
            slots.append(slot)
        return Entry(node, slots)

    def add_to(self, slot: Slot) -> str:
        """Adds an empty value, and returns the name of its input."""
        name, value = f"{slot.name}.{len(slot.values)}", Value()
        if slot.field.fields is not None:
            node = self._new_node(slot.field)
            value.part = self.from_description(node, slot.field.fields, Description(RDF.nil), False, name)
        slot.values.append(value)
        return f"{value.part.slots[0].name}.0" if value.part and value.part.slots else name

    def _new_node(self, of: Field) -> Node:
        return self._mint() if of.class_ else new_blank_node()


@dataclass
class Changes:
    delete: list[Triple] = dataclasses.field(default_factory=list)
    insert: list[Triple] = dataclasses.field(default_factory=list)
    faults: list[Finding] = dataclasses.field(default_factory=list)

    def of_entry(self, entry: Entry, stored: Description) -> None:
        for slot in entry.slots:
            for value in slot.values:
                (self._of_part if value.part else self._of_value)(entry.node, slot.field, value, stored)

    def _of_value(self, node: Node, of: Field, value: Value, stored: Description) -> None:
        was, text = value.was, "" if value.removed else value.text
        if was is not None and not value.removed and _is_as_loaded(value, was, of):
            return
        if was is not None and was in stored.values(node, of.path):
            self.delete.append(Triple(node, of.path, was))
        try:
            if text.strip():
                self.insert.append(Triple(node, of.path, _term(value, of)))
        except (ValueError, Malformed):
            message = (
                "This is not a language tag. Try en or de-CH."
                if value.language
                else "This is not an IRI. Choose from the list, or paste a whole one."
            )
            self.faults.append(Finding(node, message, of.path))

    def _of_part(self, node: Node, of: Field, value: Value, stored: Description) -> None:
        assert value.part is not None
        link = Triple(node, of.path, value.part.node)
        is_there = link in stored.nodes.get(node, ())
        if value.removed and is_there:
            inside = {each.subject for each in stored.following([link])} - {stored.iri}
            self.delete += [link, *(Triple(each, ANYTHING, ANYTHING) for each in inside)]
        if value.removed:
            return
        count = len(self.insert)
        self.of_entry(value.part, stored)
        if not is_there and len(self.insert) > count:
            self.insert += [link, *([Triple(value.part.node, RDF.type, of.class_)] if of.class_ else [])]


def place(findings: Sequence[Finding], form: Entry) -> list[Finding]:
    """Puts each message beside its field, and returns those that have none."""
    entries: dict[object, Entry] = {each.node: each for each in form.entries()}
    homeless = []
    for finding in findings:
        entry = entries.get(finding.node)
        slot = next((each for each in entry.slots if each.field.path == finding.path), None) if entry else None
        if target := slot or (entry if entry is not form else None):
            target.errors.append(finding.message)
        else:
            homeless.append(finding)
    return homeless


def _as_typed(term: Term, of: Field) -> str:
    return str(term) if of.choices else text_of(term).replace("\r\n", "\n").replace("\r", "\n")


def _is_as_loaded(value: Value, was: Term, of: Field) -> bool:
    # A browser turns a NUL into U+FFFD.
    return value.text == _as_typed(was, of).replace("\0", "\ufffd") and value.language == (
        getattr(was, "language", None) or ""
    )


def _term(value: Value, of: Field) -> Term:
    if of.choices:
        return read_term(value.text)
    if of.is_link or (isinstance(value.was, NamedNode) and not of.datatype and not of.has_language):
        return NamedNode(value.text.strip())
    if value.language:
        return Literal(value.text, language=value.language)
    kept = value.was.datatype if isinstance(value.was, Literal) and not value.was.language else None
    datatype = of.datatype or kept
    return Literal(value.text if datatype in (None, Literal("").datatype) else value.text.strip(), datatype=datatype)


def _node_in(text: str) -> Node:
    node = read_term(text)
    if not isinstance(node, NamedNode | BlankNode):
        raise Malformed("The form is damaged. Reload it.")
    return node
