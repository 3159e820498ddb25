"""Reads RDF/XML by the grammar of RDF 1.1.

Oxigraph's reader gives no place for an error, drops misplaced attributes, and writes XML literals its own way.
rdflib's drops stray text, and respells literals.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.decoding import Text
from quadkeep.rdf.reading.guards import NO_RDF_12
from quadkeep.rdf.reading.leniency import Leniency, is_stand_in
from quadkeep.rdf.reading.other_formats import refuse_other_root, refuse_owl_xml
from quadkeep.rdf.reading.term_checks import TermChecks, blank_node, resolved
from quadkeep.rdf.reading.xml_events import XML_NAMESPACE, Attributes, Name, XmlEvents
from quadkeep.rdf.reading.xml_literals import XmlLiteral
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import RDF

_RDF = str(RDF)
_ITS = "http://www.w3.org/2005/11/its"
_SYNTAX_ATTRIBUTES = {"about", "ID", "nodeID", "resource", "datatype", "parseType", "bagID"}
_SYNTAX_NAMES = _SYNTAX_ATTRIBUTES | {"RDF", "Description", "li", "aboutEach", "aboutEachPrefix"}
_MAY_LACK_A_PREFIX = {"about", "ID", "resource", "parseType", "type"}
_RDF_12_ATTRIBUTES = {_RDF + "annotation", _RDF + "annotationNodeID", _ITS + "dir"}
_VERSION_ATTRIBUTES = {_RDF + "version", _ITS + "version"}
_SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"
_XML_NAME = re.compile(r"[^\W\d][\w.\u00b7\u0300-\u036f\u203f\u2040-]*")
_WHITE_SPACE = " \t\r\n"


class _Content(Enum):
    """What an element may hold from here on."""

    ROOT = auto()
    NODES = auto()
    PROPERTIES = auto()
    TEXT_OR_NODE = auto()
    COLLECTION = auto()
    XML = auto()
    NOTHING = auto()


@dataclass(slots=True)
class _Element:
    name: Name
    base: str | None
    language: str | None
    syntax: dict[str, str] = field(default_factory=dict)
    """The attributes of RDF's own syntax that have not been used yet, by their local names."""
    properties: Attributes = field(default_factory=dict)
    """Likewise, the attributes that make statements."""
    content: _Content = _Content.NOTHING
    node: Node | None = None
    """What a node element describes, or the object of a property element."""
    predicate: NamedNode | None = None
    datatype: NamedNode | None = None
    reified_as: NamedNode | None = None
    texts: list[str] = field(default_factory=list)
    members: list[Node] = field(default_factory=list)
    list_items: int = 0


def read_rdf_xml(text: Text, base: str | None, max_characters: int, leniency: Leniency) -> Iterator[Quad]:
    events = XmlEvents(max_characters)
    reader = _Reader(events, base, leniency)
    for _ in events.feed(text, reader):
        yield from reader.quads
        reader.quads.clear()


