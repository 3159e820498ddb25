"""A field of an input form."""

from dataclasses import dataclass
from enum import StrEnum
from hashlib import sha256

from pyoxigraph import NamedNode

from quadkeep.model.ontology.naming import Role
from quadkeep.rdf.terms import Term


class ValueKind(StrEnum):
    TEXT = "text"
    LINK = "link"
    PART = "part"
    """An embedded instance or a blank node."""
    LIST = "list"


@dataclass(frozen=True)
class Field:
    path: NamedNode
    name: str
    help: str = ""
    kinds: tuple[ValueKind, ...] = ()
    """What a new value can be, the usual kind first. Empty if nothing says."""
    required: bool = False
    max_count: int | None = None
    datatypes: tuple[NamedNode, ...] = ()
    has_language: bool = False
    languages: tuple[str, ...] = ()
    usual_language: str = ""
    """The one that a first value starts with."""
    choices: tuple[Term, ...] = ()
    classes: tuple[NamedNode, ...] = ()
    """A link leads to an instance of one of these."""
    taxonomies: tuple[NamedNode, ...] = ()
    """A link leads to a subclass of one of these."""
    has_shape_class: bool = False
    """Whether a shape demands `classes`. Otherwise the ontology suggests them."""
    part_classes: tuple[NamedNode, ...] = ()
    part_shapes: tuple[Term, ...] = ()
    role: Role | None = None
    is_hidden: bool = False
    """Whether its values are kept from the public."""
    is_leading: bool = False
    """Whether it stays in view, even while empty, where a long form is folded."""
    order: float | None = None
    group: str | None = None

    @property
    def key(self) -> str:
        return sha256(self.path.value.encode()).hexdigest()[:12]
