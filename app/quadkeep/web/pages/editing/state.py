"""What a form holds: its fields, each with a row for each value.

A row remembers the term that it was loaded from. So a save writes only what the user changed: spellings survive, and so
does what someone else has changed meanwhile.
"""

import dataclasses
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from hashlib import sha256

from pyoxigraph import Literal, NamedNode

from quadkeep.errors import Finding
from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import QK, RDF, XSD
from quadkeep.services.finding.terms import Scope
from quadkeep.services.forms.scopes import scope_of
from quadkeep.web.pages.picking import Pick

ROOT = "f"
MAX_ROWS = 2000
"""A row sends up to four of the 10,000 inputs that a request may have."""
MAX_DEPTH = 30


class Control(StrEnum):
    """How a row shows its value."""

    TEXT = "text"
    PICKER = "picker"
    CHOICE = "choice"
    """A list to choose from. The row's text is the term in N-Triples."""
    PART = "part"
    LIST = "list"
    NEW = "new"
    """A resource that is to be made with the save, and linked to."""
    REPEAT = "repeat"
    """A further link to a part that the form has already."""


_KINDS = {
    Control.TEXT: ValueKind.TEXT,
    Control.PICKER: ValueKind.LINK,
    Control.NEW: ValueKind.LINK,
    Control.PART: ValueKind.PART,
    Control.LIST: ValueKind.LIST,
}


@dataclass(frozen=True)
class LoadedList:
    """What a form remembers of the stored list whose first items it has as rows."""

    count: int = 0
    digest: str = ""
    has_typed_cells: bool = False

    @classmethod
    def of(cls, items: Sequence[Term], *, has_typed_cells: bool = False) -> "LoadedList":
        return cls(len(items), digest_of(items), has_typed_cells)

    @classmethod
    def read(cls, text: str) -> "LoadedList":
        found = re.fullmatch(r"([0-9]{1,6}) (\w*)( typed)?", text)
        return cls(int(found[1]), found[2], bool(found[3])) if found else cls()

    def __str__(self) -> str:
        return f"{self.count} {self.digest}{' typed' if self.has_typed_cells else ''}"


@dataclass(eq=False)
class Row:
    control: Control
    original: Term | None = None
    text: str = ""
    language: str = ""
    pick: Pick = dataclasses.field(default_factory=Pick)
    subform: "BoundForm | None" = None
    items: "BoundField | None" = None
    loaded: LoadedList = LoadedList()
    removed: bool = False
    name: str = ""

    @property
    def is_filled(self) -> bool:
        return bool(self.original or self.text.strip() or self.pick.text or self.pick.iri or self.subform or self.items)

    @property
    def is_text_in_link(self) -> bool:
        """Whether it holds a stored text, untouched, where a link belongs."""
        return self.control is Control.PICKER and isinstance(self.original, Literal) and self.text == self.pick.text

    @property
    def is_changed(self) -> bool:
        """Whether the user has done anything to it, or to what it holds."""
        if self.removed or self.original is None:
            return self.is_filled
        if self.items:
            return self.is_reordered or any(row.is_changed for row in self.items.rows)
        if self.subform:
            return any(row.is_changed for field in self.subform.fields for row in field.rows)
        if self.control is Control.PICKER:
            return self.pick.iri != self.original and not self.is_text_in_link
        if self.control is Control.CHOICE:
            return self.text != str(self.original)
        as_loaded = (input_text(self.original), language_of(self.original))
        return self.control is Control.TEXT and (self.text, self.language) != as_loaded

    @property
    def is_reordered(self) -> bool:
        """Whether the loaded items of its list stand in another order now."""
        rows = self.items.rows if self.items else []
        return digest_of(row.original for row in rows if row.original is not None) != self.loaded.digest

    def first_input(self) -> "Row":
        inner = [self.items] if self.items else self.subform.fields if self.subform else []
        return next((field.live[0].first_input() for field in inner if field.live and not field.is_settled), self)


