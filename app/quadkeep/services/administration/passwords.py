"""Users change their own password."""

from dataclasses import replace

from quadkeep.errors import Conflict, Forbidden, Malformed, Unauthenticated
from quadkeep.model.accounts import Caller
from quadkeep.services.administration.logins import Logins, hash_password, key_digest
from quadkeep.services.service import Service
from quadkeep.storage.store import Store

MIN_LENGTH = 8
MAX_LENGTH = 1024


class Passwords(Service):
    def __init__(self, store: Store, logins: Logins) -> None:
        super().__init__(store)
        self._logins = logins

    def change(self, caller: Caller, old: str, new: str, *, client: str | None, session: str | None) -> None:
        """Ends each of the user's browser sessions but the one with this secret. Their bearer keys go on working.

        A wrong `old` counts as a failed login from `client`, so an open session is no way to guess the password.
        """
        access = self._access(caller)
        access.require_login()
        proven = access.account
        if proven is None:
            raise Forbidden("You act for the data folder, and have no password. Use `quadkeep user set`.")
        if not MIN_LENGTH <= len(new) <= MAX_LENGTH:
            raise Malformed(f"The new password must have from {MIN_LENGTH} to {MAX_LENGTH:,} characters.")
        try:
            self._logins.by_password(proven.name, old, client)
        except Unauthenticated:
            raise Forbidden("The current password is wrong.") from None
        password_hash = hash_password(new)
        with self._writing(caller) as writer:
            account = writer.access.account
            if account is None or account.password_hash != proven.password_hash:
                raise Conflict("Your password was changed meanwhile, so this change was not made.")
            kept_session = key_digest(session) if session else None
            keys = tuple(key for key in account.keys if key.expires is None or key.digest == kept_session)
            account = replace(account, password_hash=password_hash, keys=keys)
            writer.change_site(writer.change.site.with_account(account.name, account))
