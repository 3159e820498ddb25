"""Turns statements into rows of values, with parts and connecting resources in their place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.model.ontology.naming import Role
from quadkeep.model.resources.description import Description, types_in
from quadkeep.rdf.dates import is_date
from quadkeep.rdf.lookup import cells_of, lookup_in
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.landing.arranging import dates_last, grouped_by_type, in_order, in_reading_order
from quadkeep.services.landing.outline import Elsewhere, Group, Link, Listing, Moment, Part, Row, Value
from quadkeep.services.landing.surroundings import MAX_DEPTH, Surroundings

_MAX_STATEMENTS_OF_OTHERS = 3000


@dataclass(frozen=True)
class _Place:
    """Where on the page a value stands."""

    description: Description
    """That of the resource which states the value."""
    path: tuple[Node, ...]
    """The nodes from the page's resource down to the one that has the value."""

    def within(self, node: Node, description: Description | None = None) -> "_Place":
        return _Place(description or self.description, (*self.path, node))


class Outliner:
    """Serves one page. Each of its resource's parts is placed once, so that cycles and shared nodes end."""

    def __init__(self, description: Description, surroundings: Surroundings) -> None:
        self._description = description
        self._surroundings = surroundings
        self._top = _Place(description, (description.iri,))
        self._anchors: dict[Term, str] = {node: f"part-{number}" for number, node in enumerate(description.nodes)}
        self._placed: set[Term] = {description.iri}
        self._in_no_list: set[Term] = set()
        self._room = _MAX_STATEMENTS_OF_OTHERS

    def rows(self, statements: Iterable[Triple]) -> list[Row]:
        """For statements about the page's resource or one of its files."""
        return self._rows(statements, self._top)

    def value(self, iri: NamedNode) -> Value:
        """For a resource that links to the page's."""
        return self._value(iri, self._top)

    def place_apart(self, node: Node) -> str:
        """Notes that the page has a place of its own for this part, and gives the anchor for it."""
        self._placed.add(node)
        return self._anchors[node]

    def remaining_parts(self) -> Iterator[Part]:
        """Those that lie too deep to be shown inside another."""
        return (self._part(node, self._top) for node in self._description.nodes if node not in self._placed)

    def _rows(self, statements: Iterable[Triple], place: _Place) -> list[Row]:
        terms: dict[NamedNode, list[Term]] = defaultdict(list)
        for statement in statements:
            terms[statement.predicate].append(statement.object)
        rows = [Row(self._surroundings.term(name), self._groups(name, terms[name], place)) for name in terms]
        rows = in_reading_order(rows, self._surroundings.ontology)
        return rows if place is self._top else dates_last(rows)

    def _groups(self, property_: NamedNode, terms: Sequence[Term], place: _Place) -> list[Group]:
        if property_ == QK.entry:
            by_position = sorted(terms, key=lambda entry: _position(entry, place.description))
            return [Group([Listing([_unnumbered(self._value(entry, place)) for entry in by_position])])]
        values: list[Value] = []
        for term in terms:
            if property_ == RDF.type and isinstance(term, NamedNode):
                values.append(self._surroundings.term(term))
            else:
                values.append(self._value(term, place))
        return grouped_by_type(values) if place is self._top else [Group(in_order(values))]

    def _value(self, term: Term, place: _Place) -> Value:
        if not isinstance(term, NamedNode | BlankNode):
            return term if isinstance(term, Literal) else Literal(str(term))
        if term == RDF.nil:
            return Listing([])
        if isinstance(term, BlankNode) or (term in place.description.nodes and term != place.description.iri):
            return self._inner(term, place)
        description = self._surroundings.slight(term)
        if description and self._has_place_for(description, place):
            self._room -= len(description.nodes[term])
            if connector := self._connector(description, place):
                return connector
        return self._surroundings.link(term)

    # Blank nodes and embedded instances

    def _inner(self, node: Node, place: _Place) -> Value:
        if node not in place.description.nodes:
            return Part(None, (), ())
        is_too_deep = len(place.path) > MAX_DEPTH
        name = self._surroundings.own_name(node, place.description)
        if place.description is self._description:
            if node in self._placed or is_too_deep:
                return Elsewhere(self._anchors[node], name)
        else:
            self._room -= len(place.description.nodes[node])
            if node in place.path or is_too_deep or self._room < 0:
                return name or self._surroundings.link(place.description.iri)
        return self._listing(node, place) or self._part(node, place)

    def _part(self, node: Node, place: _Place) -> Part:
        description = place.description
        is_own = description is self._description
        if is_own:
            self._placed.add(node)
        types = self._surroundings.types_of(node, description)
        name = self._surroundings.own_name(node, description)
        type_iris = {type_.iri for type_ in types}
        roles = self._surroundings.ontology.naming.roles
        statements = [
            statement
            for statement in description.nodes[node]
            if statement.predicate != QK.inherited
            and not (statement.predicate == RDF.type and statement.object in type_iris)
            and not (roles.get(statement.predicate) is Role.NAME and statement.object == name)
        ]
        rows = self._rows(statements, place.within(node))
        is_inherited = bool(description.text_value(QK.inherited, node))
        return Part(name, types, rows, anchor=self._anchors[node] if is_own else None, inherited=is_inherited)

    def _listing(self, head: Node, place: _Place) -> Listing | None:
        """None unless it is an `rdf:List` of which nothing is lost by showing only its items."""
        description = place.description
        is_own = description is self._description
        cells: list[Node] = []
        for cell in cells_of(head, lookup_in(description.nodes)):
            assert isinstance(cell, NamedNode | BlankNode)
            is_taken = is_own and cell in self._placed
            if is_taken or cell in self._in_no_list or not _is_plain_cell(description.nodes[cell]):
                break
            cells.append(cell)
        if not cells or description.values(cells[-1], RDF.rest) != [RDF.nil]:
            self._in_no_list.update(cells)
            return None
        if is_own:
            self._placed.update(cells)
        items = [self._value(description.values(cell, RDF.first)[0], place.within(head)) for cell in cells]
        return Listing(items)

    # Other resources

    def _has_place_for(self, description: Description, place: _Place) -> bool:
        """A row of resources of one type, each linked to the next, is followed for only one step."""
        if description.iri in place.path or len(place.path) > MAX_DEPTH or self._room <= 0:
            return False
        return place.description is self._description or _types_of(description) != _types_of(place.description)

    def _connector(self, description: Description, place: _Place) -> Part | Moment | None:
        """A resource as it is shown in place, without its links back to where the reader came from."""
        iri = description.iri
        statements = [statement for statement in description.nodes[iri] if statement.predicate != RDF.type]
        if self._surroundings.nameless(iri):
            onward = [statement for statement in statements if statement.object not in place.path]
            if date := self._sole_date(onward, description):
                return Moment(date, iri)
        elif place is self._top:
            onward = self._surroundings.details_of(iri, self._description.iri)
        else:
            onward = self._surroundings.address_of(iri)
        if not onward:
            return None
        rows = self._rows(onward, place.within(iri, description))
        ways_back = {statement.predicate for statement in statements if statement.object in place.path}
        to_ends = [row for row in rows if row.property.iri in ways_back and _has_only_links(row)]
        part = Part(
            name=self._surroundings.own_name(iri, description),
            types=self._surroundings.types_of(iri, description),
            rows=[row for row in rows if row not in to_ends],
            resource=iri,
            ends=[end for row in to_ends for end in row.values()],
        )
        dates = [moment.date for moment in part.period]
        starts_as_it_ends = len(dates) > 1 and len(set(dates)) == 1
        return Moment(dates[0], iri) if starts_as_it_ends else part

    def _sole_date(self, statements: Sequence[Triple], description: Description) -> Literal | None:
        """The date, if all else that is said of it is a link to a term, such as its precision or its calendar."""
        content = [
            statement.object
            for statement in statements
            if isinstance(statement.object, Literal)
            or statement.object in description.nodes
            or self._surroundings.description_of(statement.object)
        ]
        only = content[0] if len(content) == 1 else None
        return only if isinstance(only, Literal) and is_date(only) else None


def _types_of(description: Description) -> set[NamedNode]:
    return types_in(description.nodes[description.iri])


def _has_only_links(row: Row) -> bool:
    return all(isinstance(value, Link) for value in row.values())


def _is_plain_cell(statements: Sequence[Triple]) -> bool:
    predicates = [statement.predicate for statement in statements if statement.object != RDF.List]
    return len(predicates) == 2 and set(predicates) == {RDF.first, RDF.rest}


def _position(entry: Term, description: Description) -> tuple[int, str]:
    """To sort the entries of a table of contents by."""
    digits = description.text_value(QK.position, entry) if isinstance(entry, NamedNode | BlankNode) else None
    return len(digits or ""), digits or ""


def _unnumbered(entry: Value) -> Value:
    if not isinstance(entry, Part):
        return entry
    return replace(entry, rows=[row for row in entry.rows if row.property.iri != QK.position])
