"""A document is read as its standard says, and what cannot be kept is refused, warned of or skipped by name."""

import bz2
import gzip
import io
import json
import tarfile
import zipfile

import pytest
import rdflib
from click.testing import CliRunner
from rdflib.compare import isomorphic

from harness import PREFIXES, PROVENANCE, content, fresh_iri, ok, refused, turtle, values
from quadkeep.cli import main

NAMESPACES = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:ex="http://example.org/"'
XSD = "http://www.w3.org/2001/XMLSchema#"
BAD = "http://example.org/get?id[]=1"


def rdf_xml(nodes):
    return f'<?xml version="1.0"?>\n<rdf:RDF {NAMESPACES}>\n{nodes}\n</rdf:RDF>'


def xml_thing(iri, properties):
    return rdf_xml(f'<ex:Thing rdf:about="{iri}">\n{properties}</ex:Thing>')


def json_thing(iri, entries, context=""):
    terms = ", ".join(filter(None, ('"ex": "http://example.org/"', context)))
    return f'{{"@context": {{{terms}}}, "@id": "{iri}", "@type": "ex:Thing", {entries}}}'


def warned(response):
    return " ".join(warning["message"] for warning in ok(response).json()["warnings"])


def deposited(server, body):
    return server.editor.read(ok(server.editor.post("/update", content=body), 201).json()["uri"])


# RDF/XML


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("H<sub>2</sub>O", "H<sub>2</sub>O"),
        ("", ""),
        ('<p xmlns="x:h"><b>a</b><i xmlns=""/></p>', '<p xmlns="x:h"><b>a</b><i xmlns=""></i></p>'),
        ("<ex:a><ex:b/></ex:a>", '<ex:a xmlns:ex="http://example.org/"><ex:b></ex:b></ex:a>'),
        (
            "<a xmlns:u='x:unused' ex:c='&#10;\"' xml:lang='' z='>' b=\"&lt;\"/>",
            '<a xmlns:ex="http://example.org/" b="&lt;" z=">" ex:c="&#xA;&quot;" xml:lang=""></a>',
        ),
        ('<?page 3?><!-- c --><![CDATA[a<b>"]]>&#13;', '<?page 3?><!-- c -->a&lt;b&gt;"&#xD;'),
    ],
)
def test_an_xml_literal_is_exclusive_canonical_xml(server, written, canonical):
    statements = deposited(server, xml_thing("", f'<ex:p rdf:parseType="Literal">{written}</ex:p>'))
    assert values(statements, "ex:p") == [canonical]


def test_rdf_xml_gives_the_statements_that_rdflib_finds(server):
    iri = fresh_iri()
    body = rdf_xml(f"""<ex:Thing about="{iri}" ex:a="1" xml:lang="en" xml:base="http://example.org/a/b#c">
        <rdf:li>one</rdf:li> <rdf:li rdf:parseType="Resource" xml:lang=""><rdf:li>inner</rdf:li></rdf:li>
        <rdf:li resource="../c" xml:base="d/e/"/> <ex:same rdf:resource=""/> <ex:part rdf:resource="#f"/>
        <ex:empty/> <ex:blank ex:b="2" xml:lang="de"/> <ex:none rdf:parseType="Collection"/>
        <ex:list rdf:parseType="Collection"><rdf:Description rdf:about="g"/><ex:Cell rdf:nodeID="n."/></ex:list>
        <ex:again rdf:nodeID="n."/> <ex:typed rdf:datatype="{XSD}token"><!-- c -->t</ex:typed>
    </ex:Thing>""")
    stored = [f"{statement} ." for statement in deposited(server, body) if statement.predicate not in PROVENANCE]
    ours, theirs = (
        rdflib.Graph().parse(data="\n".join(stored), format="nt"),
        rdflib.Graph().parse(data=body, format="xml"),
    )
    assert isomorphic(ours, theirs)


def test_an_rdf_id_on_a_property_reifies_its_statement(server):
    iri = fresh_iri()
    body = xml_thing(iri, '<ex:p rdf:ID="said">a</ex:p>')
    ok(server.editor.post("/import", content=body, params={"base": iri}))
    expected = f'<{iri}#said> a rdf:Statement ; rdf:subject <{iri}> ; rdf:predicate ex:p ; rdf:object "a" .'
    assert content(server.editor.read(f"{iri}#said")) == turtle(expected)


