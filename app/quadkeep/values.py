"""A decorator for the immutable values of which a harvest makes several for each resource."""

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

_Value = TypeVar("_Value")


@dataclass_transform(frozen_default=True)
def value(class_: type[_Value]) -> type[_Value]:
    """Like a frozen dataclass, which takes four times as long to make. Only the type checker refuses a change."""
    return dataclass(unsafe_hash=True)(class_)
