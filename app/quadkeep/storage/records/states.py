"""A resource's state, which is all of it but the statements, as one JSON literal. A read then takes two look-ups."""

import json
from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any

from pyoxigraph import NamedNode

from quadkeep.model.resources.audiences import AudiencePeriod, read_audience, spell_audience
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.resource import Event, Origin, Resource, Stamp, Token, Version
from quadkeep.rdf.terms import format_time

Documents = Mapping[tuple[NamedNode, int], str]
"""The text of versions, by their resource and number."""

_STATUSES = {str(status): status for status in Status}
compact_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
_from_json = json.JSONDecoder().raw_decode
_iri = lru_cache(maxsize=1024)(NamedNode)


def spell_state(resource: Resource) -> str:
    """Defaults are left out."""
    current, release, origin, token = resource.current, resource.release, resource.origin, resource.token
    withdrawal = resource.withdrawal
    fields = {
        "workspace": resource.workspace,
        "status": str(resource.status),
        "created": spell_stamp(resource.created),
        "version": current.number,
        "modified": current.stamp != resource.created and spell_stamp(current.stamp),
        "types": " ".join(current.description.spelt_types),
        "release": release and release.number,
        "releaseModified": release and resource.has_pending_edit and spell_stamp(release.stamp),
        "changed": format_time(resource.changed),
        "published": _spell_time(resource.published),
        "restamped": _spell_time(resource.restamped),
        "withdrawal": withdrawal and [spell_stamp(withdrawal.stamp), withdrawal.comment],
        "claimant": resource.claimant and resource.claimant.value,
        "token": token and [token.secret, spell_stamp(token.stamp)],
        "kind": resource.kind is not Kind.ITEM and str(resource.kind),
        "unversioned": not resource.versioned,
        "pid": resource.pid,
        "origin": origin and origin.resource.iri.value,
        "originVersion": origin and origin.fixed and origin.fixed.number,
        "audience": resource.audience and spell_audience(resource.audience),
        "pastAudiences": [_spell_period(period) for period in resource.audience_history],
        "withdrawalAudience": resource.withdrawal_audience and spell_audience(resource.withdrawal_audience),
        "lostAnEnd": resource.has_lost_an_end,
        "tagsWithTerm": resource.tags_with_term,
        "predecessor": resource.predecessor and resource.predecessor.value,
        "sentBackTo": [user.value for user in resource.sent_back_to],
    }
    return compact_json({name: value for name, value in fields.items() if value})


def spell_stamp(stamp: Stamp) -> str:
    return f"{format_time(stamp.at)} {stamp.by.value}"


@lru_cache(maxsize=256)  # The resources of one commit share theirs.
def read_stamp(text: str) -> Stamp:
    at, by = text.split(" ")
    return Stamp(datetime.fromisoformat(at), _iri(by))