@pytest.mark.parametrize(
    ("properties", "words"),
    [
        ("<ex:p><ex:A/><ex:B/></ex:p>", "cannot hold <ex:B>"),
        ('<ex:p rdf:resource="x:a"><ex:A/></ex:p>', "cannot hold <ex:A>"),
        ("<ex:p>H<ex:sub/>O</ex:p>", "The text 'H'"),
        ("<ex:p>1</ex:p>stray", "The text 'stray'"),
        ('<ex:p rdf:resource="x:a">label</ex:p>', "The text 'label'"),
        ('<ex:p lang="en">a</ex:p>', "attribute lang"),
        ("<name>a</name>", "<name> has no namespace"),
        ("<other:p>a</other:p>", "unbound prefix"),
        ("<rdf:Description/>", "rdf:Description cannot stand"),
        ('<ex:p rdf:resource="x:a" rdf:nodeID="b"/>', "both rdf:resource and rdf:nodeID"),
        ('<ex:p rdf:parseType="Triple"><ex:A/></ex:p>', "RDF 1.2"),
        ('<ex:p rdf:resource="x:a b"/>', "<x:a b>"),
        ('<ex:p xml:lang="en_US">a</ex:p>', "'en_US'"),
    ],
)
def test_an_error_in_rdf_xml_names_its_line_and_its_cause(server, properties, words):
    problem = refused(server.editor.post("/import", content=xml_thing(fresh_iri(), properties)), 400)
    assert (problem["line"], "line 4" in problem["detail"], words in problem["detail"]) == (4, True, True), problem


def test_an_entity_from_an_outside_dtd_does_not_vanish_from_an_attribute(server):
    body = xml_thing("", '<ex:p ex:q="caf&eacute;"/>').replace("?>", '?><!DOCTYPE rdf:RDF SYSTEM "other.dtd">')
    refused(server.editor.post("/update", content=body), 400, "undefined entity", "line 4")


# What makes no statement

GRAPH_CONTAINER = '"p": {"@id": "ex:p", "@container": "@graph"}'
DROPPED = {
    "rdf:about on a property": (xml_thing("IRI", '<ex:p rdf:about="x:a"/>'), "rdf:about of <ex:p> at line 4"),
    "an attribute beside parseType": (xml_thing("IRI", '<ex:p rdf:parseType="Resource" ex:q="1"/>'), "ex:q of"),
    "a datatype on a link": (xml_thing("IRI", '<ex:p rdf:resource="x:a" rdf:datatype="x:d"/>'), "rdf:datatype of"),
    "rdf:resource on a node": (xml_thing("IRI", '<ex:p><ex:A rdf:resource="x:a"/></ex:p>'), "rdf:resource of"),
    "a key mapped to null": (json_thing("IRI", '"note": "a"', '"note": null'), "'/note'"),
    "a key that a scoped context maps to null": (
        json_thing("IRI", '"p": {"note": 1}', '"p": {"@id": "ex:p", "@context": {"note": {"@id": null}}}'),
        "'/p/note'",
    ),
    "a type mapped to null": (json_thing("IRI", '"ex:p": {"@type": "T"}', '"T": null'), "'T'"),
    "an unknown keyword": (json_thing("IRI", '"ex:p": {"@value": "a", "@lang": "en"}'), "'@lang'"),
    "an unknown keyword in a context": (json_thing("IRI", '"ex:p": 1', '"@lang": "en"'), "'/@context/@lang'"),
    "a link like a keyword": (json_thing("IRI", '"p": "@ana"', '"p": {"@id": "ex:p", "@type": "@id"}'), "'@ana'"),
    "a value of no property": (json_thing("IRI", '"@graph": ["lost"]'), "'/@graph/0'"),
    "a list of no property": ("[" + json_thing("IRI", '"ex:p": 1') + ', {"@list": [1]}]', "'/1'"),
    "a value in a graph container": (json_thing("IRI", '"p": "a"', GRAPH_CONTAINER), "'/p'"),
    "an index": (json_thing("IRI", '"ex:p": {"@value": "a", "@index": "i"}'), "@index"),
    "an index map": (json_thing("IRI", '"p": {"k": 1}', '"p": {"@id": "ex:p", "@container": "@index"}'), "'k'"),
    "a term defined twice": (json_thing("IRI", '"p": 1', '"p": "ex:a", "p": "ex:b"'), "given again"),
    "a key twice in a JSON literal": (
        json_thing("IRI", '"ex:p": {"@type": "@json", "@value": {"a": 1, "a": 2}}'),
        "'a'",
    ),
    "digits of a JSON literal": (json_thing("IRI", '"ex:p": {"@type": "@json", "@value": 9007199254740993}'), "digits"),
    "a huge whole number": (json_thing("IRI", '"ex:p": 12345678901234567890123'), "xsd:double"),
}


