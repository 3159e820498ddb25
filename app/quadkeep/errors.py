"""Each way in which the repository refuses a request. `web.problems` maps them to HTTP statuses."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

_SH = "http://www.w3.org/ns/shacl#"
VIOLATION = NamedNode(_SH + "Violation")
WARNING = NamedNode(_SH + "Warning")
INFO = NamedNode(_SH + "Info")


@dataclass(frozen=True)
class Finding:
    """What a rule or a shape has to say about one node."""

    node: NamedNode | BlankNode | Literal | Triple | None
    message: str
    path: NamedNode | str | None = None
    """A property, or a longer path in SPARQL syntax."""
    value: NamedNode | BlankNode | Literal | Triple | None = None
    severity: NamedNode = VIOLATION
    shape: NamedNode | None = None
    component: NamedNode | None = None
    demand: NamedNode | BlankNode | Literal | Triple | None = field(default=None, compare=False)
    """What the broken constraint is set to, such as the 1 of `sh:minCount 1`. None if the shape has its own message."""
    rule: str | None = field(default=None, compare=False)
    """What a shape's message says of any resource that breaks the same constraint."""

    def __str__(self) -> str:
        path = self.path if self.demand is None else None  # A message that the repository has made names it.
        where = " ".join(str(part) for part in (self.node, path) if part is not None)
        return f"{where}: {self.message}" if where else self.message


class Refusal(Exception):
    """A request that was not carried out. `details` become members of the problem document."""

    def __init__(self, message: str, **details: object) -> None:
        super().__init__(message)
        self.details = details


class Malformed(Refusal):
    """The request cannot be read."""


class Unauthenticated(Refusal):
    """The caller must log in, or gave wrong credentials."""


class Forbidden(Refusal):
    """The caller may know of the thing, but may not do this to it."""


class NotFound(Refusal):
    """The thing is unknown, or not the caller's to know of."""


class NotAcceptable(Refusal):
    """The answer cannot be written in a format that the caller takes."""


class Unspellable(NotAcceptable):
    """The chosen format cannot hold this answer, though another could."""


class Conflict(Refusal):
    """The thing is in the wrong state, or the token is spent."""


class Gone(Refusal):
    """The resource was deleted or withdrawn."""


class Stale(Refusal):
    """The resource has changed since the caller read it."""


class OverLimit(Refusal):
    """The request is too large, too deep or too slow."""


class UnsupportedCoding(Refusal):
    """The body has a Content-Encoding that the route does not undo."""


class Unsatisfiable(Refusal):
    """The range lies outside the file."""


class TooManyAttempts(Refusal):
    """Too many logins have failed."""


class Unavailable(Refusal):
    """The server cannot take the request now."""


class IndexBehind(Unavailable):
    """The search index has not caught up in the time that the caller would wait."""

    def __init__(self) -> None:
        super().__init__("The search index is catching up with many changes. Try again in a minute.")


class BeingRepublished(Unavailable):
    """A change of the site has not reached all the resources that it concerns."""

    def __init__(self) -> None:
        super().__init__(
            "An administrator's change is being applied to many resources. "
            "Reads and harvests work meanwhile. Try this again in a minute."
        )


class DiskFull(Refusal):
    """The server has no room left for a write."""

    def __init__(self) -> None:
        super().__init__("The server's disk is full, so nothing was written. An administrator must make room.")


class Invalid(Refusal):
    """The content breaks a rule or a shape."""

    def __init__(self, findings: Sequence[Finding], **details: object) -> None:
        more = f" (and {len(findings) - 1} more)" if len(findings) > 1 else ""
        super().__init__(f"{findings[0]}{more}", **details)
        self.findings = findings


class CannotStart(Exception):
    """The data folder or the address cannot be used."""


class FolderInUse(CannotStart):
    """Another process has the data folder."""
