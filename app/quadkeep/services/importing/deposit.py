"""Writes one resource of an import."""

from collections.abc import Sequence
from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import WARNING, Conflict, Finding, Forbidden, Invalid
from quadkeep.model.content_models import Kind
from quadkeep.model.description import Description
from quadkeep.model.files import files_in
from quadkeep.model.lifecycle import Status, Transition
from quadkeep.model.memberships import in_order
from quadkeep.model.resource import Resource
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.services import cascades
from quadkeep.services.importing.parcels import Parcel
from quadkeep.services.importing.report import ImportOptions, OnDuplicate
from quadkeep.services.members import add_members, remove_members
from quadkeep.services.writer import UNGUARDED, Writer
from quadkeep.storage.keys import By

CREATED, REPLACED, UNCHANGED = "created", "replaced", "unchanged"

_WAY_TO = {
    Status.SUBMITTED: [Transition.SUBMIT],
    Status.RELEASED: [Transition.SUBMIT, Transition.RELEASE],
    Status.WITHDRAWN: [Transition.SUBMIT, Transition.RELEASE, Transition.WITHDRAW],
}


class Duplicate(Conflict):
    """The IRI is in use, and not for the same content."""

    def __init__(self, message: str, *, replaceable: bool = False) -> None:
        super().__init__(message)
        self.replaceable = replaceable


def deposit(writer: Writer, parcel: Parcel, workspace: str, options: ImportOptions) -> tuple[str, list[Finding]]:
    """What became of it, and the warnings."""
    iri, existing = parcel.iri, writer.change.load(parcel.iri)
    status = (parcel.legacy and parcel.legacy.status) or (Status.RELEASED if options.release else Status.PENDING)
    statements, warnings = _without_absent_files(iri, parcel.statements, existing and writer.access.as_seen(existing))
    first = statements if parcel.release is None else _without_absent_files(iri, parcel.release, existing)[0]
    if existing and (note := _sameness(writer, existing, statements, parcel, workspace, status)) is not None:
        return UNCHANGED, warnings + note
    with writer.change.savepoint():
        if existing is None:
            warnings += _create(writer, parcel, first, workspace)
        else:
            warnings += writer.replace(_replaceable(writer, existing, options), first).warnings
        _set_members(writer, parcel)
        for transition in _WAY_TO.get(status, ()):
            if writer.open(iri).allows(transition):
                _move(writer, parcel, transition)
        if parcel.release is not None:
            writer.replace(writer.open(iri), statements)
    return REPLACED if existing else CREATED, warnings


def _create(writer: Writer, parcel: Parcel, statements: Sequence[Triple], workspace: str) -> Sequence[Finding]:
    try:
        outcome = writer.create(parcel.iri, statements, workspace)
    except Conflict as refusal:
        raise Duplicate(str(refusal)) from None
    if legacy := parcel.legacy:
        resource = outcome.resource
        created = legacy.created if resource.workspace else resource.created  # A relation's creator controls it.
        pid = None if legacy.pid is None or any(writer.change.keyed(By.PID.key(legacy.pid))) else legacy.pid
        writer.change.save(
            replace(resource, created=created, pid=pid, current=replace(resource.current, stamp=legacy.modified))
        )
        if pid != legacy.pid:
            return [
                *outcome.warnings,
                Finding(parcel.iri, f"Another resource has its identifier {legacy.pid}.", severity=WARNING),
            ]
    return outcome.warnings


def _replaceable(writer: Writer, existing: Resource, options: ImportOptions) -> Resource:
    if not writer.access.reads(existing):
        raise Duplicate(f"{existing.iri} is or was in use, and cannot be replaced.")
    if options.duplicate is not OnDuplicate.REPLACE:
        raise Duplicate(f"{existing.iri} exists with other content.", replaceable=True)
    try:
        return writer.open_for_change(existing.iri, UNGUARDED, whole=True)
    except (Conflict, Forbidden) as refusal:
        raise Duplicate(str(refusal)) from None


def _move(writer: Writer, parcel: Parcel, transition: Transition) -> None:
    comment = "It was withdrawn before it was imported." if transition is Transition.WITHDRAW else ""
    if parcel.legacy:
        writer.move(parcel.iri, transition, comment, as_found=True)  # Each member of a dump has a state of its own.
    else:
        cascades.push(writer, parcel.iri, transition, comment)


def _sameness(
    writer: Writer, existing: Resource, statements: Sequence[Triple], parcel: Parcel, workspace: str, status: Status
) -> list[Finding] | None:
    """None if the content differs. Only what the caller may read is compared, so the rest cannot be guessed at."""
    seen = writer.access.as_seen(existing)
    if (
        seen is None
        or writer.draft(existing.iri, statements, seen).is_change
        or not _has_members(writer, seen, parcel.members)
    ):
        return None
    if seen.workspace in ("", workspace) and (status is not Status.RELEASED or seen.release):
        return []
    return [
        Finding(
            existing.iri, f"It exists with this content, and stays {seen.status} in its workspace.", severity=WARNING
        )
    ]


def _members(writer: Writer, container: Resource) -> list[NamedNode]:
    """Those that the caller sees."""
    memberships = writer.change.members_of(container.iri) if container.kind is Kind.CONTAINER else []
    held = [member for _, member in in_order(memberships, container.current.number)]
    writer.change.prefetch(held)
    return [member for member in held if not writer.change.load(member) or writer.scene.readable(member)]


def _is_ordered(writer: Writer, container: Resource) -> bool:
    model = writer.change.site.schema.model_of(container.current.description)
    return model is not None and model.is_ordered


def _has_members(writer: Writer, container: Resource, members: Sequence[Term]) -> bool:
    held = _members(writer, container)
    return held == list(members) if _is_ordered(writer, container) else set(held) == set(members)


def _set_members(writer: Writer, parcel: Parcel) -> None:
    """The order of the input is the order of the members."""
    container = writer.open(parcel.iri)
    members = [each for each in parcel.members if isinstance(each, NamedNode)]
    if len(members) < len(parcel.members):
        raise Invalid([Finding(parcel.iri, "A member is named by its IRI.", QK.member)])
    if surplus := set(_members(writer, container)) - set(members):
        container = remove_members(writer, container, list(surplus)).resource
    if not _has_members(writer, container, members):
        add_members(writer, container, members, "last" if _is_ordered(writer, container) else None)


def _without_absent_files(
    iri: NamedNode, statements: Sequence[Triple], existing: Resource | None
) -> tuple[Sequence[Triple], list[Finding]]:
    """RDF carries a file's description but not its bytes, and only an upload may set a hash."""
    if not any(each.predicate == QK.sha256 for each in statements):
        return statements, []
    sent = Description.of(iri, statements)
    held = files_in(existing.current.description) if existing else []
    known = {(file.node, file.sha256) for file in held}
    absent = [
        file
        for file in files_in(sent)
        if (file.node, file.sha256) not in known and not sent.text_value(QK.inherited, file.node)
    ]
    warnings = [
        Finding(iri, f"The file {file.name!r} was left out, since RDF has no bytes. Upload it.", severity=WARNING)
        for file in absent
    ]
    return sent.without((), {file.node for file in absent}).statements, warnings
