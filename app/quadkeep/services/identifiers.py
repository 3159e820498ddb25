"""Persistent identifiers."""

import re
import secrets
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, Malformed, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.services.service import Service
from quadkeep.services.writer import UNGUARDED
from quadkeep.storage.keys import By

# The ARK alphabet has no vowels and no "l", so a name spells no word and survives being read aloud.
_BETANUMERIC = "0123456789bcdfghjkmnpqrstvwxz"


class Identifiers(Service):
    def assign(self, caller: Caller, iri: NamedNode, pid: str | None) -> tuple[str, bool]:
        """The resource's identifier, and whether it got it just now."""
        if pid is not None and not (re.fullmatch(r"\S{1,500}", pid) and pid.isprintable()):
            raise Malformed("`pid` must be up to 500 characters without spaces, such as doi:10.5555/12345.")
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, UNGUARDED)
            resource.require_changeable()
            if resource.pid and pid not in (None, resource.pid):
                raise Conflict(f"{iri} has the persistent identifier {resource.pid}, and cannot get another.")
            if resource.pid:
                return resource.pid, False
            pid = pid or f"ark:/{self._settings.ark_naan}/{''.join(secrets.choice(_BETANUMERIC) for _ in range(12))}"
            if any(writer.change.keyed(By.PID.key(pid))):
                raise Conflict(f"Another resource has the persistent identifier {pid}.")
            writer.change.save(replace(resource, pid=pid))
        return pid, True

    def resolve(self, caller: Caller, pid: str) -> NamedNode:
        iri = next(self._store.records.keyed(By.PID.key(pid)), None)
        resource = self._store.records.load(iri) if iri else None
        if resource is None or not self._access(caller).knows_of(resource):
            raise NotFound(f"No resource that you may read has the identifier {pid}.")
        return resource.iri
