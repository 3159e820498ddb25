"""The orders in which hits can come."""

from enum import StrEnum


class Order(StrEnum):
    RELEVANCE = "relevance"
    NAME = "name"
    MODIFIED = "modified"
    """The latest version first."""
    CHANGED = "changed"
    """By the last change that the reader could see. For the public that is mostly the release."""
