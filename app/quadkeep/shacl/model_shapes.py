"""Turns a content model's rules into SHACL. The server runs these shapes, and gives the same ones to clients."""

import re
from collections.abc import Iterable, Sequence
from hashlib import sha256

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.model.editing.drafts import WRITABLE
from quadkeep.model.resources.content_models import PRIMARY_TYPES, ComponentRule, ContentModel, Kind
from quadkeep.model.resources.description import BySubject, reachable, types_in
from quadkeep.model.resources.iris import INTERNAL, new_blank_node
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF, SH

_Value = Term | str | int | Sequence["_Value"]
_TARGETS = {SH.targetClass, SH.targetNode, SH.targetSubjectsOf, SH.targetObjectsOf}


def minimum_shape(model: ContentModel) -> NamedNode:
    """The name of the shape with the model's minimum counts, which bind only from `submit` on."""
    return NamedNode(f"{INTERNAL}minimums:{sha256(model.iri.value.encode()).hexdigest()[:32]}")


def derived_shapes(model: ContentModel | None, profiles: Iterable[Node], library: BySubject) -> list[Triple]:
    """The model as a shape, its minimum counts, and the profiles. None has a target: the caller applies them."""
    shapes = _ShapeWriter()
    nodes = dict(library)
    components = [node for node, statements in library.items() if SH.ConstraintComponent in types_in(statements)]
    starts = [*profiles, *components]
    if model:
        nodes.update(model.description.nodes)
        nodes[model.iri] = [statement for statement in nodes[model.iri] if statement.predicate in SH]
        starts.append(model.iri)
        if model.default_profile:
            starts.append(model.default_profile)
        starts += model.profiles
        _add_rules(shapes, model)
    copied = _without_targets(starts, nodes)
    closed_shapes = {statement.subject for statement in copied if statement.predicate == SH.closed}
    for closed in closed_shapes & set(starts):
        assert isinstance(closed, NamedNode | BlankNode)
        old_lists = _lists_of_ignored_properties(closed, nodes)
        already_ignored = [statement.object for statement in old_lists if statement.predicate == RDF.first]
        shapes.add(closed, ignoredProperties=[*already_ignored, *_outside_the_record(model)])
        copied = [statement for statement in copied if statement not in old_lists]
    return [*shapes.statements, *copied]


def _without_targets(shapes: Iterable[Node], nodes: BySubject) -> list[Triple]:
    """The statements of the shapes and of all that they hold, each once, less their targets."""
    statements = []
    for shape in shapes:
        statements += [statement for statement in reachable(shape, nodes) if statement.predicate not in _TARGETS]
    return list(dict.fromkeys(statements))


def _lists_of_ignored_properties(shape: Node, nodes: BySubject) -> list[Triple]:
    links = [statement for statement in nodes[shape] if statement.predicate == SH.ignoredProperties]
    return reachable(shape, {**nodes, shape: links})


def _outside_the_record(model: ContentModel | None) -> list[NamedNode]:
    """The properties that a closed profile ignores. It speaks of its record alone, not of what is kept beside it."""
    properties = {RDF.type, QK.member, *WRITABLE, *PROVENANCE}
    if model:
        properties |= model.own_properties
    return sorted(properties, key=str)


def for_clients(model: ContentModel, library: BySubject, *, submitted: bool) -> list[Triple]:
    """The derived shapes with targets, for validating one resource before it is sent."""
    shapes = _ShapeWriter()
    shapes.add(model.iri, targetSubjectsOf=QK.contentModel)
    shapes.add(minimum_shape(model), targetSubjectsOf=QK.contentModel)
    if model.default_profile:
        shapes.add(model.default_profile, targetSubjectsOf=QK.contentModel)
    if not submitted:
        shapes.add(minimum_shape(model), deactivated=True)
    for profile in model.profiles:
        names_another = shapes.new(**{"not": shapes.new(path=QK.profile, hasValue=profile)})
        shapes.constrain(
            model.iri,
            f"A record does not conform to its profile {profile}.",
            path=QK.record,
            **{"or": [names_another, profile]},
        )
    return [*shapes.statements, *derived_shapes(model, (), library)]


