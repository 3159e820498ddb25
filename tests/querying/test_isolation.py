"""No text of a caller's makes the server open a connection. Each attempt is aimed at a mock on loopback."""

import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import rdflib
from pyshacl.errors import ReportableRuntimeError

from harness import ok, refused
from quadkeep.rdf.query_text import may_use_service, unambiguous
from quadkeep.shacl.offline import keep_rdflib_offline

# Python runs this as each process starts, so it reaches the workers with no switch in the product.
WITHOUT_TEXT_CHECKS = """
import sys
if "quadkeep.storage.querying.worker" in sys.orig_argv:
    from quadkeep.storage.querying import checks
    checks.refuse_service = checks.may_use_service = lambda *_: None
"""
WITHOUT_SECCOMP = (
    "from quadkeep.storage.isolation import forbid_calls; forbid_calls(['seccomp']);"
    "from quadkeep.cli import main; main()"
)


@pytest.fixture
def mock():
    """Counts the connections that it gets."""

    class Handler(BaseHTTPRequestHandler):
        def handle(self):
            mock.calls += 1

    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.url, mock.calls = f"http://127.0.0.1:{mock.server_port}/", 0
        threading.Thread(target=mock.serve_forever, args=[0.01]).start()
        yield mock
        mock.shutdown()


@pytest.fixture
def without_text_checks(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_TEXT_CHECKS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


def test_a_worker_cannot_connect_even_without_the_check_of_the_text(start, mock, without_text_checks):
    server = start()
    refused(server.anonymous.sparql(f"ASK {{ SERVICE <{mock.url}> {{ ?s ?p ?o }} }}"), 400, "SERVICE")
    mapping = f"CONSTRUCT {{ $this dc:title 1 }} {{ SERVICE SILENT <{mock.url}> {{ ?s ?p ?o }} }}"
    model = server.admin.model(f'qk:primaryType qk:Item ; qk:dcMapping "PREFIX dc: <x:> {mapping}"')
    ok(server.admin.part(server.admin.modelled(model, "ex:n 1"), "dc"))
    assert mock.calls == 0


@pytest.mark.embedded
def test_the_server_says_when_the_kernel_will_not_isolate_workers(start, mock, without_text_checks, tmp_path):
    with (tmp_path / "log").open("w") as log:
        server = start(program=("-c", WITHOUT_SECCOMP), log=log)
    assert "Query workers cannot be kept from opening connections" in (tmp_path / "log").read_text()
    server.anonymous.sparql(f"ASK {{ SERVICE <{mock.url}> {{ ?s ?p ?o }} }}")
    assert mock.calls == 1


def test_the_filter_holds_for_earlier_threads_io_uring_and_the_x32_abi():
    program = """
import ctypes, errno, socket
from concurrent.futures import ThreadPoolExecutor
from quadkeep.storage.isolation import forbid_connections

def error_of(*call):
    libc = ctypes.CDLL(None, use_errno=True)
    libc.syscall(*map(ctypes.c_long, call))
    return errno.errorcode[ctypes.get_errno()]

with ThreadPoolExecutor(1) as earlier:
    earlier.submit(int).result()
    print(forbid_connections(), errno.errorcode[earlier.submit(socket.socket).exception().errno])
print(error_of(425, 0, 0), error_of(0x40000000 | 41, 2, 1, 0))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["None", *["EACCES"] * 3]


@pytest.mark.parametrize(
    "query",
    [
        "PREFIX : <URL> PREFIX trueservicz: <urn:x:> SELECT ?x { ?s ?p trueservice:x { ?x ?y ?z } }",
        "PREFIX : <URL> PREFIX trueSERVICE: <urn:x:> SELECT ?x { ?s ?p trueservice:x { ?x ?y ?z } }",
        "PREFIX : <URL> PREFIX truegraph: <urn:x:> ASK { ?s ?p 1service:x { ?x ?y ?z } }",
        "PREFIX : <URL> ASK { FILTER(1<2)SERVICE:x#>\n{ ?x ?y ?z } }",
    ],
)
def test_service_is_refused_however_it_is_disguised(server, mock, query):
    server.admin.publish("<> a ex:Thing ; ex:n true, 1 .")
    refused(server.anonymous.sparql(query.replace("URL", mock.url)), 400, "SERVICE")
    assert mock.calls == 0


@pytest.mark.parametrize(
    ("pattern", "is_suspect"),
    [
        ("?s ?p ?o.SERVICE <x:a> {}", True),
        ("?s ?p :.service silent ?x {}", True),
        ("?s ?p 1SERVICE?x{}", True),
        ("?s ?p trueservice:x {}", True),
        ("FILTER(?a<'>) SERVICE <x:a> {} #')", True),
        (r"\u0053ERVICE <x:a> {}", True),
        ("?service ex:service service:a, <x:service>, 'SERVICE <x:a> {}' # SERVICE\n", False),
        ("GRAPH service:a { ?s a ex:Service {} }", False),
    ],
)
def test_the_standards_lexer_finds_service_without_oxigraphs_help(pattern, is_suspect):
    assert may_use_service(f"ASK {{ {pattern} }}") is is_suspect


def test_no_escape_or_comment_is_left_for_an_engine_to_read_otherwise():
    query = r'ASK { <x:\u00e9> ?p "\u0022\u005C\U0000000A\\u0022" #\u000A SERVICE <x:a> {}' + "\n}"
    assert unambiguous(query) == r'ASK { <x:é> ?p "\"\\\n\\u0022" ' + "\n}"


@pytest.mark.parametrize(
    "constraint",
    [
        'sh:select "SELECT $this { OPTIONAL { $this ?p ?o.SERVICE#\\n<URL> { ?x ?y ?z } } }"',
        'sh:select "SELECT $this { $this ?p ?o FILTER EXISTS { \\\\U0053ERVICE#\\n<URL> { ?x ?y ?z } } }"',
        'sh:select "?x ?y ?z } }" ; sh:prefixes [ sh:declare [ sh:prefix "a" ;'
        ' sh:namespace "x:> SELECT * { SERVICE <URL> { #" ] ]',
    ],
)
def test_a_shape_that_uses_service_is_named_and_not_applied(server, mock, constraint):
    shape = f"ex:S sh:targetClass ex:Calling ; sh:sparql [ {constraint.replace('URL', mock.url)} ] ."
    assert "cannot use SERVICE" in str(ok(server.admin.put_rdf("/shapes/calling", shape)).json()["warnings"])
    server.admin.create("<> a ex:Calling ; ex:n 1, true .")
    assert mock.calls == 0


def test_rdflib_calls_nobody_even_without_the_check_of_the_shape(mock):
    keep_rdflib_offline()
    with pytest.raises(ReportableRuntimeError):
        list(rdflib.Graph().query(f"SELECT * {{ SERVICE SILENT <{mock.url}> {{ ?s ?p ?o }} }}"))
    assert list(rdflib.Dataset().query(f"SELECT * FROM <{mock.url}> {{ ?s ?p ?o }}")) == []
    assert mock.calls == 0