class StoredState:
    """The state of one resource as it was read, before its version documents are."""

    __slots__ = ("_fields", "iri", "node", "text")

    def __init__(self, node: NamedNode, iri: NamedNode, text: str) -> None:
        self.node = node
        """What it is kept under. That is its IRI, unless it is a tombstone whose IRI another resource has taken."""
        self.iri = iri
        self.text = text
        self._fields: dict[str, Any] = _from_json(text)[0]

    @property
    def workspace(self) -> str:
        return str(self._fields.get("workspace", ""))

    @property
    def kind(self) -> Kind:
        return Kind(self._fields.get("kind", Kind.ITEM))

    @property
    def created(self) -> datetime:
        return read_stamp(self._fields["created"]).at

    @property
    def changed(self) -> datetime:
        """The time of its last entry in its members' feed."""
        return datetime.fromisoformat(self._fields["changed"])

    @property
    def datestamp(self) -> datetime | None:
        """The time of its last entry in the public feed."""
        return _read_time(max(self._fields.get("published", ""), self._fields.get("restamped", "")))

    @property
    def types(self) -> list[NamedNode]:
        """Those of its current version. A state that was upgraded from format version 1 has none."""
        return [_iri(spelt) for spelt in self._fields.get("types", "").split()]

    @property
    def predecessor(self) -> NamedNode | None:
        return _read_iri(self._fields["predecessor"]) if "predecessor" in self._fields else None

    @property
    def origin(self) -> NamedNode | None:
        return _read_iri(self._fields["origin"]) if "origin" in self._fields else None

    @property
    def origin_version(self) -> int | None:
        return self._fields.get("originVersion")

    @property
    def live_versions(self) -> list[tuple[NamedNode, int]]:
        """The keys of the documents that `resource` needs."""
        fields = self._fields
        if fields["status"] == "deleted":
            return []
        current, release = fields["version"], fields.get("release")
        return [(self.iri, current), (self.iri, release)] if release and release != current else [(self.iri, current)]

    def restamped(self, at: datetime) -> str:
        return compact_json(self._fields | {"restamped": format_time(at)})

    def resource(self, documents: Documents, origin: Origin | None) -> Resource | None:
        """The inverse of `spell_state`. None if one of its documents is missing."""
        fields, iri = self._fields, self.iri
        created = read_stamp(fields["created"])
        modified = read_stamp(fields["modified"]) if "modified" in fields else created
        number, released = fields["version"], fields.get("release")
        status = _STATUSES[fields["status"]]
        if (text := "" if status is Status.DELETED else documents.get((iri, number))) is None:
            return None
        current = Version(number, modified, Description(iri, text))
        release = current if released else None
        if released and released != number:
            if (text := documents.get((iri, released))) is None:
                return None
            release = Version(released, read_stamp(fields["releaseModified"]), Description(iri, text))
        return Resource(
            iri,
            fields.get("workspace", ""),
            status,
            created,
            current,
            datetime.fromisoformat(fields["changed"]),
            published=_read_time(fields.get("published")),
            release=release,
            origin=origin,
            **({} if fields.keys() <= _USUAL_FIELDS else _read_unusual(fields)),
        )


_USUAL_FIELDS = {"workspace", "status", "created", "version", "modified", "types", "release", "changed", "published"}


def _read_unusual(fields: Mapping[str, Any]) -> dict[str, Any]:
    withdrawal = token = None
    if "withdrawal" in fields:
        stamp, comment = fields["withdrawal"]
        withdrawal = Event(Transition.WITHDRAW, read_stamp(stamp), fields["version"], comment)
    if "token" in fields:
        secret, stamp = fields["token"]
        token = Token(secret, read_stamp(stamp))
    return {
        "restamped": _read_time(fields.get("restamped")),
        "withdrawal": withdrawal,
        "claimant": _read_iri(fields.get("claimant")),
        "token": token,
        "kind": Kind(fields.get("kind", Kind.ITEM)),
        "versioned": "unversioned" not in fields,
        "pid": fields.get("pid"),
        "audience": read_audience(fields.get("audience", "")),
        "audience_history": tuple(
            AudiencePeriod(read_audience(audience), _read_time(since), _read_time(until))
            for audience, since, until in fields.get("pastAudiences", ())
        ),
        "withdrawal_audience": read_audience(fields.get("withdrawalAudience", "")),
        "has_lost_an_end": "lostAnEnd" in fields,
        "tags_with_term": "tagsWithTerm" in fields,
        "predecessor": _read_iri(fields.get("predecessor")),
        "sent_back_to": tuple(map(NamedNode, fields.get("sentBackTo", ()))),
    }


def _spell_period(period: AudiencePeriod) -> list[str | None]:
    return [spell_audience(period.audience), _spell_time(period.since), _spell_time(period.until)]


def _spell_time(moment: datetime | None) -> str | None:
    return format_time(moment) if moment else None


def _read_time(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _read_iri(text: str | None) -> NamedNode | None:
    return NamedNode(text) if text else None
