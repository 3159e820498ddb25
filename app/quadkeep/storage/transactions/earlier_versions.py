"""Records the versions that a resource had before it came to this site."""

from collections.abc import Sequence

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.storage import graphs
from quadkeep.storage.graphs import Lines
from quadkeep.storage.records import history
from quadkeep.storage.transactions.transaction import Transaction


def record_earlier_versions(change: Transaction, resource: Resource, known: Sequence[Version]) -> None:
    """Accounts for each number before the current version of a new resource. A savepoint does not undo this.

    A version that was not brought gets an empty record without a stamp. No reader is shown such a record, and it
    lets `verify` tell a version that was never here from one that the store has lost.
    """
    statements: Lines = set()
    for version in known:
        statements |= history.version_record(version.description, version.number, version.stamp)
    for number in set(range(1, resource.current.number)) - {version.number for version in known}:
        statements |= history.version_record(Description(resource.iri), number, None)
    if statements:
        change.repairs.append(({}, {graphs.HISTORY: statements}))
