import pytest

from harness import Server, ok
from spreadsheets.desk import Desk
from spreadsheets.ontology import ONTOLOGY, SHAPES


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """One server with the ontology for all these tests. Whatever they did, it must verify afterwards."""
    server = Server(tmp_path_factory.mktemp("sheets") / "data")
    try:
        ok(server.admin.put_rdf("/ontologies/sheets", ONTOLOGY))
        ok(server.admin.put_rdf("/shapes/sheets", SHAPES))
        server.lab = server.admin.publish('<> a ex:Lab ; rdfs:label "Crest Lab" .')
        yield server
        assert server.problems() == []
    finally:
        server.close()


@pytest.fixture
def desk(site):
    return Desk(site)
