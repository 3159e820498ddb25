"""Where a resource stands for one caller: what was said when it was handed over, and what they can do with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from quadkeep.model.access import Access
from quadkeep.model.accounts import Role
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.resource import Event, Resource
from quadkeep.services.curating.base import Linker
from quadkeep.services.landing.outline import Link
from quadkeep.services.reading.work import Work
from quadkeep.storage.records.resources import Records


class Section(StrEnum):
    """What can be managed about a resource, besides its values."""

    MEMBERS = "members"
    CONTENTS = "contents"
    FILES = "files"
    RELATIONS = "relations"
    SURROGATES = "surrogates"
    IDENTIFIER = "identifier"
    RECORDS = "records"
    ATTRIBUTES = "attributes"


@dataclass(frozen=True)
class Standing:
    work: Work
    link: Link
    notes: Sequence[Event]
    """Why it was sent back; or what its submitter said, after why it had been sent back."""
    sections: Sequence[Section]
    may_copy: bool

    @classmethod
    def of(cls, work: Work, linker: Linker, records: Records) -> "Standing":
        resource, access = work.resource, linker.access
        notes = _notes(resource, records) if access.has_full_access(resource) else []
        may_copy = access.edits_somewhere and resource.kind in (Kind.ITEM, Kind.CONTAINER, Kind.SURROGATE)
        return cls(work, linker.link(resource.iri), notes, _sections(work, access), may_copy)

    @property
    def is_sent_back(self) -> bool:
        return bool(self.notes) and self.work.resource.status is Status.PENDING


def _notes(resource: Resource, records: Records) -> list[Event]:
    if resource.status not in (Status.PENDING, Status.SUBMITTED):
        return []
    last = records.history.events(resource.iri)[-2 if resource.status is Status.SUBMITTED else -1 :]
    return [
        event
        for event in last
        if event.transition is Transition.REVISE or (event.transition is Transition.SUBMIT and event.comment)
    ]


def _sections(work: Work, access: Access) -> list[Section]:
    resource, may_edit = work.resource, "edit" in work.actions
    kind = resource.kind
    can_be_origin = kind is Kind.ITEM and resource.release is not None and not resource.withdrawal
    is_open = {
        Section.MEMBERS: kind is Kind.CONTAINER and may_edit,
        Section.CONTENTS: (kind is Kind.CONTAINER and access.edits_somewhere)
        or (kind is Kind.TABLE_OF_CONTENTS and may_edit),
        Section.FILES: kind is Kind.ITEM and may_edit,
        Section.RELATIONS: access.account is not None,
        Section.SURROGATES: (can_be_origin or kind is Kind.SURROGATE) and access.edits_somewhere,
        Section.IDENTIFIER: may_edit or (access.is_administrator and resource.pid is not None),
        Section.RECORDS: may_edit and kind not in (Kind.RELATION, Kind.MODEL),
        Section.ATTRIBUTES: access.role_on(resource) >= Role.EDITOR and kind is not Kind.RELATION,
    }
    return [section for section in Section if is_open[section]]