@pytest.mark.parametrize("case", DROPPED)
def test_what_a_parser_drops_is_warned_of(server, case):
    template, words = DROPPED[case]
    body = template.replace("IRI", fresh_iri())
    assert words in warned(server.editor.post("/update?dry_run=true", content=body))
    report = ok(server.editor.post("/import", content=body)).json()
    assert (report["created"], [words in warning["message"] for warning in report["warnings"]]) == (1, [True])


@pytest.mark.parametrize(
    ("entries", "context", "words"),
    [
        ('"p": {"@list": [1]}', GRAPH_CONTAINER, "@graph container"),
        ('"p": [{"b": [1]}]', GRAPH_CONTAINER + ', "b": "a", "a": {"@id": "@set"}', "@graph container"),
        ('"p": {"@list": [1]}, oops', GRAPH_CONTAINER, "line 1"),
        ('"p": [{"ex:n": 1}]', '"p": {"@id": "ex:p", "@container": ["@graph", "@id"]}', "must be an object"),
        ('"ex:p": [{"@id": 7}]', "", "'/ex:p/0/@id'"),
    ],
)
def test_json_ld_that_the_parser_would_stop_on_or_misread_is_refused(server, entries, context, words):
    refused(server.editor.post("/import", content=json_thing(fresh_iri(), entries, context)), 400, words)


def test_a_loss_far_into_a_long_json_array_is_found(server):
    records = [{"@id": f"x:{number}", "x:p": "a" * 1000} for number in range(200)]
    assert "/200" in warned(server.admin.put("/ontologies/long", content=json.dumps([*records, "lost"])))


@pytest.mark.parametrize(
    ("entries", "context", "objects"),
    [
        ('"ex:p": {"@value": "x", "@language": ""}', "", '"x"'),
        ('"ex:p": "x"', '"@language": ""', '"x"'),
        ('"ex:p": "@direction", "ex:q": null', '"@direction": null, "unused": null', '"@direction"'),
        ('"ex:p": 1, "ex:p": 2', "", "1, 2"),
        (f'"ex:p": ["7", 7, {{"@value": 1.50, "@type": "{XSD}decimal"}}]', "", '"7", 7, 1.50'),
        ('"p": 12345678901234567890123', f'"p": {{"@id": "ex:p", "@type": "{XSD}integer"}}', "12345678901234567890123"),
        ('"ex:p": {"@type": "@json", "@value": {"@a": 1}}', "", """'{"@a":1}'^^rdf:JSON"""),
    ],
)
def test_json_ld_values_are_kept(server, entries, context, objects):
    iri = fresh_iri()
    assert content(deposited(server, json_thing(iri, entries, context))) == turtle(
        f"<{iri}> a ex:Thing ; ex:p {objects} ."
    )


def test_a_blank_node_label_that_only_json_ld_allows_is_imported(server):
    iri = fresh_iri()
    ok(server.editor.post("/import", content=json_thing(iri, '"ex:p": {"@id": "_:a b", "ex:n": "1"}')))
    assert values(server.editor.read(iri), "ex:n") == ["1"]


def test_a_resource_that_is_made_of_several_graphs_is_warned_of(server):
    assert "several graphs" in warned(server.editor.deposit("<x:old> { <> a ex:Old } <x:new> { <> a ex:New }"))


