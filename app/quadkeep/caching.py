"""A cached property for values that are made and dropped within one request."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class cheaply_cached(Generic[_Value]):
    """Like `functools.cached_property`, which in Python 3.11 takes one lock for all instances of a class.

    Two threads may both work the value out, so it suits only what is cheap and has no side effects.
    """

    def __init__(self, work_out: Callable[[Any], _Value]) -> None:
        self._work_out, self._name = work_out, work_out.__name__
        self.__doc__ = work_out.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._name] = self._work_out(instance)
        return value
