"""How a surrogate takes on its origin's records and files, and how a writer's copy of the result is taken apart."""

from collections.abc import Sequence
from hashlib import sha256

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import INHERITED_MARK, surrogate_behind
from quadkeep.model.resources.parts import PART_LINKS, Parts
from quadkeep.rdf.terms import Node, Term, renamed
from quadkeep.rdf.vocabulary import QK

_TRUE = Literal(True)


def merged(own: Parts, visible: Description, origin: Parts) -> Description:
    """The surrogate's representation.

    `own` is all that the surrogate says, and decides what it overrides. `visible` and `origin` are what the
    reader may see of the surrogate and of the origin's version.
    """
    iri, source = visible.iri, origin.description
    overridden = {node for name, node in origin.named_records.items() if name in own.named_records}
    root = source.nodes.get(source.iri, ())
    links = [
        statement for statement in root if statement.predicate in PART_LINKS and statement.object not in overridden
    ]
    default = []
    if not own.default_record:
        default = [
            statement
            for statement in root
            if origin.in_default_record(statement.predicate) and own.in_default_record(statement.predicate)
        ]
    marks = [
        Triple(statement.object, QK.inherited, _TRUE) for statement in links if isinstance(statement.object, NamedNode)
    ]
    if default:
        marks.append(Triple(iri, QK.inheritsDefaultRecord, _TRUE))
    names: dict[Node, Node] = {part: _name_under(iri, part) for part in source.parts}
    inherited = renamed([*source.following([*links, *default]), *marks], {**names, source.iri: iri})
    return Description.of(iri, [*visible.statements, *inherited])


def _name_under(surrogate: NamedNode, part: Node) -> Node:
    digest = sha256(f"{surrogate} {part}".encode()).hexdigest()[:32]
    if isinstance(part, BlankNode):
        return BlankNode("b" + digest)
    separator = "-" if "#" in surrogate.value else "#"
    return NamedNode(f"{surrogate.value}{separator}{INHERITED_MARK}{digest}")


def without_inherited(sent: Parts) -> tuple[Sequence[Triple], list[Triple]]:
    """What a writer sent, less what is marked as inherited; and the statements so set aside."""
    description, iri = sent.description, sent.description.iri
    root = description.nodes.get(iri, ())

    def is_marked(node: Term, mark: NamedNode) -> bool:
        return isinstance(node, NamedNode | BlankNode) and description.text_value(mark, node) in ("true", "1")

    inherits_default = is_marked(iri, QK.inheritsDefaultRecord)

    def is_inherited(link: Triple) -> bool:
        if link.predicate in (QK.component, QK.stream) and surrogate_behind(link.object) == iri:
            return True
        if link.predicate in PART_LINKS:
            return is_marked(link.object, QK.inherited)
        return inherits_default and sent.in_default_record(link.predicate)

    own = set(description.following(statement for statement in root if not is_inherited(statement)))
    aside = [statement for statement in description.following(filter(is_inherited, root)) if statement not in own]
    dropped = set(aside)
    marks = (QK.inherited, QK.inheritsDefaultRecord)
    kept = [
        statement
        for statement in description.statements
        if statement not in dropped and statement.predicate not in marks
    ]
    # A part that was sent back without its mark becomes the surrogate's own, under a new name.
    adopted = {node: BlankNode() for node in description.instances if surrogate_behind(node) == iri}
    return list(renamed(kept, adopted)), aside
