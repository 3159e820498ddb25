"""Accounts and their bearer keys. A browser's session is a key that expires."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, Malformed, NotFound
from quadkeep.model.access import Access
from quadkeep.model.accounts import ALL_RELATIONS, EVERY_WORKSPACE, Account, Caller, Key, Role
from quadkeep.model.resources.iris import check_name
from quadkeep.model.site import Site
from quadkeep.services.administration.logins import hash_password, key_digest
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.transactions.transaction import Transaction

SESSION_LENGTH = timedelta(days=7)

_MAX_SESSIONS = 20
_MANAGE = "manage accounts"


@dataclass(frozen=True)
class UserChange:
    """What is None stays as it is."""

    password: str | None = None
    roles: Mapping[str, Role] | None = None
    administrator: bool | None = None


class Users(Service):
    def own_account(self, caller: Caller) -> Account | None:
        return self._access(caller).account

    def require_login(self, caller: Caller) -> None:
        self._access(caller).require_login()

    def listing(self, caller: Caller) -> list[Account]:
        self._access(caller).require_administrator(_MANAGE)
        return [account for _, account in sorted(self._store.site.accounts.items())]

    def get(self, caller: Caller, name: str) -> Account:
        self._access(caller).require_administrator(_MANAGE)
        return _account(self._store.site, name)

    def put(self, caller: Caller, name: str, wanted: UserChange) -> tuple[Account, bool]:
        """The account, and whether it is new."""
        self._access(caller).require_administrator(_MANAGE)
        check_name(name, "user")
        password_hash = None if wanted.password is None else hash_password(wanted.password)
        with self._administering(caller, _MANAGE) as change:
            site = change.site
            old = site.accounts.get(name)
            if old is None and password_hash is None:
                raise Malformed("A new user needs a `password`.")
            account = old or Account(name, "", created=change.now)
            account = replace(
                account,
                password_hash=password_hash or account.password_hash,
                keys=tuple(key for key in account.keys if not (password_hash and key.expires)),
                roles=account.roles if wanted.roles is None else _by_workspace_name(wanted.roles, site),
                administrator=account.administrator if wanted.administrator is None else wanted.administrator,
            )
            if old:
                account = account.with_membership_changes(_reach(old, site), _reach(account, site), change.now)
            change.site = _with_an_administrator(site, site.with_account(name, account))
            _end_lapsed_claims(change, name)
        return account, old is None

    def delete(self, caller: Caller, name: str) -> None:
        """The name is free again. Whoever gets it next has another IRI, and nothing of this user's."""
        with self._administering(caller, _MANAGE) as change:
            _account(change.site, name)
            change.site = _with_an_administrator(change.site, change.site.without_account(name))
            _end_lapsed_claims(change, name)

    def iri_of(self, name_or_iri: str) -> NamedNode:
        return self._store.site.user_iri(name_or_iri)

    def keys(self, caller: Caller, user: str | None = None) -> tuple[Key, ...]:
        return tuple(key for key in _key_holder(self._access(caller), user).keys if key.expires is None)

    def add_key(self, caller: Caller, label: str, user: str | None = None) -> tuple[Key, str]:
        """The key and its secret, which cannot be had again."""
        with self._writing(caller) as writer:
            account = _key_holder(writer.access, user)
            key, secret = _new_key(label, writer.change.now)
            _keep_keys(writer, account, [*account.keys, key])
        return key, secret

    def revoke_key(self, caller: Caller, key_id: str, user: str | None = None) -> None:
        with self._writing(caller) as writer:
            account = _key_holder(writer.access, user)
            if all(key.id != key_id for key in account.keys):
                raise NotFound(f"The user {account.name!r} has no key {key_id!r}.")
            _keep_keys(writer, account, [key for key in account.keys if key.id != key_id])

    def start_session(self, caller: Caller) -> str:
        """The secret of a key that expires. A user's oldest sessions make way for new ones."""
        with self._writing(caller) as writer:
            account, now = _key_holder(writer.access, None), writer.change.now
            session, secret = _new_key("session", now)
            sessions = [key for key in account.keys if key.expires and key.expires > now]
            sessions.append(replace(session, expires=now + SESSION_LENGTH))
            lasting = [key for key in account.keys if key.expires is None]
            _keep_keys(writer, account, [*lasting, *sessions[-_MAX_SESSIONS:]])
        return secret

    def end_session(self, caller: Caller, secret: str) -> None:
        with self._writing(caller) as writer:
            account = _key_holder(writer.access, None)
            _keep_keys(writer, account, [key for key in account.keys if key.digest != key_digest(secret)])


def _reach(account: Account, site: Site) -> list[str]:
    """All that the user reads beyond what is public and their own."""
    workspaces = account.memberships(site.workspaces)
    return [*workspaces, ALL_RELATIONS] if account.administrator else workspaces


def _end_lapsed_claims(change: Transaction, name: str) -> None:
    """A claim lasts only while its holder may edit the resource."""
    claimed = change.records.claimed_by(change.before.site.user_iri(name), list(change.site.workspaces))
    access = Access(Caller(name), change.site)
    for resource in map(change.load, claimed):
        if resource and access.role_on(resource) < access.role_to_change(resource):
            change.save(replace(resource, claimant=None))


def _new_key(label: str, now: datetime) -> tuple[Key, str]:
    secret = "qk_" + secrets.token_urlsafe(32)
    return Key(secrets.token_hex(6), key_digest(secret), label, now), secret


def _keep_keys(writer: Writer, account: Account, keys: list[Key]) -> None:
    oldest_first = tuple(sorted(keys, key=lambda key: key.created))
    writer.change_site(writer.change.site.with_account(account.name, replace(account, keys=oldest_first)))


def _account(site: Site, name: str) -> Account:
    if name not in site.accounts:
        raise NotFound(f"There is no user {name!r}.")
    return site.accounts[name]


def _key_holder(access: Access, user: str | None) -> Account:
    access.require_login()
    if user not in (None, access.caller.name):
        access.require_administrator("manage another user's keys")
    return _account(access.site, user or access.caller.name or "")


def _by_workspace_name(roles: Mapping[str, Role], site: Site) -> dict[str, Role]:
    named = {site.iris.workspace_name(workspace): role for workspace, role in roles.items()}
    if unknown := sorted(named.keys() - site.workspaces.keys() - {EVERY_WORKSPACE}):
        raise Malformed(f"`roles` names the workspace {unknown[0]!r}, which does not exist. Make it first.")
    return named


def _with_an_administrator(before: Site, after: Site) -> Site:
    def has_one(site: Site) -> bool:
        return any(account.administrator for account in site.accounts.values())

    if has_one(before) and not has_one(after):
        raise Conflict("This would leave no administrator. Make another one first.")
    return after
