import pytest

from harness import ok


@pytest.fixture
def shapes(server):
    """Loads the one shape document of the module's server, which must be sound."""

    def load(text):
        assert ok(server.admin.put_rdf("/shapes/rules", text, strict="true")).json()["warnings"] == []

    yield load
    server.admin.delete("/shapes/rules")
