"""A sheet undoes no write that comes between the reading of its rows and its commit.

An import pauses at each report of progress, so these tests call the services, and write during such a pause.
"""

import io
from contextlib import closing

import pytest
from pyoxigraph import NamedNode

from harness import fresh_iri
from quadkeep.errors import Conflict
from quadkeep.model.accounts import OPERATOR
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.importing.report import ImportOptions, OnDuplicate
from quadkeep.services.jobs import Progress
from quadkeep.services.repository import Repository
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.settings import Settings

pytestmark = [pytest.mark.slow, pytest.mark.embedded]

REPLACING = ImportOptions(duplicate=OnDuplicate.REPLACE, sheet=SheetOptions(type="<x:Thing>"))


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    with closing(Repository(Settings(data=tmp_path_factory.mktemp("races")), "http://example.org/site")) as repository:
        yield repository


def importing(repository, text):
    return repository.importing.run(OPERATOR, [Source(io.BytesIO(text.encode()), 2**20, "lab.csv")], REPLACING)


@pytest.mark.parametrize(("stage", "padding"), [("Reading rows", 0), ("Checking resources", 250)])
@pytest.mark.parametrize("version", ["1", "", "absent"])
def test_a_write_after_the_rows_were_read_or_checked_refuses_the_row(repository, stage, padding, version):
    uri = fresh_iri()
    if version != "absent":
        list(importing(repository, f"uri,Name\n{uri},First"))
    others = "".join(f"{fresh_iri()},,Other\n" for _ in range(padding))
    job = importing(repository, f"uri,version,Name\n{uri},{version.removeprefix('absent')},Ours\n{others}")
    next(event for event in job if event == Progress(stage, padding + 1, padding + 1))
    list(importing(repository, f"uri,Description\n{uri},Theirs"))
    with pytest.raises(Conflict, match=r"lab\.csv, row 2.*Download it again"):
        list(job)
    stored = repository._store.records.load(NamedNode(uri)).current.description.text
    assert "Theirs" in stored
    assert "Ours" not in stored
