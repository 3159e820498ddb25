"""Reads and writes the headings of columns: `Held by`, `lab:heldBy`, `Name@de`, `Insert 1: Size`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import islice, product

from pyoxigraph import Literal, NamedNode

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.model.forms.reader import is_offered
from quadkeep.model.ontology.naming import Role
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.rdf.terms import local_name
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.finding.namebook import pasted_iri
from quadkeep.services.reading.site_terms import SiteTerms
from quadkeep.services.sheets.addresses import bracketed_iri, prefixed_iri
from quadkeep.services.sheets.columns import MAX_PART_DEPTH, TYPE, URI, VERSION, Column, Part
from quadkeep.services.sheets.node_forms import NodeForm
from quadkeep.sheets.outgoing import as_in_a_cell

_LONGEST = 1000
_LONGEST_LABEL = 100
_NEAREST = 3
_MAX_COLONS = 12
"""So many are tried as the end of a part's name. Each try reads all that is before it."""
_LANGUAGE = re.compile(r"@([A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*)\Z")
_NUMBER = re.compile(r"[1-9][0-9]{0,2}\Z")
_WITH_ADDRESS = re.compile(r"[^:<>]*(<[^<>\s]+>)")
_UNIT = re.compile(r"\([^()]*\)\s*\Z")
_OWN_COLUMNS = {"uri": URI, "version": VERSION}


