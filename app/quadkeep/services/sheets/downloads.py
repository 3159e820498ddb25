"""The sheets that are handed out: an empty one for a class, and the results of a search."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode

from quadkeep.errors import OverLimit
from quadkeep.model.accounts import Caller
from quadkeep.model.forms.fields import Field
from quadkeep.model.resources.description import Description
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.finding.searching import Searching, SearchRequest
from quadkeep.services.reading.presenting import readable_among
from quadkeep.services.sheets.addresses import prefixed_iri, spell_iri
from quadkeep.services.sheets.cell_values import NOT_SHOWN, Value
from quadkeep.services.sheets.columns import TYPE, URI, VERSION, Column
from quadkeep.services.sheets.flattening import cell_text, flattened
from quadkeep.services.sheets.guidance import NOTES, guided_column, own_column
from quadkeep.services.sheets.headings import Headings
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.service import SheetService, common_type, headings_for
from quadkeep.sheets.limits import MAX_COLUMNS
from quadkeep.sheets.outgoing import OutgoingSheet

MAX_RESULTS = 10_000


@dataclass(frozen=True)
class _Result:
    iri: NamedNode
    version: int
    types: Collection[NamedNode]
    values: dict[Column, list[Value]]
    is_whole: bool
    """Whether the caller reads its hidden properties too."""


class SheetDownloads(SheetService):
    def empty(self, caller: Caller, type_: NamedNode, workspace: str | None, model: NamedNode | None) -> OutgoingSheet:
        """With the columns of the form for a new resource."""
        terms = self._terms(caller)
        type_ = prefixed_iri(type_.value, terms.prefixes) or type_  # By its syntax, a prefixed name is an IRI too.
        forms = self._forms(caller, type_, workspace, model)
        headings, links = headings_for(forms, [], terms), Links(self._catalogue(caller, None), terms.prefixes)
        fields = forms.main.mapped or forms.main.foreseen
        columns = list(headings.columns(fields))
        if terms.ontology.hierarchy.children(type_):
            columns.insert(1, TYPE)
        own = {Column(field.path): forms.main.field(field.path) for field in fields}
        own[TYPE] = replace(headings.field_of(TYPE), classes=(type_,))
        guided = []
        for column in columns[:MAX_COLUMNS]:
            field = own.get(column) or headings.field_of(column)
            guided.append(guided_column(column, headings.spell(column, field.name), field, links))
        title = terms.ontology.label_of(type_, terms.languages)
        return OutgoingSheet(title, guided, notes=NOTES, row_type=spell_iri(type_))

    def of_search(self, caller: Caller, request: SearchRequest, offset: int, limit: int | None) -> OutgoingSheet:
        """A row for each result, with what the caller may read of it."""
        site, terms = self._store.site, self._terms(caller)
        results = self._results(caller, request, offset, limit)
        types_of_rows = [result.types for result in results]
        # An import of this sheet may name no type, and must then come to the same headings.
        forms = self._forms(caller, common_type(types_of_rows) if results else request.type, request.workspace)
        headings = headings_for(forms, types_of_rows, terms)
        links = Links(self._catalogue(caller, None), terms.prefixes)
        columns = _columns(results, forms.shared_by(types_of_rows), headings)
        if not any(result.is_whole for result in results):
            columns = [column for column in columns if not column.is_hidden_by(site.ontology)]
        hidden = {column for column in columns if column.is_hidden_by(site.ontology)}
        values = (value for result in results for values in result.values.values() for value in values)
        names = links.spellings({value for value in values if isinstance(value, NamedNode)})

        def cell(result: _Result, column: Column) -> str:
            if column in hidden and not result.is_whole:
                return NOT_SHOWN
            return cell_text(result.values[column], names) if column in result.values else ""

        guided = [own_column(column, headings.spell(column)) for column in (URI, VERSION)]
        for column, heading in zip(columns, headings.spell_all(columns), strict=True):
            guided.append(guided_column(column, heading, headings.field_of(column), links))
        rows = [
            [spell_iri(result.iri), str(result.version), *(cell(result, column) for column in columns)]
            for result in results
        ]
        title = terms.ontology.label_of(request.type, terms.languages) if request.type else "Search results"
        return OutgoingSheet(title, guided, rows, NOTES)

    def _results(self, caller: Caller, request: SearchRequest, offset: int, limit: int | None) -> list[_Result]:
        access, wanted = self._access(caller), replace(request, foreground_only=True)
        total, iris = Searching(self._store).iris(caller, wanted, offset, min(limit or MAX_RESULTS, MAX_RESULTS))
        if min(total - offset, limit or total) > MAX_RESULTS:
            raise OverLimit(
                f"A sheet holds at most {MAX_RESULTS:,} results, and this search has {total:,}. "
                "Narrow it, or ask for a part with `limit` and `offset`."
            )
        results = []
        for resource, view in readable_among(self._store.records, access, iris):
            own = Description(resource.iri, view.own.text)  # A copy, so that no cache keeps what is parsed here.
            values = flattened(own, access.site.iris)
            results.append(_Result(own.iri, view.version, own.types(own.iri), values, access.has_full_access(resource)))
        return results


def _columns(results: Sequence[_Result], foreseen: Sequence[Field], headings: Headings) -> list[Column]:
    """The form's and those that have values, in the form's order. Of too many, the emptiest are left out."""
    filled = Counter(column for result in results for column in result.values)
    for column in list(filled):
        if column.parts and column.path == RDF.type and _is_always_usual(column, results, headings):
            del filled[column]
    in_languages = {column._replace(language="") for column in filled if column.language}
    of_form = list(headings.columns(foreseen))
    empty = [column for column in of_form if column not in in_languages]
    ranked = list(dict.fromkeys([TYPE, *sorted(filled, key=lambda column: -filled[column]), *empty]))
    places: dict[tuple[NamedNode, ...], int] = {}
    for column in (*of_form[:1], TYPE, *of_form, *filled):
        for depth in range(len(column.paths)):
            places.setdefault(column.paths[: depth + 1], len(places))

    def place(column: Column) -> tuple[object, ...]:
        numbers = (*(part.number for part in column.parts), 0)
        return [(places[column.paths[: depth + 1]], number) for depth, number in enumerate(numbers)], column.language

    return sorted(ranked[: MAX_COLUMNS - len((URI, VERSION))], key=place)


def _is_always_usual(part_type: Column, results: Sequence[_Result], headings: Headings) -> bool:
    """Whether each of these parts has the type that a new one gets, so that a column would tell nothing."""
    usual = list(headings.field_of(Column(part_type.parts[-1].path, part_type.parts[:-1])).part_classes[:1])
    return all(result.values.get(part_type, usual) == usual for result in results)
