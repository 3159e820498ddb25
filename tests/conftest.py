import shutil
from os import environ
from pathlib import Path

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("harness")

from harness import Server  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--engine", choices=["embedded", "remote"], default="embedded", help="What the servers run on.")
    parser.addoption("--long", action="store_true", help="Run the fault tests at length.")


def pytest_collection_modifyitems(config, items):
    Server.on_remote_engine = config.getoption("engine") == "remote"
    if Server.on_remote_engine:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("embedded")])
        items[:] = [item for item in items if not item.get_closest_marker("embedded")]


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    Server.may_fork = not item.get_closest_marker("slow")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return failed_if_skipped_in_ci((yield))


def failed_if_skipped_in_ci(report):
    """A run in CI vouches for every test, so none may be skipped there, or be expected to fail."""
    if report.skipped and environ.get("CI"):
        reason = vars(report).pop("wasxfail", report.longrepr)
        report.outcome, report.longrepr = "failed", f"No test may be skipped in CI: {reason}"
    return report


@pytest.fixture(scope="session")
def long(request):
    return request.config.getoption("long")


@pytest.fixture
def start(tmp_path):
    """Starts servers for one test, each on an empty folder."""
    started = []

    def start(*flags, **settings):
        started.append(Server(tmp_path / f"data-{len(started)}", *flags, **settings))
        return started[-1]

    yield start
    for server in started:
        server.close()


@pytest.fixture(scope="module")
def empty_server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("server") / "data")
    yield server
    server.close()


@pytest.fixture(scope="module")
def server(empty_server):
    """One furnished server for all tests of a module. Whatever they did, it must verify afterwards."""
    yield empty_server.furnish()
    assert empty_server.problems() == []


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """One demo for all tests that only read it. A test that writes starts its own, with `start("--demo")`."""
    server = Server(tmp_path_factory.mktemp("demo"), "--demo")
    yield server
    server.close()


@pytest.fixture(scope="session")
def real_data():
    """The folder of public test data. A clone lacks it, so mark each test that uses it `slow`."""
    folder = Path(environ.get("QUADKEEP_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"The public test data is not in {folder}.")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Mark each test that uses it `slow`."""
    from playwright.sync_api import sync_playwright

    if (chromium := environ.get("QUADKEEP_TEST_BROWSER") or shutil.which("chromium")) is None:
        pytest.skip("There is no chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_page(browser):
    """`open_page(server, path, user)` gives a page of the browser, with a login of its own."""
    from harness.browsing import Visits

    visits = Visits(browser)
    yield visits
    visits.close()
    assert visits.faults == []


@pytest.fixture(scope="session")
def url_map():
    from quadkeep.web.app import create_app

    return create_app(repository=None, threads=8).url_map
