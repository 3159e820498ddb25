"""Python before 3.11.5 matches possessive groups wrongly. Debian 12 has such a one, and the manual installs into it."""

import os
import site
import subprocess
import sys
from pathlib import Path

import pytest

from harness import Server, ok, refused, values

SYSTEM_PYTHON = Path("/usr/bin/python3.11")
HAS_THE_FAULT = "import re, sys; sys.exit(re.match('(?:<a++>)*+', '<a><a ').end() == 3)"


@pytest.fixture(scope="module")
def older(tmp_path_factory):
    is_there = sys.version_info[:2] == (3, 11) and SYSTEM_PYTHON.exists()
    if not is_there or subprocess.run([SYSTEM_PYTHON, "-c", HAS_THE_FAULT]).returncode:
        pytest.skip("This machine has no such Python that can use the installed packages.")
    path = os.pathsep.join([str(Path(__file__).parents[2] / "app"), *site.getsitepackages()])
    arguments = f"['{SYSTEM_PYTHON}', '-m', 'quadkeep', *sys.argv[1:]]"
    switch = f"import os, sys; os.execve('{SYSTEM_PYTHON}', {arguments}, dict(os.environ, PYTHONPATH={path!r}))"
    server = Server(tmp_path_factory.mktemp("older") / "data", program=("-c", switch))
    yield server
    server.close()


@pytest.mark.slow
def test_rdf_xml_is_known_by_its_start(older):
    namespaces = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:ex="http://example.org/"'
    body = f'<rdf:RDF {namespaces}><ex:Thing rdf:about=""><ex:n>1</ex:n></ex:Thing></rdf:RDF>'
    uri = ok(older.admin.post("/update", content=body), 201).json()["uri"]
    assert values(older.admin.read(uri), "ex:n") == ["1"]


@pytest.mark.slow
def test_the_guard_against_nesting_sees_past_a_long_string(older):
    nested = "[ ex:p " * 300 + "1" + " ]" * 300
    refused(older.admin.deposit(f'<> a ex:Thing ; ex:n """a "quote" """ ; ex:p {nested} .'), 413, "nested")
    refused(older.admin.deposit("<> a ex:Thing ; ex:p << ex:a ex:b ex:c >> ."), 400, "RDF 1.2")
