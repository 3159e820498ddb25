"""What the parsers take, and what they refuse by name."""

import gzip

import pytest

from harness import content, fresh_iri, ok, refused, turtle

RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:ex="http://example.org/"'


def rdf_xml(body, prolog=""):
    return f'{prolog}<rdf:RDF {RDF}>\n<ex:Thing rdf:about="">{body}</ex:Thing>\n</rdf:RDF>'


def test_a_syntax_error_has_its_line_and_column(server):
    problem = refused(server.editor.post("/update", content="<> a <x:T> ;\n  <x:p> oops ."), 400)
    assert (problem["line"], problem["column"]) == (2, 9)


@pytest.mark.parametrize("media_type", ["application/x-turtle", "text/rdf+n3", "application/x-www-form-urlencoded"])
def test_old_media_types_and_curls_default_work(server, media_type):
    response = server.editor.post(
        "/update", content='<> a <x:T> ; <x:p> "a+b=c&d%20" .', headers={"Content-Type": media_type}
    )
    uri = ok(response, 201).json()["uri"]
    assert content(server.editor.read(uri)) == turtle(f'<{uri}> a <x:T> ; <x:p> "a+b=c&d%20" .')


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
REFUSED = {
    "a remote context": ('{"@context": "http://127.0.0.1:1/c", "@id": ""}', 400, "remote context"),
    "a JSON-LD key without an IRI": ('{"@id": "", "@type": "x:T", "name": "lost"}', 400, "<name>"),
    "a bad IRI in JSON-LD": ('{"@id": "", "@type": "x:T", "x:p": {"@id": "x:a b"}}', 400, "x:a b"),
    "a text direction": ('{"@id": "", "x:p": {"@value": "x", "@direction": "rtl"}}', 400, "directions"),
    "a relative IRI": ("<> a <x:T> ; <x:p> <other> .", 400, "<other> is relative"),
    "a relative datatype": ('<> a <x:T> ; <x:p> "1"^^<#t> .', 400, "is relative"),
    "XML that breaks off": (rdf_xml("<ex:p>1</ex:p>").removesuffix("</rdf:RDF>"), 400, "not well-formed"),
    "an external entity": (rdf_xml("", '<!DOCTYPE r [<!ENTITY x SYSTEM "other.txt">]>'), 400, "external"),
    "expanding entities": (rdf_xml("", f'<!DOCTYPE r [<!ENTITY e0 "ha">{LAUGHS}]>'), 413, "entities"),
    "deep XML": (rdf_xml('<ex:p rdf:parseType="Resource">' * 20000 + "</ex:p>" * 20000), 413, "nested"),
    "deep JSON": ('{"x:p":' * 30000 + "1" + "}" * 30000, 413, "nested"),
    "deep triple terms": ("<> <x:p> " + "<<( <x:s> <x:p> " * 60000 + "1" + " )>>" * 60000 + " .", 400, "Triple terms"),
    "an annotation": ("<> a <x:T> {| <x:p> 1 |} .", 400, "Triple terms"),
    "undeclared Latin-1": ('<> a <x:T> ;\n <x:p> "é" .'.encode("latin-1"), 400, "Line 2 is not valid UTF-8"),
    "damaged gzip": (gzip.compress(b"<> a <x:T> .")[:-6], 400, "gzip"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_would_be_lost_or_would_crash_the_parser_is_refused(server, case):
    body, status, words = REFUSED[case]
    refused(server.editor.post("/update", content=body), status, words)


def test_bytes_in_a_form_are_never_replaced(server):
    form = b"action=create&insert=%3C%3E+a+%3Cx:T%3E+;+%3Cx:p%3E+%22%E9%22+."
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    refused(server.editor.post("/update", content=form, headers=headers), 400, "encoding")
    uri = ok(server.editor.post("/update?encoding=latin-1", content=form, headers=headers)).json()["uri"]
    assert content(server.editor.read(uri)) == turtle(f'<{uri}> a <x:T> ; <x:p> "é" .')


def test_brackets_in_strings_and_comments_are_text(server):
    text = """<> a <x:T> ; <x:p> "<<", '<<', '''a\n<<''' . # << \n"""
    uri = server.editor.create(text)
    assert content(server.editor.read(uri)) == turtle(text, base=uri)


def test_the_option_base_settles_relative_iris(server):
    base = fresh_iri() + "/"
    assert server.editor.create("<one> a <x:T> .", base=base) == base + "one"


def test_limits_on_size_are_refused_by_name(start):
    admin = start(max_body_mb=1, max_statements=3).admin
    refused(admin.deposit("#" * 2**20), 413, "1 MB")
    refused(admin.post("/update", content=gzip.compress(b" " * 2**21)), 413, "1 MB")
    refused(admin.deposit("<> a ex:Thing ; ex:n 1, 2, 3 ."), 413, "limit is 3")


@pytest.mark.parametrize(
    ("element", "literal"),
    [
        ("<ex:p>\n<![CDATA[a<b]]> c</ex:p>", '"\\na<b c"'),
        ("<ex:p> <!-- note -->a<!-- note -->b&#13;</ex:p>", '" ab\\r"'),
        ('<ex:p xml:lang="">a</ex:p>', '"a"'),
    ],
)
def test_xml_text_is_read_as_xml_means_it(server, element, literal):
    body = rdf_xml(element).replace("<ex:Thing", '<ex:Thing xml:lang="en"' if "lang" in element else "<ex:Thing")
    uri = ok(server.editor.post("/update", content=body)).json()["uri"]
    assert content(server.editor.read(uri)) == turtle(f"<{uri}> a ex:Thing ; ex:p {literal} .")


def test_an_unknown_parse_type_is_an_xml_literal(server):
    uri = ok(server.editor.post("/update", content=rdf_xml('<ex:p rdf:parseType="Other">kept</ex:p>'))).json()["uri"]
    assert content(server.editor.read(uri)) == turtle(f'<{uri}> a ex:Thing ; ex:p "kept"^^rdf:XMLLiteral .')