def heading_key(text: str) -> str:
    """Without case, spacing, invisible characters, and the marks that people end a heading with."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\s_\u00ad\u200b-\u200d\ufeff-]", "", plain).rstrip("*:")


def is_editable(path: NamedNode) -> bool:
    return path == RDF.type or (is_offered(path) and path not in PROVENANCE)


class Headings:
    """The headings that the forms of some nodes give. Those of their parts are another `Headings`."""

    def __init__(self, forms: Sequence[NodeForm], terms: SiteTerms, depth: int = 0) -> None:
        self._forms, self._terms, self._depth = forms, terms, depth
        self._of_parts: dict[NamedNode, Headings] = {}

    # Reading

    def read(self, text: str, *, has_versions: bool = True) -> Column | None:
        """None unless it names one field. In a sheet without versions, a field may be called "Version"."""
        column = _OWN_COLUMNS.get(heading_key(text))
        if column == URI or (column and has_versions):
            return column
        return (self._column(text.strip()) if len(text) <= _LONGEST else None) or column

    def is_known(self, text: str) -> bool:
        """Whether it is a sign of the row of headings. Any IRI is a heading, but so are many values."""
        column = self.read(text)
        if column is None or column.parts or column in (URI, VERSION, TYPE):
            return column is not None
        return column.path in self._fields or self._terms.ontology.properties.is_datatype_property(column.path)

    def nearest(self, text: str) -> list[str]:
        key = heading_key(text[:_LONGEST_LABEL])
        spelt = {heading_key(heading): heading for heading in self.all()}
        namesakes = [self.spell(Column(path)) for path in sorted(self._named(key), key=str)]
        containing = [heading for known, heading in spelt.items() if key and (key in known or known in key)]
        alike = [spelt[known] for known in get_close_matches(key, spelt, _NEAREST, cutoff=0.5)]
        local = heading_key(re.split("[/#:]", text)[-1])
        alike += [self.spell(Column(path)) for path in self._fields if get_close_matches(local, [local_name(path)])]
        return namesakes or list(dict.fromkeys([*alike, *containing]))[:_NEAREST]

    def _column(self, text: str) -> Column | None:
        for name, language in _with_and_without_language(text):
            if path := self._only_one_named(name):
                return Column(path, language=language)
        if column := self._column_of_part(text):
            return column
        for name, language in _with_and_without_language(text):
            if path := self._addressed(name):
                return Column(path, language=language)
        return None

    def _column_of_part(self, text: str) -> Column | None:
        for colon in islice(re.finditer(":", text), _MAX_COLONS) if self._depth < MAX_PART_DEPTH else ():
            if part := self._part(text[: colon.start()].strip()):
                column = self._of_part(part.path)._column(text[colon.end() :].strip())
                return column and column._replace(parts=(part, *column.parts))
        return None

    def _part(self, text: str) -> Part | None:
        """Without a number it is the first, where the form foresees parts."""
        path = self._only_one_named(text)
        if path and path in self._fields and ValueKind.PART in self._fields[path].kinds:
            return Part(path, 1)
        number = _NUMBER.search(text)
        if number is None:
            return None
        name = text[: number.start()]
        path = self._only_one_named(name) or (self._addressed(name.strip()) if name.endswith(" ") else None)
        return Part(path, int(number[0])) if path and path != RDF.type else None

    def _addressed(self, text: str) -> NamedNode | None:
        """Any property may be named by its address, but a slip in that of a known one is refused."""
        if with_address := _WITH_ADDRESS.fullmatch(text):
            path = bracketed_iri(with_address[1], self._terms.prefixes)
        else:
            ontology = self._terms.ontology
            path = pasted_iri(text) or prefixed_iri(text, self._terms.prefixes)
            if path and path not in ontology.terms and ontology.near_properties.meant_by(path):
                return None
        return path if path and is_editable(path) else None

    def _only_one_named(self, name: str) -> NamedNode | None:
        paths = self._named(heading_key(name))
        return next(iter(paths)) if len(paths) == 1 else None

    def _named(self, key: str) -> set[NamedNode]:
        return next((names[key] for names in self._names if key in names), set())

    @cached_property
    def _names(self) -> list[dict[str, set[NamedNode]]]:
        """The properties by what they are called, the surest names first."""
        labels: dict[str, set[NamedNode]] = defaultdict(set)
        others: dict[str, set[NamedNode]] = defaultdict(set)
        for form in self._forms:
            for field in (*form.foreseen, *form.mapped):
                labels[heading_key(field.name)].add(field.path)
        for path, field in self._fields.items():
            names = [name.value for name in self._terms.ontology.names_of(path).names]
            names += [_UNIT.sub("", field.name), local_name(path), self._terms.prefixes.shortened(path) or ""]
            if self._depth and field.role is Role.NAME:
                names.append("Name")
            for name in filter(None, names):
                others[heading_key(name)].add(path)
        return [{"type": {RDF.type}}, labels, others]

    @cached_property
    def _fields(self) -> dict[NamedNode, Field]:
        fields: dict[NamedNode, Field] = {}
        for form in self._forms:
            for field in (*form.foreseen, *form.mapped):
                fields.setdefault(field.path, field)
        return fields

    def _of_part(self, path: NamedNode) -> "Headings":
        if path not in self._of_parts:
            forms = [form.of_part(path) for form in self._forms]
            self._of_parts[path] = Headings(forms, self._terms, self._depth + 1)
        return self._of_parts[path]

    # Writing

    def field_of(self, column: Column) -> Field:
        headings = self
        for part in column.parts:
            headings = headings._of_part(part.path)
        return headings._fields.get(column.path) or headings._forms[0].field(column.path)

    def spell(self, column: Column, label: str | None = None, *, with_address: bool = False) -> str:
        """The plainest heading that reads back as the column."""
        if column in _OWN_COLUMNS.values():
            return local_name(column.path)
        steps = [
            [f"{spelt} {part.number}" for spelt in self._spellings(Column(part.path, column.parts[:depth]))]
            for depth, part in enumerate(column.parts)
        ]
        language = f"@{column.language}" if column.language else ""
        spellings = self._spellings(column, label)[1 if with_address else 0 :]
        candidates = [": ".join(words) + language for words in product(*steps, spellings)]
        return next((heading for heading in candidates if self.read(heading) == column), candidates[-1])

    def spell_all(self, columns: Sequence[Column]) -> list[str]:
        """For a sheet that will come back with fewer rows, and so with other forms.

        A label could then come to mean a property that is called alike, so such properties have their addresses.
        """
        alike: dict[tuple[object, ...], set[NamedNode]] = defaultdict(set)
        groups = {}
        for column in columns:
            field = self.field_of(column)
            groups[column] = [(column.paths[:-1], trait) for trait in (heading_key(field.name), field.role) if trait]
            for group in groups[column]:
                alike[group].add(column.path)
        return [
            self.spell(column, with_address=column != TYPE and any(len(alike[group]) > 1 for group in groups[column]))
            for column in columns
        ]

    def all(self) -> list[str]:
        """One for each field, with those of the first of each kind of part."""
        return [self.spell(column) for column in (URI, TYPE, *self.columns(list(self._fields.values())))]

    def columns(self, fields: Sequence[Field]) -> Iterator[Column]:
        """Those that an empty sheet has for the fields."""
        for field in fields:
            if not field.kinds or {ValueKind.TEXT, ValueKind.LINK}.intersection(field.kinds):
                yield Column(field.path)
            if ValueKind.PART in field.kinds and self._depth == 0:
                inner = self._of_part(field.path)
                columns = list(inner.columns(inner._forms[0].foreseen))
                if field.part_classes[1:] or any(map(self._terms.ontology.hierarchy.children, field.part_classes)):
                    columns.insert(1, TYPE)
                yield from (column._replace(parts=(Part(field.path, 1),)) for column in columns)

    def _spellings(self, column: Column, label: str | None = None) -> tuple[str, str, str]:
        label = " ".join(as_in_a_cell(label or self.field_of(column).name).split())[:_LONGEST_LABEL]
        words = re.sub("[:<>]", "", label)
        address = self._terms.prefixes.shortened(column.path) or column.path.value
        return label, f"{words} <{address}>", f"<{column.path.value}>"


def _with_and_without_language(text: str) -> Iterator[tuple[str, str]]:
    if found := _LANGUAGE.search(text):
        try:
            yield text[: found.start()].strip(), Literal("", language=found[1]).language or ""
        except ValueError:
            return
    yield text, ""
