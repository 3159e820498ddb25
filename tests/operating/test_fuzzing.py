"""Generated bad input gets an answer below 500, and the server lives."""

import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import ADMIN_PASSWORD, ok

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}
XML = """<?xml version="1.0" encoding="utf-8"?><!DOCTYPE r [<!ENTITY e "x:">]>
<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<r:Bag r:about="&e;a" xml:lang="en"><r:value r:parseType="Literal"><b/></r:value></r:Bag></r:RDF>"""
JSON = '{"@context": {"p": "x:p"}, "@id": "", "@type": "x:T", "p": [{"@value": "a", "@language": "en"},{"@list": [1]}]}'
PART = (
    '--b\r\nContent-Disposition: form-data; name="insert"; filename="a"\r\n'
    "Content-Type: text/turtle; charset=utf-8\r\n\r\n<> a <x:T> .\r\n--b--\r\n"
)
SHAPES = """PREFIX s: <http://www.w3.org/ns/shacl#>
<x:S> s:targetClass <x:U> ; s:or ( [ s:path ( <x:a> [ s:inversePath <x:b> ] ) ; s:minCount 1 ; s:pattern "a" ] ) ."""
SEEDS = {
    "turtle": ("POST", "/update", {}, '<> a <x:T> ; <x:p> """a\\n"""@en, [ <x:q> ( 1.5 <x:b> ) ] .'),
    "xml": ("POST", "/import", {}, XML),
    "skipping": ("POST", "/import?invalid=skip", {}, '<x:a b> a <x:T> . <x:c> a <x:T> ; <x:p> [ <q> "a"@en ], _:b .'),
    "skipping json": ("POST", "/import?invalid=skip&base=x:/", {}, JSON),
    "json": ("POST", "/update", {}, JSON),
    "multipart": ("POST", "/update?action=create", MULTIPART, PART),
    "form": ("POST", "/harvest", FORM, "from=2020-01-01T00:00:00%2B01:00&limit=2&resume=2030-01-01,2020-01-01,x:a"),
    "query": ("POST", "/sparql", {}, 'BASE <x:/> PREFIX a: <b> SELECT * FROM a:c FROM NAMED <d> { ?s ?p "service" } #'),
    "oai": ("POST", "/oai", FORM, "verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2030-01-01&set=a"),
    "rule": ("PUT", "/maps/m/rules/s", {}, "type:?+^collection:?, a:b"),
    "account": ("PUT", "/admin/workspaces/w", {}, '{"label": "a\\u00e9", "public": true}'),
    "shapes": ("PUT", "/shapes/s", {}, SHAPES),
}
SPLICES = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 6),
        st.binary(max_size=3) | st.sampled_from([each.encode() for each in "<>\"'\\%&=:#[]{}()@_,.;9\r\n\0"]),
    ),
    min_size=1,
    max_size=3,
)


@pytest.mark.parametrize("kind", SEEDS)
def test_mangled_input_is_refused_or_taken_but_never_fails(server, long, kind):
    method, path, headers, seed = SEEDS[kind]
    ok(server.admin.request(method, path, content=seed, headers=headers))

    @settings(max_examples=1500 if long else 40)
    @given(SPLICES)
    def mangle(splices):
        body = seed.encode()
        for where, length, put in splices:
            start = int(where * len(body))
            body = body[:start] + put + body[start + length :]
        assert server.admin.request(method, path, content=body, headers=headers).status_code < 500

    mangle()


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(start, long, tmp_path):
    server = start("--demo")
    options = (
        f"run {server.url}/openapi.json --checks not_a_server_error --seed 1 --max-redirects 0 "
        f"--max-examples {100 if long else 4} --phases {'coverage,fuzzing' if long else 'fuzzing'} "
        "--generation-database none --suppress-health-check all "
        "--exclude-path /password"  # Wrong passwords would lock the fuzzer out of every other route.
    )
    command = [Path(sys.executable).with_name("schemathesis"), *options.split(), "--auth", f"admin:{ADMIN_PASSWORD}"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1800)
    assert result.returncode == 0, result.stdout[-6000:]
    ok(server.anonymous.get("/health"))
