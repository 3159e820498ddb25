"""What a reader sees of a resource. Dissemination, harvests, search and the SPARQL graphs all start here."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from hashlib import sha256

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.caching import cheaply_cached
from quadkeep.model.ontology.inference import inferred_text
from quadkeep.model.resources.audiences import EVERYONE, THE_PUBLIC, UNRESTRICTED, Reader
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import files_in
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.resources.surrogates import merged
from quadkeep.model.site import Site
from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.terms import format_time
from quadkeep.rdf.vocabulary import QK, REPO, XSD
from quadkeep.values import value

_CREATED, _CREATED_BY, _MODIFIED, _MODIFIED_BY, _VERSION, _WORKSPACE, _PID = (
    str(QK[name]) for name in ("created", "createdBy", "modified", "modifiedBy", "version", "workspace", "pid")
)
_STATE, _DATE_TIME, _INTEGER = str(REPO.hasWorkflowState), str(XSD.dateTime), str(XSD.integer)


@value
class View:
    """One version of a resource, as one reader sees it."""

    description: Description
    own: Description
    """The description without what a surrogate inherits."""
    provenance_text: str
    version: int
    status: Status
    last_changed: datetime
    origin_withheld: bool = False
    members: Sequence[NamedNode] = ()
    inferred_text: str = ""

    @property
    def text(self) -> str:
        """All of it as N-Triples, put together without parsing. The resource's own statements come first."""
        iri = self.description.iri
        of_root, of_parts = self.description.split_after_root()
        members = "".join(f"{iri} {QK.member} {member} .\n" for member in self.members) if self.members else ""
        return f"{of_root}{members}{self.provenance_text}{of_parts}{self.inferred_text}"

    @cheaply_cached
    def statements(self) -> Sequence[Triple]:
        return read_stored(self.text)

    @cheaply_cached
    def provenance(self) -> Sequence[Triple]:
        return read_stored(self.provenance_text)

    @cheaply_cached
    def tag(self) -> str:
        """A digest of the resource's own state. It is made from what the reader sees, and gives away no more."""
        return _digest(self.own.text + self.provenance_text)

    @cheaply_cached
    def fingerprint(self) -> str:
        """The tag, with a suffix for what comes from other resources."""
        if self.description is self.own and not self.members and not self.inferred_text:
            return self.tag
        members = " ".join(map(str, self.members))
        suffix = _digest(self.description.text + members + self.inferred_text)[:12]
        return f"{self.tag}-{suffix}"


def view_for(
    reader: Reader,
    resource: Resource,
    site: Site,
    earlier: tuple[Version, Status] | None = None,
    origin_reader: Reader | None = None,
) -> View | None:
    """The latest version that the reader may read, or an `earlier` one that they have been found to be allowed."""
    if resource.status is Status.DELETED or not reader.is_in(resource.audience):
        return None
    if reader.holds(resource.full_readers):
        version, status = earlier or (resource.current, resource.status)
        own = version.description
        last_changed = resource.changed
    elif resource.release and is_open(resource, site):
        version = earlier[0] if earlier else resource.release
        status = Status.RELEASED
        own = public_part(version.description, site)
        last_changed = (resource.published or version.stamp.at) if resource.audience == EVERYONE else resource.changed
    else:
        return None
    whole = own
    source = origin_for(origin_reader or reader, resource, site)
    if source is not None:
        whole = merged(site.schema.parts_of(version.description), own, site.schema.parts_of(source))
    withheld = resource.origin is not None and source is None
    provenance = _provenance(resource, version, status, site)
    return View(whole, own, provenance, version.number, status, last_changed, origin_withheld=withheld)


def with_inferred_types(view: View, site: Site) -> View:
    """The view with the further types that the ontologies give each of its nodes."""
    last_changed = max(view.last_changed, site.ontologies_changed or view.last_changed)
    return replace(view, inferred_text=inferred_text(view.description.text, site.ontology), last_changed=last_changed)


def origin_for(reader: Reader, surrogate: Resource, site: Site) -> Description | None:
    """The origin's version, as far as the reader may read it."""
    origin = surrogate.origin
    if origin is None:
        return None
    if reader.holds(origin.resource.full_readers):
        return origin.version.description
    return public_part(origin.version.description, site) if is_public(origin.resource, site) else None


def public_view(resource: Resource, site: Site) -> View | None:
    return view_for(THE_PUBLIC, resource, site)


def whole_view(resource: Resource, site: Site) -> View:
    view = view_for(UNRESTRICTED, resource, site)
    assert view is not None, "A tombstone has no view."
    return view


def public_part(description: Description, site: Site) -> Description:
    """The description without hidden properties and private files."""
    private_files = set()
    if description.may_use(QK.visibility):
        private_files = {file.node for file in files_in(description) if file.private}
    return description.without(site.ontology.hidden_properties, private_files)


def is_open(resource: Resource, site: Site) -> bool:
    """Whether others than its full readers may read its release. A relation's audience narrows that down."""
    in_the_open = resource.is_relation or site.is_public(resource.workspace)
    return in_the_open and resource.release is not None and not resource.withdrawal


def is_public(resource: Resource, site: Site) -> bool:
    return is_open(resource, site) and resource.audience == EVERYONE


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:32]


def _provenance(resource: Resource, version: Version, status: Status, site: Site) -> str:
    """Times and numbers need no escaping, so they are spelt here. A harvest does this for each resource."""
    subject, created, modified = str(resource.iri), resource.created, version.stamp
    workspace = f"{subject} {_WORKSPACE} {site.iris.workspace(resource.workspace)!s} .\n" if resource.workspace else ""
    pid = f"{subject} {_PID} {Literal(resource.pid)} .\n" if resource.pid else ""
    return (
        f'{subject} {_CREATED} "{format_time(created.at)}"^^{_DATE_TIME} .\n'
        f"{subject} {_CREATED_BY} {created.by!s} .\n"
        f'{subject} {_MODIFIED} "{format_time(modified.at)}"^^{_DATE_TIME} .\n'
        f"{subject} {_MODIFIED_BY} {modified.by!s} .\n"
        f'{subject} {_VERSION} "{version.number}"^^{_INTEGER} .\n'
        f"{workspace}{pid}{subject} {_STATE} {status.iri!s} .\n"
    )