# Bad terms

SPOILT = {
    "object": f"<GOOD> a ex:Thing .\n<SPOILT> a ex:Thing ; ex:p <{BAD}> .",
    "predicate": f"<GOOD> a ex:Thing .\n<SPOILT> a ex:Thing ; <{BAD}> [ ex:n 1 ] .",
    "datatype": f'<GOOD> a ex:Thing .\n<SPOILT> a ex:Thing ; ex:p "1"^^<{BAD}> .',
    "in a list in a blank node": f"<GOOD> a ex:Thing .\n<SPOILT> a ex:Thing ; ex:p [ ex:q ( 1 <{BAD}> ) ] .",
    "in an instance": f"<GOOD> a ex:T .\n<SPOILT> a ex:T ; ex:p <SPOILT/1> . <SPOILT/1> a ex:Part ; ex:p <{BAD}> .",
    "of an instance": f"<GOOD> a ex:Thing .\n<SPOILT> a ex:Thing ; ex:p <{BAD}> . <{BAD}> a ex:Part .",
    "graph": f"<GOOD> a ex:Thing .\n<{BAD}> {{ <SPOILT> a ex:Thing }}",
}
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
SPOILT = {case: PREFIXES + text for case, text in SPOILT.items()} | {
    "N-Quads": f"<GOOD> {TYPE} <x:T> <x:g> .\n<SPOILT> {TYPE} <{BAD}> <x:g> .",
    "RDF/XML": rdf_xml(f'<ex:A rdf:about="GOOD"/><ex:A rdf:about="SPOILT"><ex:p rdf:resource="{BAD}"/></ex:A>'),
    "RDF/XML namespace": rdf_xml(f'<ex:A rdf:about="GOOD"/><ex:A rdf:about="SPOILT"><p xmlns="{BAD}">1</p></ex:A>'),
    "JSON-LD": json.dumps([{"@id": "GOOD", "@type": "x:T"}, {"@id": "SPOILT", "@type": "x:T", "x:p": {"@id": BAD}}]),
}


@pytest.mark.parametrize("case", SPOILT)
def test_a_bad_iri_is_refused_with_its_line_or_its_resource_alone_is_skipped(server, case):
    good, spoilt = fresh_iri(), fresh_iri()
    body = SPOILT[case].replace("GOOD", good).replace("SPOILT", spoilt)
    problem = refused(server.editor.post("/import", content=body), 400, "invalid=skip")
    assert BAD in body.splitlines()[problem["line"] - 1]
    report = ok(server.editor.post("/import", content=body, params={"invalid": "skip"})).json()
    ((uri, reason),) = [(entry["uri"], entry["reason"]) for entry in report["skipped"]]
    assert (report["created"], uri, BAD in reason, "x-quadkeep" in str(report)) == (1, spoilt, True, False)
    ok(server.editor.fetch(good))
    refused(server.editor.fetch(spoilt), 404)


def test_a_skipped_subject_is_named_as_it_was_written(server):
    untagged = fresh_iri()
    text = f"""<x:it's (a) #1> a ex:T . <near> a ex:T . <{untagged}> a ex:T ; ex:p "a"@muchtoolong .
        <{fresh_iri()}> a ex:T ."""
    report = ok(server.editor.import_(text, invalid="skip")).json()
    reasons = {entry["uri"]: entry["reason"] for entry in report["skipped"]}
    assert (report["created"], list(reasons)) == (1, ["x:it's (a) #1", "near", untagged])
    assert "`base`" in reasons["near"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<x:a> ex:p "open .\n<x:b> ex:p 1 .\n<x:c> ex:p shut" .', "not closed"),
        ("<x:a> ex:p <x:open .\n<x:b> .", "not closed"),
        ("<x:a> ex:p <x: #>, " + "<<( <x:s> <x:p> " * 60000 + "1" + " )>>" * 60000 + " .", "Triple terms"),
    ],
    ids=["a quote", "a bracket", "triple terms after a bad IRI"],
)
def test_skipping_does_not_pass_over_broken_syntax(server, text, words):
    refused(server.editor.import_(f"<{BAD}> a ex:T .\n{text}", invalid="skip"), 400, words)


