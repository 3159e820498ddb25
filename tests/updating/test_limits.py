"""An update that passes a limit is refused, by a server that has little memory, and changes nothing."""

import psutil
import pytest

from harness import Server, ok, refused

pytestmark = pytest.mark.slow

HUNDRED = "VALUES ?%s { " + " ".join(map(str, range(100))) + " }"
MILLION, ENDLESS = (" ".join(HUNDRED % name for name in names) for names in ("abc", "abcdef"))
LONG = f'"{"x" * 900_000}"'
CASES = {
    "text": (f"#{'x' * 32_000_000}", "32,000,000 characters"),
    "operations": ("INSERT DATA {} ;" * 100_001, "100,000 operations"),
    "statements": (f"INSERT DATA {{ <x:a> <x:b> {'1,' * 500_000} 1 }}", "500,000 statements"),
    "a list": (f"INSERT DATA {{ <x:a> <x:b> ( {'1 ' * 5_000_000} ) }}", "500,000 statements"),
    "a long prefix, often": (
        f"PREFIX p: <x:{'p' * 90_000}> INSERT DATA {{ <x:a> <x:b> {'p:a,' * 400_000} 1 }}",
        "characters in all",
    ),
    "a long prefix, often in WHERE": (
        f"PREFIX p: <x:{'p' * 90_000}> INSERT {{}} WHERE {{ ?s ?p {', '.join(f'p:{n}' for n in range(50_000))} }}",
        "characters in all",
    ),
    "new resources": (f"INSERT {{ [] a ex:Thing }} WHERE {{ {HUNDRED % 'a'} }}", "at most 20 resources"),
    "stored resources": ("DELETE WHERE { ?s ex:n ?n }", "at most 20 resources"),
    "solutions": (f"INSERT {{ <x:a> ex:n ?a }} WHERE {{ {MILLION} }}", "WHERE"),
    "time": (
        f"INSERT {{ <x:a> ex:n ?n }} WHERE {{ SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }} }}",
        "time limit of 3 seconds",
    ),
    "a long value, often": (
        f"INSERT {{ [] ex:n {LONG} }} WHERE {{ {HUNDRED % 'a'} {HUNDRED % 'b'} }}",
        "characters in all",
    ),
    "one literal": (f'INSERT DATA {{ <x:a> a ex:Thing ; ex:n "{"x" * 17_000_000}" }}', "16 MB"),
    "one computed literal": (
        f"INSERT {{ <x:a> a ex:Thing ; ex:n ?v }} WHERE {{ BIND ({LONG} AS ?a) BIND (CONCAT({'?a, ' * 19}?a) AS ?v) }}",
        "16 MB",
    ),
    "WHERE": (f"INSERT {{}} WHERE {{ {'<x:a> <x:b> <x:c> . ' * 100_000} }}", "1,000,000 characters"),
    "groups": (f"INSERT {{}} WHERE {'{' * 100_000}", "nested"),
    "blank nodes": (f"INSERT DATA {{ <x:a> {'<x:b> [ ' * 100_000} }}", "nested"),
    "brackets before AS": (f"INSERT {{}} WHERE {{ BIND ({'(' * 100_000}1{')' * 100_000} AS ?n) }}", "nested"),
    "brackets": (f"INSERT {{}} WHERE {{ FILTER {'(' * 100_000}1{')' * 100_000} }}", "nested"),
}


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("limited") / "data", max_update_resources=20, query_seconds=3)
    ok(server.admin.import_(" ".join(f"ex:r{number} a ex:Thing ; ex:n 1 ." for number in range(21))))
    process = psutil.Process(server.process.pid)
    most = process.memory_info().data + 600 * 2**20
    process.rlimit(psutil.RLIMIT_DATA, (most, psutil.RLIM_INFINITY))
    before = server.snapshot()
    yield server
    assert server.snapshot() == before
    server.close()


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_names_the_limit(limited, case):
    update, limit = CASES[case]
    refused(limited.admin.sparql_update(update), 413, limit)


def test_an_update_that_takes_too_long_in_all_is_undone(start):
    server = start(update_seconds=0.2)
    things = " ".join(f"ex:r{number} a ex:Thing ." for number in range(5000))
    refused(server.admin.sparql_update(f"INSERT DATA {{ {things} }}"), 413, "time limit of 0.2 seconds")
    assert server.admin.harvest()[0] == {}