@dataclass(eq=False)
class BoundField:
    """One field of one node, or the items of one list."""

    field: Field
    rows: list[Row] = dataclasses.field(default_factory=list)
    unopened: list[Term] = dataclasses.field(default_factory=list)
    """The stored values that have no row. They are shown as text."""
    errors: list[str] = dataclasses.field(default_factory=list)
    is_foreseen: bool = True
    is_list: bool = False
    is_settled: bool = False
    """Whether there is nothing to choose, as for the type of a part whose class has no subclass."""
    depth: int = 0
    name: str = ""

    @property
    def live(self) -> list[Row]:
        return [row for row in self.rows if not row.removed]

    @property
    def is_type(self) -> bool:
        return self.field.path == RDF.type

    @property
    def is_filled(self) -> bool:
        return bool(self.unopened) or any(row.is_filled for row in self.rows)

    @property
    def has_own_errors(self) -> bool:
        return bool(self.errors) or any(row.pick.problem for row in self.live)

    @property
    def has_errors(self) -> bool:
        return any(field.has_own_errors for field in self.all_fields()) or any(form.errors for form in self.subforms())

    @property
    def has_room(self) -> bool:
        limit = self.field.max_count
        return limit is None or len(self.live) + len(self.unopened) < limit

    @property
    def shows_language(self) -> bool:
        is_translatable = self.field.role is not None and len(self.live) > 1
        return self.field.has_language or is_translatable or any(row.language for row in self.rows)

    @property
    def scope(self) -> Scope:
        """What its pickers offer."""
        return scope_of(self.field)

    @property
    def kinds(self) -> list[ValueKind]:
        """What a further value can be. The first is like the values that it has."""
        if self.field.path in QK and not self.is_list:
            return []
        allowed = list(self.field.kinds or (ValueKind.TEXT, ValueKind.LINK))
        last = _KINDS.get(self.rows[-1].control) if self.rows else None
        if last is ValueKind.LIST and self.live:
            return [last, *allowed] if self.is_list else []
        if not self.field.kinds and self.rows and all(row.control is Control.PART for row in self.rows):
            return [ValueKind.PART]
        if last and (last in allowed or last is ValueKind.PART):
            return list(dict.fromkeys([last, *allowed]))
        return allowed

    def datatypes_for(self, row: Row) -> list[NamedNode]:
        """Those to try on the row's text, in order. A value keeps its datatype, and a new one follows its fellows."""
        stated = [datatype for datatype in self.field.datatypes if datatype != RDF.langString]
        fellows = () if stated else (fellow.original for fellow in self.rows)
        model = next((term for term in (row.original, *fellows) if isinstance(term, Literal)), None)
        if model is None or model.language:
            return stated
        return [*stated, XSD.string] if model.datatype == XSD.string else [model.datatype, *stated]

    def subforms(self) -> Iterator["BoundForm"]:
        """At any depth, less those that are removed."""
        return (row.subform for field in self.all_fields() for row in field.live if row.subform)

    def all_fields(self) -> Iterator["BoundField"]:
        """Itself, and the fields and lists in its rows at any depth."""
        yield self
        for row in self.live:
            for inner in [row.items] if row.items else row.subform.fields if row.subform else []:
                yield from inner.all_fields()

    def give_names(self, name: str) -> None:
        self.name = name
        for index, row in enumerate(self.rows):
            row.name = f"{name}.{index}"
            if row.subform:
                row.subform.give_names(row.name)
            if row.items:
                row.items.give_names(f"{row.name}.items")


@dataclass(eq=False)
class BoundForm:
    """The fields of one node: the resource, one of its parts, or a new resource that it links to."""

    node: Node
    fields: list[BoundField]
    errors: list[str] = dataclasses.field(default_factory=list)
    name: str = ROOT

    @property
    def types(self) -> list[NamedNode]:
        field = self.field_for(RDF.type)
        return linked_iris(field) if field else []

    def field_for(self, path: object) -> BoundField | None:
        return next((field for field in self.fields if field.field.path == path), None)

    def all_forms(self) -> list["BoundForm"]:
        return [self, *(form for field in self.fields for form in field.subforms())]

    def all_fields(self) -> list[BoundField]:
        return [inner for field in self.fields for inner in field.all_fields()]

    def give_names(self, name: str = ROOT) -> None:
        """Names the inputs after their places. Call it again once rows have been added, moved or dropped."""
        self.name = name
        for field in self.fields:
            field.give_names(f"{name}.{field.field.key}")

    def attach(self, findings: Sequence[Finding]) -> list[Finding]:
        """Puts each message on its field, or else on its subform. Returns the findings that have neither."""
        forms: dict[object, BoundForm] = {form.node: form for form in self.all_forms()}
        unattached = []
        for finding in findings:
            form = forms.get(finding.node)
            field = form.field_for(finding.path) if form else None
            if field and not field.is_settled:
                if finding.message not in field.errors and not any(row.pick.problem for row in field.live):
                    field.errors.append(finding.message)
            elif form and form is not self:
                form.errors.append(finding.message)
            else:
                unattached.append(finding)
        return unattached


def linked_iris(field: BoundField) -> list[NamedNode]:
    return [row.pick.iri for row in field.live if row.pick.iri]


def input_text(term: Term) -> str:
    """The term as a text input or a text area gives it back. A browser turns a NUL into U+FFFD."""
    return text_of(term).replace("\r\n", "\n").replace("\r", "\n").replace("\0", "\ufffd")


def language_of(term: Term) -> str:
    return (term.language or "") if isinstance(term, Literal) else ""


def digest_of(terms: Iterable[Term]) -> str:
    return sha256("\n".join(map(str, terms)).encode()).hexdigest()[:16]
