"""The statuses of a resource and the transitions between them."""

from enum import Enum
from typing import Self

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.rdf.vocabulary import QK, REPO


class _Named(Enum):
    """Has a lower-case name for people and an IRI for RDF."""

    @property
    def iri(self) -> NamedNode:
        iri: NamedNode = self._value_  # `value` is a slow property, and each view asks.
        return iri

    def __str__(self) -> str:
        return self._name_.lower()

    @classmethod
    def named(cls, name_or_iri: str) -> Self:
        for member in cls:
            if name_or_iri in (str(member), member.iri.value):
                return member
        names = ", ".join(map(str, cls))
        raise Malformed(f"There is no {cls.__name__.lower()} {name_or_iri!r}. Use one of {names}, or its IRI.")


class Status(_Named):
    PENDING = REPO.WFS_Draft
    SUBMITTED = REPO.WFS_Curation
    RELEASED = REPO.WFS_Published
    WITHDRAWN = REPO.WFS_Withdrawn
    DELETED = QK.Deleted


LIVE_STATUSES = (Status.PENDING, Status.SUBMITTED, Status.RELEASED, Status.WITHDRAWN)


class Transition(_Named):
    SUBMIT = QK.submit
    REVISE = QK.revise
    RELEASE = QK.release
    WITHDRAW = QK.withdraw

    @property
    def source(self) -> Status:
        return _MOVES[self][0]

    @property
    def target(self) -> Status:
        return _MOVES[self][1]


_MOVES = {
    Transition.SUBMIT: (Status.PENDING, Status.SUBMITTED),
    Transition.REVISE: (Status.SUBMITTED, Status.PENDING),
    Transition.RELEASE: (Status.SUBMITTED, Status.RELEASED),
    Transition.WITHDRAW: (Status.RELEASED, Status.WITHDRAWN),
}
