"""The conditions that a writer puts on a write. They are checked in the transaction that makes it."""

from dataclasses import dataclass, replace
from datetime import datetime
from hmac import compare_digest

from quadkeep.errors import Conflict, Malformed, Stale
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import whole_view

ANY_TAG = "*"


@dataclass(frozen=True)
class Guard:
    """How a writer shows that they have seen the latest state: by a token, or by the tags of views they have read."""

    token: str | None = None
    tags: frozenset[str] | None = None
    workspace: str | None = None
    """Where the writer takes the resource to be."""
    required: bool = True
    excluded_tags: frozenset[str] = frozenset()
    """The write is not wanted if its target has one of these tags, or for `ANY_TAG`, if it exists."""
    unchanged_since: datetime | None = None
    """In whole seconds, which is too coarse to stand for a token."""

    def check(self, resource: Resource, site: Site) -> None:
        iri = resource.iri
        if self.required and self.token is None and self.tags is None:
            raise Malformed("Give a `token` from /update?action=gettoken, or the resource's ETag in If-Match.")
        if self.workspace and resource.workspace not in ("", site.iris.workspace_name(self.workspace)):
            raise Conflict(f"{iri} is in the workspace {resource.workspace!r}, and cannot move to another.")
        if self.tags is not None and not _names_state(self.tags, resource, site):
            raise Stale(f"{iri} has changed since that ETag. Read it again, and redo the change.")
        if self.unchanged_since and resource.changed.replace(microsecond=0) > self.unchanged_since:
            raise Stale(f"{iri} has changed since the date in If-Unmodified-Since. Read it again, and redo the change.")
        if self.excluded_tags and _names_state(self.excluded_tags, resource, site):
            raise Stale(f"{iri} exists in a state that If-None-Match rules out, so nothing was changed.")
        if self.token is not None and not (
            resource.token and compare_digest(resource.token.secret.encode(), self.token.encode())
        ):
            raise Conflict(f"The token for {iri} is spent or wrong. Get a new one, and read the resource again.")

    def for_part(self, what: str, *, exists: bool, own_tag: str | None = None) -> "Guard":
        """Settles the conditions that are about one file or record, and leaves those about its resource."""
        if exists and not self.excluded_tags.isdisjoint({ANY_TAG, own_tag}):
            raise Stale(f"{what} exists already, and If-None-Match rules out changing it.")
        if self.tags and own_tag in self.tags:
            return replace(self, tags=None, required=False)
        if exists:
            return self
        # A write that only adds a part overwrites nobody's work.
        return replace(self, excluded_tags=frozenset(), required=self.required and ANY_TAG not in self.excluded_tags)


UNGUARDED = Guard(required=False)


def _names_state(tags: frozenset[str], resource: Resource, site: Site) -> bool:
    return ANY_TAG in tags or whole_view(resource, site).tag in tags
