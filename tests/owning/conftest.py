import pytest

from harness import Server


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """One furnished server for all these modules, since starting one takes longer than a module's tests."""
    server = Server(tmp_path_factory.mktemp("owning") / "data")
    try:
        yield server.furnish()
        assert server.problems() == []
    finally:
        server.close()