# Other formats


def zipped(name):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writer:
        writer.writestr(name, "<x:a> a <x:T> .")
    return archive.getvalue()


def tarred():
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w") as writer:
        writer.addfile(tarfile.TarInfo("a.ttl"))
    return gzip.compress(archive.getvalue())


OWL = 'xmlns="http://www.w3.org/2002/07/owl#"'
OTHER_FORMATS = [
    (f'<?xml version="1.0"?>\n<Ontology {OWL} ontologyIRI="x:o"/>', "OWL/XML", "RDF/XML or Turtle"),
    (f'<Ontology {OWL}><Declaration><Class IRI="#A"/></Declaration></Ontology>', "OWL/XML", "RDF/XML or Turtle"),
    ("Prefix(:=<x:>)\nOntology(<x:o>\nDeclaration(Class(:A)))", "functional syntax", "RDF/XML or Turtle"),
    ("Prefix: : <x:>\nOntology: <x:o>\nClass: A", "Manchester syntax", "RDF/XML or Turtle"),
    ("format-version: 1.2\n\n[Term]\nid: GO:1", "OBO", "RDF/XML or Turtle"),
    ("<!doctype html>\n<title>Not found</title>", "HTML", "raw file"),
    ("<html><body>Log in<br></body></html>", "HTML", "raw file"),
    ('<html xmlns="http://www.w3.org/1999/xhtml"><head/></html>', "HTML", "raw file"),
    ("id,dc:title\n1,Zebrafish\n", "CSV", "Convert"),
    ('"id";"title"\r\n"1";"Zebrafish"\r\n', "CSV", "Convert"),
    ("<things><thing>a</thing></things>", "XML without namespaces", "Convert"),
    ('{"head": {"vars": ["s"]}, "results": {"bindings": []}}', "SPARQL results", "CONSTRUCT"),
    ("PREFIX x: <x:>\nINSERT DATA { x:a a x:T }", "SPARQL", "Turtle"),
    ("```turtle\n<x:a> a <x:T> .\n```", "Markdown", "Remove"),
    ('// A thing\n{"@id": "x:a"}', "comments", "remove"),
    (zipped("a.ttl"), "zip archive", "Unpack"),
    (zipped("[Content_Types].xml"), "spreadsheet", "Convert"),
    (tarred(), "tar archive", "Unpack"),
    (bz2.compress(b"<x:a> a <x:T> ."), "bzip2", "Unpack"),
]


@pytest.mark.parametrize(("body", "name", "advice"), OTHER_FORMATS, ids=[name for _, name, _ in OTHER_FORMATS])
def test_another_format_is_named_with_what_to_do(server, body, name, advice):
    for path in ("/update", "/import", "/import?invalid=skip"):
        refused(server.editor.post(path, content=body), 400, name, advice)


def test_an_ontology_element_as_the_root_is_still_rdf_xml(server):
    body = f'<Ontology {OWL} {NAMESPACES} rdf:about=""><ex:p>a</ex:p></Ontology>'
    assert values(deposited(server, body), "ex:p") == ["a"]


# Advice on the command line


def test_the_command_gives_advice_in_its_own_spelling_and_leaves_quoted_text_alone(server, tmp_path):
    def complaint(text, *options):
        (file := tmp_path / "in.ttl").write_bytes((PREFIXES + text).encode("cp1252"))
        return CliRunner().invoke(main, ["import", str(file), "--data", str(server.data), *options]).stderr

    taken, odd = server.admin.create(), "<x:?invalid=skip&migrate=true>"
    assert "such as --encoding windows-1252." in complaint('<x:a> ex:p "é" .')
    assert "or with --base." in complaint("<near> a ex:T .")
    assert "--duplicate replace or --duplicate ignore." in complaint(f"<{taken}> a ex:Other .")
    orphan = complaint(f"{odd} a ex:Part .")
    assert all(words in orphan for words in (odd, "--migrate deletes", "pass --invalid skip."))
    assert "<x:migrate=true keeps>" in complaint("<x:a> ex:p <x:migrate=true keeps> .", "--invalid", "skip")
