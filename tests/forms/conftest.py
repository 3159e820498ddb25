import pytest

from forms.filling import Page
from forms.ontology import ONTOLOGY
from harness import Server, ok, term


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """One server with the ontology for all these tests. Whatever they did, it must verify afterwards."""
    server = Server(tmp_path_factory.mktemp("forms") / "data", max_file_mb=2).furnish()
    try:
        ok(server.admin.put_rdf("/ontologies/forms", ONTOLOGY))
        yield server
        assert server.problems() == []
    finally:
        server.close()


@pytest.fixture
def new(site):
    """Opens the editor's form for a new resource of a type."""
    return lambda type_: Page.open(site.editor, type=term(type_), workspace="default")


@pytest.fixture
def with_shapes(site):
    yield lambda text: ok(site.admin.put_rdf("/shapes/forms", text))
    site.admin.delete("/shapes/forms")