class _Reader:
    def __init__(self, events: XmlEvents, base: str | None, leniency: Leniency) -> None:
        self.quads: list[Quad] = []
        self._events, self._leniency = events, leniency
        self._terms = TermChecks(leniency, lambda _: (self._at_line, events.place))
        self._open = [_Element(Name("", "", ""), base, None, content=_Content.ROOT)]
        self._literal: XmlLiteral | None = None
        self._identified: set[NamedNode] = set()

    # Events

    def enter(self, name: Name, attributes: Attributes) -> None:
        if self._literal:
            self._literal.enter(name, attributes)
            return
        parent = self._open[-1]
        if parent.content is _Content.ROOT:
            refuse_other_root(name.namespace, name.local)
        element = _Element(name, parent.base, parent.language)
        if attributes:
            self._sort_attributes(element, attributes)
        if parent.content is _Content.PROPERTIES:
            self._enter_property(element, parent)
        elif parent.content is _Content.ROOT and name[:2] == (_RDF, "RDF"):
            element.content = _Content.NODES
            element.properties = {key: "" for key in element.properties if key.namespace != _SCHEMA_INSTANCE}
        else:
            self._enter_node(element, parent)
        if element.syntax or element.properties:
            unused = [f"rdf:{key}" for key in element.syntax] + [key.as_written for key in element.properties]
            for attribute in unused:
                self._left_out(f"The attribute {attribute} of <{name.as_written}>")
        self._open.append(element)

    def leave(self, name: Name) -> None:
        if self._literal and self._literal.has_open_element:
            self._literal.leave(name)
            return
        element = self._open.pop()
        if element.predicate is None:
            return
        subject, value = self._open[-1].node, self._value_of(element)
        assert subject is not None
        self._emit(subject, element.predicate, value)
        if statement := element.reified_as:
            self._emit(statement, RDF.type, RDF.Statement)
            self._emit(statement, RDF.subject, subject)
            self._emit(statement, RDF.predicate, element.predicate)
            self._emit(statement, RDF.object, value)

    def text(self, content: str) -> None:
        element = self._open[-1]
        if self._literal:
            self._literal.text(content)
        elif element.content is _Content.TEXT_OR_NODE:
            element.texts.append(content)
        elif content.strip(_WHITE_SPACE):
            raise self._stray_text(content, element)

    def markup(self, written: str) -> None:
        if self._literal:
            self._literal.markup(written)

    # Elements

    def _sort_attributes(self, element: _Element, attributes: Attributes) -> None:
        for name, value in attributes.items():
            namespace = name.namespace or (_RDF if name.local in _MAY_LACK_A_PREFIX else "")
            if namespace == _RDF and name.local in _SYNTAX_ATTRIBUTES:
                if element.syntax.setdefault(name.local, value) != value:
                    raise self._error(f"<{element.name.as_written}> has both {name.local} and rdf:{name.local}.")
            elif namespace == XML_NAMESPACE:
                if name.local == "lang":
                    element.language = value
                elif name.local == "base":
                    element.base = _rebased(value, element.base)
            elif namespace + name.local in _RDF_12_ATTRIBUTES:
                raise self._error(NO_RDF_12)
            elif namespace and namespace + name.local not in _VERSION_ATTRIBUTES:
                element.properties[name._replace(namespace=namespace)] = value
            elif not namespace and not name.local.lower().startswith("xml"):  # XML reserves those.
                refuse_owl_xml(element.name.namespace, name.local)
                raise self._error(f"The attribute {name.local} of <{element.name.as_written}> needs a prefix.")

    def _enter_node(self, element: _Element, parent: _Element) -> None:
        if parent.content is _Content.NOTHING:
            raise self._error(
                f"<{parent.name.as_written}> has a value already, so it cannot hold <{element.name.as_written}>. "
                'Repeat the property for each value, or use rdf:parseType="Collection" for a list.'
            )
        if parent.content is _Content.TEXT_OR_NODE:
            text = "".join(parent.texts)
            if text.strip(_WHITE_SPACE):
                raise self._stray_text(text, parent)
        node = element.node = self._node_named(element, "about", "ID", "nodeID") or BlankNode()
        element.content = _Content.PROPERTIES
        self._emit_attributes(node, element)
        if element.name[:2] != (_RDF, "Description"):
            self._emit(node, RDF.type, self._iri_of(element.name, "a class"))
        if parent.content is _Content.COLLECTION:
            parent.members.append(node)
        elif parent.content is _Content.TEXT_OR_NODE:
            parent.node, parent.content = node, _Content.NOTHING
            if parent.datatype:
                self._left_out(f"The attribute rdf:datatype of <{parent.name.as_written}>")

    def _enter_property(self, element: _Element, parent: _Element) -> None:
        syntax = element.syntax
        if element.name[:2] == (_RDF, "li"):
            parent.list_items += 1
            element.predicate = NamedNode(f"{_RDF}_{parent.list_items}")
        else:
            element.predicate = self._iri_of(element.name, "a property")
        if "ID" in syntax:
            element.reified_as = self._identified_by(syntax.pop("ID"), element)
        if "parseType" in syntax:
            self._enter_parse_type(element, syntax.pop("parseType"))
        elif "resource" in syntax or "nodeID" in syntax or element.properties:
            element.node = self._node_named(element, "resource", "nodeID") or BlankNode()
            self._emit_attributes(element.node, element)
        else:
            element.content = _Content.TEXT_OR_NODE
            if "datatype" in syntax:
                element.datatype = self._terms.iri(syntax.pop("datatype"), element.base)
                if element.language and element.language != parent.language:
                    self._leniency.remark(f"The xml:lang {self._at_line} is not kept, since the value has a datatype.")

    def _enter_parse_type(self, element: _Element, parse_type: str) -> None:
        if parse_type == "Resource":
            element.node, element.content = BlankNode(), _Content.PROPERTIES
        elif parse_type == "Collection":
            element.content = _Content.COLLECTION
        elif parse_type == "Triple":
            raise self._error(NO_RDF_12)
        else:
            element.content = _Content.XML
            self._literal = XmlLiteral(self._events.spend)
            if parse_type != "Literal":
                self._leniency.remark(f'The rdf:parseType {parse_type!r} {self._at_line} is read as "Literal".')

    def _value_of(self, element: _Element) -> Node | Literal:
        if element.node is not None:
            return element.node
        if element.content is _Content.XML:
            written = str(self._literal)
            self._literal = None
            return Literal(written, datatype=RDF.XMLLiteral)
        if element.content is _Content.TEXT_OR_NODE:
            return self._terms.literal("".join(element.texts), element.language, element.datatype)
        rest: Node = RDF.nil
        for member in reversed(element.members):
            cell = BlankNode()
            self._emit(cell, RDF.first, member)
            self._emit(cell, RDF.rest, rest)
            rest = cell
        return rest

    # Terms and statements

    def _node_named(self, element: _Element, *attributes: str) -> Node | None:
        given = [attribute for attribute in attributes if attribute in element.syntax]
        if not given:
            return None
        if len(given) > 1:
            raise self._error(f"<{element.name.as_written}> cannot have both rdf:{given[0]} and rdf:{given[1]}.")
        value = element.syntax.pop(given[0])
        if given == ["nodeID"]:
            return blank_node(self._xml_name(value))
        return self._identified_by(value, element) if given == ["ID"] else self._terms.iri(value, element.base)

    def _identified_by(self, identifier: str, element: _Element) -> NamedNode:
        iri = self._terms.iri(f"#{identifier}", element.base)
        if not is_stand_in(iri):
            self._xml_name(identifier)
        if iri in self._identified:
            raise self._error(f"The rdf:ID {identifier!r} is used twice. Use rdf:about to say more of a node.")
        self._identified.add(iri)
        return iri

    def _xml_name(self, identifier: str) -> str:
        if not _XML_NAME.fullmatch(identifier):
            raise self._error(f"{identifier!r} is not an XML name, which an rdf:ID or an rdf:nodeID must be.")
        return identifier

    def _iri_of(self, name: Name, role: str) -> NamedNode:
        if not name.namespace:
            raise self._error(f'<{name.local}> has no namespace. If it is markup, use rdf:parseType="Literal".')
        if name.namespace == _RDF and name.local in _SYNTAX_NAMES:
            raise self._error(f"{name.as_written} cannot stand where {role} is expected.")
        return self._terms.iri(name.namespace + name.local, None, "Declare its namespace with a full IRI.")

    def _emit_attributes(self, node: Node, element: _Element) -> None:
        for name, value in element.properties.items():
            predicate = self._iri_of(name, "a property")
            if predicate == RDF.type:
                self._emit(node, predicate, self._terms.iri(value, element.base))
            else:
                self._emit(node, predicate, self._terms.literal(value, element.language))
        element.properties.clear()

    def _emit(self, subject: Node, predicate: NamedNode, value: Node | Literal) -> None:
        self.quads.append(self._terms.noted(Quad(subject, predicate, value)))

    # Faults

    @property
    def _at_line(self) -> str:
        return f"at line {self._events.place['line']}"

    def _error(self, message: str) -> Malformed:
        return Malformed(f"The RDF/XML cannot be read {self._at_line}. {message}", **self._events.place)

    def _stray_text(self, text: str, element: _Element) -> Malformed:
        return self._error(
            f"The text {text.strip(_WHITE_SPACE)[:40]!r} in <{element.name.as_written}> is the value of no property. "
            'A property holds either text or one node, unless it has rdf:parseType="Literal".'
        )

    def _left_out(self, what: str) -> None:
        message = f"{what} {self._at_line} has no meaning there, and makes no statement."
        self._leniency.warn_or_refuse(message, **self._events.place)


def _rebased(reference: str, base: str | None) -> str | None:
    """The base that an xml:base sets. A bad one is not refused here: it does harm only where an IRI is relative."""
    try:
        return resolved(reference, base).value
    except ValueError:
        return reference if ":" in reference else None