def _add_rules(shapes: "_ShapeWriter", model: ContentModel) -> None:
    iri = model.iri
    named = f"The model {iri}"
    shapes.statements += [Triple(shape, RDF.type, SH.NodeShape) for shape in (iri, minimum_shape(model))]
    others = [type_ for type_, kind in PRIMARY_TYPES.items() if kind is not model.kind]
    shapes.constrain(
        iri,
        f"{named} is for a resource of the kind: {model.kind}.",
        path=RDF.type,
        **{"not": shapes.new(**{"in": others})},
    )
    if model.kind is not Kind.ITEM:
        shapes.constrain(
            iri, f"{named} is for a {model.kind}, and only items have files.", path=QK.component, maxCount=0
        )
    if not model.allows_streams:
        shapes.constrain(iri, f"{named} allows no content streams.", path=QK.stream, maxCount=0)
    if model.profiles:
        listed = ", ".join(map(str, model.profiles))
        chosen = shapes.new(path=QK.profile, minCount=1, **{"in": model.profiles})
        shapes.constrain(
            iri,
            f"Each named record needs one of these as its qk:profile: {listed}.",
            path=QK.record,
            node=shapes.new(property=chosen),
        )
    if categories := [rule.category for rule in model.component_rules]:
        chosen = shapes.new(path=QK.category, minCount=1, **{"in": categories})
        shapes.constrain(
            iri,
            f"A file's category must be one of: {', '.join(categories)}.",
            path=QK.component,
            node=shapes.new(property=chosen),
        )
    for rule in model.component_rules:
        _add_component_rule(shapes, model, rule)


def _add_component_rule(shapes: "_ShapeWriter", model: ContentModel, rule: ComponentRule) -> None:
    def in_category() -> BlankNode:
        return shapes.new(property=shapes.new(path=QK.category, hasValue=rule.category))

    files = f"in the category {rule.category!r}"
    if rule.minimum:
        message = f"To be submitted, it needs at least {rule.minimum} file(s) {files}. Upload with PUT /files."
        shapes.constrain(
            minimum_shape(model),
            message,
            path=QK.component,
            qualifiedValueShape=in_category(),
            qualifiedMinCount=rule.minimum,
        )
    if rule.maximum is not None:
        message = f"It can have at most {rule.maximum} file(s) {files}. Replace or delete one."
        shapes.constrain(
            model.iri, message, path=QK.component, qualifiedValueShape=in_category(), qualifiedMaxCount=rule.maximum
        )
    if rule.media_types:
        pattern = "|".join(_as_pattern(media_type) for media_type in rule.media_types)
        of_type = shapes.new(property=shapes.new(path=QK.mediaType, pattern=f"^({pattern})$", flags="i"))
        message = f"A file {files} must have the media type {' or '.join(rule.media_types)}."
        shapes.constrain(
            model.iri, message, path=QK.component, **{"or": [shapes.new(**{"not": in_category()}), of_type]}
        )


def _as_pattern(media_type: str) -> str:
    """A regular expression for a media type in which `*` stands for any text."""
    escaped = re.sub(r"[.+$^]", r"\\\g<0>", media_type)
    return escaped.replace("*", ".+")


class _ShapeWriter:
    """Writes shapes from keyword arguments, each the name of a SHACL property."""

    def __init__(self) -> None:
        self.statements: list[Triple] = []

    def add(self, shape: Node, /, **properties: _Value) -> None:
        for name, value in properties.items():
            self.statements.append(Triple(shape, SH[name], self._term(value)))

    def new(self, **properties: _Value) -> BlankNode:
        shape = new_blank_node()
        self.add(shape, **properties)
        return shape

    def constrain(self, shape: Node, message: str, /, **properties: _Value) -> None:
        self.add(shape, property=self.new(message=message, **properties))

    def _term(self, value: _Value) -> Term:
        if isinstance(value, str | int):
            return Literal(value)
        if isinstance(value, NamedNode | BlankNode | Literal | Triple):
            return value
        rest: Node = RDF.nil
        for item in reversed(value):
            cell = new_blank_node()
            self.statements += [Triple(cell, RDF.first, self._term(item)), Triple(cell, RDF.rest, rest)]
            rest = cell
        return rest
