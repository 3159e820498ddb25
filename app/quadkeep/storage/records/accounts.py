"""Accounts in the default graph: a node for each, and for each of its roles, keys and lists of membership changes."""

from collections import defaultdict
from datetime import datetime

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Account, Key, Role
from quadkeep.rdf.terms import format_time
from quadkeep.rdf.vocabulary import QK, RDF, RDFS
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.nodes import Properties, describe, nodes_in


def account_record(account: Account | None) -> Graphs:
    if account is None:
        return {}
    node = graphs.internal("account", account.name)
    statements = describe(
        node,
        {
            RDF.type: QK.Account,
            QK.name: account.name,
            QK.passwordHash: account.password_hash,
            QK.administrator: account.administrator,
            QK.created: account.created,
        },
    )

    def add_part(kind: NamedNode, name: str, properties: dict[NamedNode, str | datetime | None]) -> None:
        _, _, kind_name = kind.value.partition("#")
        part = NamedNode(f"{node.value}:{kind_name}:{name}")
        statements.update(describe(part, {RDF.type: kind, QK.account: node, QK.name: name, **properties}))

    for workspace, role in account.roles.items():
        add_part(QK.Grant, workspace, {QK.role: str(role)})
    for workspace, times in account.membership_changes.items():
        add_part(QK.Moves, workspace, {QK.times: " ".join(map(format_time, times))})
    for key in account.keys:
        add_part(
            QK.Key,
            key.id,
            {QK.sha256: key.digest, RDFS.label: key.label, QK.created: key.created, QK.expires: key.expires},
        )
    return {graphs.PRIVATE: statements}


def read_accounts(engine: Engine) -> list[Account]:
    nodes = nodes_in(engine.select("accounts"))
    parts_by_account: dict[NamedNode, list[Properties]] = defaultdict(list)
    for node in nodes.values():
        if QK.account in node:
            parts_by_account[node.iri(QK.account)].append(node)
    return [
        _read_account(node, parts_by_account[iri]) for iri, node in nodes.items() if node.get(RDF.type) == QK.Account
    ]


def _read_account(node: Properties, parts: list[Properties]) -> Account:
    def by_name(kind: NamedNode) -> dict[str, Properties]:
        return {part.text(QK.name): part for part in parts if part.iri(RDF.type) == kind}

    keys = [_read_key(part) for part in by_name(QK.Key).values()]
    return Account(
        name=node.text(QK.name),
        password_hash=node.text(QK.passwordHash),
        roles={workspace: Role[grant.text(QK.role).upper()] for workspace, grant in by_name(QK.Grant).items()},
        administrator=node.flag(QK.administrator),
        created=node.time(QK.created) if QK.created in node else None,
        keys=tuple(sorted(keys, key=lambda key: key.created)),
        membership_changes={workspace: _read_times(moves) for workspace, moves in by_name(QK.Moves).items()},
    )


def _read_key(node: Properties) -> Key:
    return Key(
        id=node.text(QK.name),
        digest=node.text(QK.sha256),
        label=node.text(RDFS.label),
        created=node.time(QK.created),
        expires=node.time(QK.expires) if QK.expires in node else None,
    )


def _read_times(node: Properties) -> tuple[datetime, ...]:
    return tuple(datetime.fromisoformat(time) for time in node.text(QK.times).split())
