"""The IRIs that a repository makes under its base URL."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from urllib.parse import quote, urlencode
from uuid import UUID, uuid4

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import Malformed
from quadkeep.rdf.terms import renamed
from quadkeep.rdf.vocabulary import QK, REPO

INTERNAL = "urn:quadkeep:"
DELETED = "info:/deleted#"
INHERITED_MARK = "inherited-"
_INHERITED = re.compile(rf"(.+)[#-]{INHERITED_MARK}[0-9a-f]{{32}}")
_RANDOM_UUID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}")
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._@-]{0,99}")
_PLAIN_ID = re.compile(r"\w[\w.~-]*", re.ASCII)
_GENID = "/.well-known/genid/"
_OWN_PATHS = ("/.well-known/", "/users/", "/workspaces/", "/ontologies/", "/shapes/", "/admin/")


def check_name(name: str, what: str) -> str:
    """Refuses a name of a user, workspace or document that cannot stand in an IRI, a path or Basic credentials."""
    if not _NAME.fullmatch(name):
        raise Malformed(
            f"{name!r} cannot name a {what}. Use up to 100 letters, digits and . _ - @. Start with a letter or digit."
        )
    return name


def plain_name(text: str) -> str | None:
    """A name that `check_name` takes, such as `Etudes-2` for `Études (2)`. None if a letter would have to go."""
    unaccented = "".join(part for part in unicodedata.normalize("NFKD", text) if not unicodedata.combining(part))
    name = re.sub(r"[^\w.@-]+", "-", unaccented).lstrip("-_.@").rstrip("-")
    return name if _NAME.fullmatch(name) else None


def new_blank_node() -> BlankNode:
    # RDF/XML does not allow a label that starts with a digit.
    return BlankNode("b" + uuid4().hex)


def surrogate_behind(term: object) -> NamedNode | None:
    """The surrogate from whose IRI that of an inherited part was made."""
    if not isinstance(term, NamedNode) or INHERITED_MARK not in term.value:
        return None
    found = _INHERITED.fullmatch(term.value)
    try:
        return NamedNode(found[1]) if found else None
    except ValueError:
        return None


@dataclass(frozen=True)
class Iris:
    base: str

    def mint(self, identifier: UUID | None = None) -> NamedNode:
        return NamedNode(f"{self.base}/i/{identifier or uuid4()}")

    def local(self, identifier: str, *, escaped: bool = False) -> NamedNode:
        """The IRI at `/i/<identifier>`. Characters beyond ASCII stand in it as they are, unless `escaped`."""
        to_escape = ".+" if escaped else r"[\x00-\x7f]+"
        spelt = re.sub(to_escape, lambda run: quote(run[0], safe="/:@!$&'()*+,;="), identifier)
        try:
            return NamedNode(f"{self.base}/i/{spelt}")
        except ValueError:
            return NamedNode(f"{self.base}/i/{quote(identifier)}")

    def local_id(self, iri: NamedNode) -> str | None:
        """The `<id>` under which `/i/<id>` serves the IRI, if it has a plain one."""
        identifier = iri.value.removeprefix(f"{self.base}/i/")
        return identifier if _PLAIN_ID.fullmatch(identifier) else None

    def address(self, path: str, **arguments: object) -> str:
        return f"{self.base}{path}?{urlencode(arguments)}" if arguments else self.base + path

    def is_local(self, iri: NamedNode) -> bool:
        return iri.value.startswith(f"{self.base}/i/")

    def is_random(self, iri: NamedNode) -> bool:
        """Whether it is one that `mint` draws. Nobody chose such a name, so nobody needs it a second time."""
        return self.is_local(iri) and _RANDOM_UUID.fullmatch(iri.value.removeprefix(f"{self.base}/i/")) is not None

    def user(self, name: str, earlier_holders: int = 0) -> NamedNode:
        """Each holder of a name has an IRI of their own: `users/ana`, then `users/ana/2`."""
        suffix = f"/{earlier_holders + 1}" if earlier_holders else ""
        return NamedNode(f"{self.base}/users/{name}{suffix}")

    def user_name(self, name_or_iri: str) -> str:
        start = f"{self.base}/users/"
        return name_or_iri.removeprefix(start).partition("/")[0] if name_or_iri.startswith(start) else name_or_iri

    def workspace(self, name: str) -> NamedNode:
        return _workspace_iri(self.base, name)

    def workspace_name(self, name_or_iri: str) -> str:
        return name_or_iri.removeprefix(f"{self.base}/workspaces/")

    @property
    def blank_nodes(self) -> str:
        """How the IRIs start that stand for blank nodes."""
        return self.base + _GENID

    def name_of(self, node: NamedNode | BlankNode) -> NamedNode:
        """What stands for the node in a graph. `DELETE DATA` cannot name a blank node, so each gets an IRI."""
        return NamedNode(self.blank_nodes + node.value) if isinstance(node, BlankNode) else node

    def node_named(self, iri: NamedNode) -> NamedNode | BlankNode:
        """The reverse of `name_of`."""
        if iri.value.startswith(self.blank_nodes):
            with suppress(ValueError):
                return BlankNode(iri.value.removeprefix(self.blank_nodes))
        return iri

    def is_reserved(self, iri: NamedNode) -> bool:
        return iri.value.startswith(self._reserved_starts) or surrogate_behind(iri) is not None

    @cached_property
    def _reserved_starts(self) -> tuple[str, ...]:
        return (INTERNAL, DELETED, str(REPO), str(QK), *(self.base + path for path in _OWN_PATHS))


@lru_cache(maxsize=4096)
def _workspace_iri(base: str, name: str) -> NamedNode:
    return NamedNode(f"{base}/workspaces/{name}")


def with_new_blank_nodes(statements: Sequence[Triple]) -> list[Triple]:
    terms = {statement.subject for statement in statements} | {statement.object for statement in statements}
    names = {term: new_blank_node() for term in terms if isinstance(term, BlankNode)}
    return list(renamed(statements, names))
