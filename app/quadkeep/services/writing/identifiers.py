"""Persistent identifiers."""

import re
import secrets
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, Malformed, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import UNGUARDED, Guard
from quadkeep.storage.records.keys import By

# The ARK alphabet has no vowels and no "l", so a name spells no word and survives being read aloud.
_BETANUMERIC = "0123456789bcdfghjkmnpqrstvwxz"


class Identifiers(Service):
    def assign(self, caller: Caller, iri: NamedNode, pid: str | None, guard: Guard = UNGUARDED) -> tuple[str, bool]:
        """The resource's identifier, and whether it had none before. An administrator may give it another."""
        if pid is not None and not (re.fullmatch(r"\S{1,500}", pid) and pid.isprintable()):
            raise Malformed("`pid` must be up to 500 characters without spaces, such as doi:10.5555/12345.")
        with self._writing(caller) as writer:
            resource = writer.open(iri)
            is_correction = resource.pid is not None and pid not in (None, resource.pid)
            if not (is_correction and writer.access.is_administrator):
                writer.open_for_change(iri, UNGUARDED).require_changeable()
                if is_correction:
                    raise Conflict(
                        f"{iri} has the persistent identifier {resource.pid}. Only an administrator corrects it."
                    )
                if resource.pid:
                    return resource.pid, False
            guard.check(resource, writer.change.site)
            pid = pid or self._new_ark()
            for holder in writer.change.keyed(By.PID.key(pid)):
                if holder != iri:
                    raise Conflict(
                        f"Another resource has the persistent identifier {pid}. An administrator can free it."
                    )
            writer.change.save(replace(resource, pid=pid))
        return pid, not is_correction

    def remove(self, caller: Caller, iri: NamedNode | None, pid: str | None) -> None:
        """Takes the identifier from the resource, which is named by either. It may be in any status, or deleted."""
        with self._administering(caller, "remove a persistent identifier") as change:
            iri = iri or next(change.keyed(By.PID.key(pid or "")), None)
            resource = change.load(iri) if iri else None
            if resource is None or resource.pid is None:
                raise NotFound("There is no such persistent identifier.")
            if pid and By.PID.key(pid) != By.PID.key(resource.pid):
                raise Conflict(f"{iri} has the persistent identifier {resource.pid}, not {pid}.")
            change.save(replace(resource, pid=None))

    def resolve(self, caller: Caller, pid: str) -> NamedNode:
        iri = next(self._store.records.keyed(By.PID.key(pid)), None)
        resource = self._store.records.load(iri) if iri else None
        if resource is None or not self._access(caller).knows_of(resource):
            raise NotFound(f"No resource that you may read has the identifier {pid}.")
        return resource.iri

    def _new_ark(self) -> str:
        name = "".join(secrets.choice(_BETANUMERIC) for _ in range(12))
        return f"ark:/{self._settings.ark_naan}/{name}"
