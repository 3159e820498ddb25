"""A content model, read from the resource that states it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from pyoxigraph import BlankNode, NamedNode

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.rdf.terms import Node, text_of
from quadkeep.rdf.vocabulary import QK, SH


class Kind(StrEnum):
    ITEM = "item"
    CONTAINER = "container"
    TABLE_OF_CONTENTS = "table of contents"
    MODEL = "content model"
    SURROGATE = "surrogate"
    RELATION = "relation"


PRIMARY_TYPES = {QK.Item: Kind.ITEM, QK.Container: Kind.CONTAINER, QK.TableOfContents: Kind.TABLE_OF_CONTENTS}


class Cascade(StrEnum):
    """What a transition of a container does to its members."""

    CONTAINER = "container"
    REQUIRED = "members-required"
    TRIED = "members-tried"
    FIRST = "members-first"


@dataclass(frozen=True)
class ComponentRule:
    category: str
    minimum: int
    maximum: int | None
    media_types: tuple[str, ...]


@dataclass(frozen=True)
class ContentModel:
    """The rules for one kind of resource. Its description must have passed `shapes/content-models.ttl`."""

    description: Description

    @property
    def iri(self) -> NamedNode:
        return self.description.iri

    @cached_property
    def kind(self) -> Kind:
        return PRIMARY_TYPES[self.description.link(QK.primaryType) or QK.Item]

    @cached_property
    def versioned(self) -> bool:
        return self._flag(QK.versioned, default=True)

    @property
    def allows_streams(self) -> bool:
        return self._flag(QK.contentStreams)

    @property
    def is_ordered(self) -> bool:
        return self._flag(QK.ordered)

    @property
    def is_sole_parent(self) -> bool:
        return self._flag(QK.parentUnique)

    @property
    def default_profile(self) -> Node | None:
        return next(iter(self._nodes(QK.defaultProfile)), None)

    @property
    def profiles(self) -> list[Node]:
        return self._nodes(QK.profile)

    @property
    def member_models(self) -> list[Node]:
        return self._nodes(QK.memberModel)

    @property
    def dc_mapping(self) -> str | None:
        return self.description.text_value(QK.dcMapping)

    @cached_property
    def own_properties(self) -> frozenset[NamedNode]:
        paths = (self.description.link(SH.path, shape) for shape in self._nodes(SH.property))
        return frozenset(path for path in paths if path is not None)

    @cached_property
    def component_rules(self) -> list[ComponentRule]:
        rules = [self._component_rule(node) for node in self._nodes(QK.componentRule)]
        return sorted(rules, key=lambda rule: rule.category)

    def cascade(self, transition: Transition) -> Cascade:
        return Cascade(self.description.text_value(QK[f"{transition}Rule"]) or Cascade.CONTAINER)

    def _component_rule(self, node: Node) -> ComponentRule:
        minimum = self.description.text_value(QK.minCount, node)
        maximum = self.description.text_value(QK.maxCount, node)
        return ComponentRule(
            category=self.description.text_value(QK.category, node) or "",
            minimum=int(minimum or 0),
            maximum=None if maximum is None else int(maximum),
            media_types=tuple(map(text_of, self.description.values(node, QK.mediaType))),
        )

    def _flag(self, name: NamedNode, *, default: bool = False) -> bool:
        text = self.description.text_value(name)
        return default if text is None else text in ("true", "1")

    def _nodes(self, name: NamedNode) -> list[Node]:
        return [value for value in self.description.values(self.iri, name) if isinstance(value, NamedNode | BlankNode)]
