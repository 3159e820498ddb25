"""A harvest that waits for its reader gives each resource as it is by then. The services let a test pause it."""

import io
from contextlib import closing

import pytest
from pyoxigraph import NamedNode

from harness import PREFIXES, fresh_iri, ok
from quadkeep.model.accounts import OPERATOR, Caller
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.harvesting.plan import HarvestRequest
from quadkeep.services.repository import Repository
from quadkeep.services.write_path.guards import UNGUARDED
from quadkeep.settings import Settings

pytestmark = [pytest.mark.embedded, pytest.mark.slow]


def test_a_draft_that_takes_a_deleted_ones_iri_elsewhere_does_not_show(start):
    server = start().furnish()
    closed = server.workspace(public=False)
    ok(server.editor.import_("".join(f"<{fresh_iri()}> a ex:Thing ." for _ in range(450))))
    iri = NamedNode(server.editor.create(f"<{fresh_iri()}> a ex:Thing ."))
    server.stop()
    with closing(Repository(Settings(data=server.data), server.url)) as repository:
        items = repository.harvesting.harvest(Caller("reader"), HarvestRequest()).items
        seen = [next(items) for _ in range(250)]
        repository.editing.delete(OPERATOR, iri, UNGUARDED)
        secret = f'{PREFIXES} <> a ex:Thing ; ex:n "numbat" .'.encode()
        repository.editing.create(OPERATOR, iri, Source(io.BytesIO(secret), len(secret)), closed)
        seen += items
    assert len(seen) == 450
    assert iri not in [item.iri for item in seen]
