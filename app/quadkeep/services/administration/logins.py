"""Finds out who a caller is."""

import hmac
import secrets
import threading
import time
from functools import cached_property
from hashlib import blake2s, sha256
from typing import NamedTuple

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from quadkeep.errors import TooManyAttempts, Unauthenticated
from quadkeep.model.accounts import OPERATOR, Caller
from quadkeep.services.service import Service
from quadkeep.storage.store import Store, wall_clock

MAX_FAILURES = 10
FAILURE_SECONDS = 300

_MAX_REMEMBERED = 100_000
# OWASP's recommended cost for Argon2id.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
_HASHING = threading.BoundedSemaphore(2)


def hash_password(password: str) -> str:
    with _HASHING:
        return _HASHER.hash(password)


def key_digest(secret: str) -> str:
    """A key is random and long, so a fast hash is enough."""
    return sha256(secret.encode()).hexdigest()


class _Attempt(NamedTuple):
    """What failed logins are counted by. With the hash in it, a new password ends the wait that a lost one caused."""

    name: str
    client: str | None
    password_hash: str


class Logins(Service):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.operator_key = secrets.token_urlsafe(32)
        """Good for this process only. It lets a command that can read the data folder work through the server."""
        self._pepper = secrets.token_bytes(32)
        self._failures: dict[_Attempt, list[float]] = {}
        self._noting = threading.Lock()
        self._proven: dict[str, bytes] = {}

    def by_password(self, name: str, password: str, client: str | None = None) -> Caller:
        """Pays for the slow hash once. The proof that is kept covers the stored hash, so a new password voids it."""
        account = self._store.site.accounts.get(name)
        stored = account.password_hash if account else self._decoy
        attempt, now = _Attempt(name[:100], client, stored), time.monotonic()
        failures = [at for at in self._failures.get(attempt, ()) if at > now - FAILURE_SECONDS]
        if len(failures) >= MAX_FAILURES:
            raise TooManyAttempts("Too many logins have failed for this name. Wait five minutes, or use a bearer key.")
        proof = blake2s(f"{stored}\n{password}".encode(), key=self._pepper).digest()
        if not hmac.compare_digest(self._proven.get(name, b""), proof):
            try:
                with _HASHING:
                    _HASHER.verify(stored, password)
            except VerificationError:
                self._note_failure(attempt, now)
                raise Unauthenticated("The user name or the password is wrong.") from None
            self._proven[name] = proof
        return Caller(name)

    def by_key(self, secret: str) -> Caller:
        digest = key_digest(secret)
        if hmac.compare_digest(digest, key_digest(self.operator_key)):
            return OPERATOR
        name, key = self._store.site.key_holders.get(digest, (None, None))
        if key and (key.expires is None or key.expires > wall_clock()):
            return Caller(name)
        raise Unauthenticated("The bearer key is unknown or has been revoked.")

    def _note_failure(self, attempt: _Attempt, at: float) -> None:
        with self._noting:
            # Putting it back moves it to the end, so the first entry is the one that failed longest ago.
            failures = [*self._failures.pop(attempt, []), at]
            self._failures[attempt] = failures[-MAX_FAILURES:]
            if len(self._failures) > _MAX_REMEMBERED:
                del self._failures[next(iter(self._failures))]

    @cached_property
    def _decoy(self) -> str:
        """Makes an unknown user take as long to refuse as a wrong password."""
        return hash_password(secrets.token_urlsafe(32))
