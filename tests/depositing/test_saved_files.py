"""The same RDF, saved as people save it, gives the same resource on every way in."""

import codecs
import gzip
import json
from uuid import uuid4

import pytest

from harness import content, fresh_iri, ok, quadkeep, refused, turtle, values

SAMPLES = {
    "ttl": '@prefix ex: <http://example.org/> .\n<IRI> a ex:Thing ;\n  ex:n """Größe\nof a café""" .\n',
    "rdf": """<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:ex="http://example.org/">
  <ex:Thing rdf:about="IRI"><ex:n>Größe
of a café</ex:n></ex:Thing>
</rdf:RDF>
""",
    "jsonld": '{"@context": {"ex": "http://example.org/"},\n "@id": "IRI", "@type": "ex:Thing",\n'
    ' "ex:n": "Größe\\nof a café"}\n',
}
ENTITIES = '?>\n<!DOCTYPE rdf:RDF [\n    <!ENTITY ex "http://example.org/" >\n]>'
WAYS = {
    "clean": str.encode,
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "UTF-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines first": lambda text: f"\n \n{text}".encode(),
    "gzip": lambda text: gzip.compress(codecs.BOM_UTF8 + text.encode()),
}
XML_WAYS = {
    "declared Latin-1": lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "entities": lambda text: text.replace('"http://example.org/', '"&ex;').replace("?>", ENTITIES).encode(),
}
CASES = [(kind, save) for kind in SAMPLES for save in (WAYS | (XML_WAYS if kind == "rdf" else {})).values()]
LABELS = [None, "application/x-www-form-urlencoded", "text/turtle", "application/rdf+xml", "application/octet-stream"]


def saved():
    for kind, save in CASES:
        iri = f"http://example.org/{uuid4().hex}"
        yield iri, kind, save(SAMPLES[kind].replace("IRI", iri))


def assert_as_clean(server, iri):
    assert content(server.admin.read(iri)) == turtle(SAMPLES["ttl"].replace("IRI", iri))


@pytest.mark.parametrize("path", ["/update", "/import"])
@pytest.mark.parametrize("label", LABELS)
def test_each_way_of_saving_and_labelling_gives_the_same_resource(server, path, label):
    for iri, _, body in saved():
        ok(server.admin.post(path, content=body, headers={"Content-Type": label} if label else {}))
        assert_as_clean(server, iri)


def test_the_command_reads_them_under_any_extension(server, tmp_path):
    files = {}
    for iri, kind, body in saved():
        for extension in [(f".{kind}", "", ".txt", ".nq", ".owl")[len(files) % 5]]:
            files[iri] = tmp_path / f"{len(files)}{extension}"
            files[iri].write_bytes(body)
    result = quadkeep("import", *files.values(), "--data", server.data)
    assert result.returncode == 0, result.stderr
    for iri in files:
        assert_as_clean(server, iri)


@pytest.mark.parametrize("path", ["/update", "/import"])
def test_what_is_ambiguous_names_the_option_that_settles_it(server, path):
    for kind in ("ttl", "jsonld"):
        iri = f"http://example.org/{uuid4().hex}"
        legacy = SAMPLES[kind].replace("IRI", iri).encode("cp1252")
        refused(server.admin.post(path, content=legacy), 400, "`encoding`")
        ok(server.admin.post(path, content=legacy, headers={"Content-Type": "text/turtle; charset=windows-1252"}))
        assert_as_clean(server, iri)
    for sample in SAMPLES.values():
        name = uuid4().hex
        refused(server.admin.post(path, content=sample.replace("IRI", name)), 400, "`base`")
        ok(server.admin.post(path, content=sample.replace("IRI", name), params={"base": "http://example.org/"}))
        assert_as_clean(server, f"http://example.org/{name}")
    refused(server.admin.post(path, content='{"@context": "http://127.0.0.1:1/c"}'), 400, "@context inline")


@pytest.mark.slow
def test_vivos_sample_imports_and_the_report_names_each_untyped_subject(server, real_data):
    result = quadkeep("import", real_data / "vivo/sample-data.n3", "--data", server.data, "--invalid", "skip", "--json")
    report = json.loads(result.stdout)
    assert (report["created"], len(report["skipped"])) == (165, 6)
    assert all("rdf:type" in each["reason"] for each in report["skipped"])
    assert "http://dbpedia.org/resource/Kansas" in [each["uri"] for each in report["skipped"]]


def labelled(iri, kind="ttl", label="Zürich"):
    return SAMPLES[kind].replace("IRI", iri).replace("Größe", label)


def first_words(server, iri):
    return [text.split()[0] for text in values(server.admin.read(iri), "ex:n")]


def test_the_option_encoding_spares_files_that_are_utf_8_or_declare_their_own(server):
    plain, legacy, declared, mislabelled = (fresh_iri() for _ in range(4))
    bodies = [
        labelled(plain).encode(),
        labelled(legacy).encode("cp1252"),
        labelled(declared, "rdf", "Łódź").replace("UTF-8", "ISO-8859-2").encode("iso-8859-2"),
        labelled(mislabelled, "rdf").encode("cp1252"),
    ]
    files = [("file", (f"{number}.rdf", body)) for number, body in enumerate(bodies)]
    assert ok(server.admin.post("/import?encoding=windows-1252", files=files)).json()["warnings"] == []
    read = [first_words(server, iri) for iri in (plain, legacy, declared, mislabelled)]
    assert read == [["Zürich"], ["Zürich"], ["Łódź"], ["Zürich"]]


def test_the_charset_of_a_part_beats_both_utf_8_and_the_option(server):
    polish, stated = fresh_iri(), fresh_iri()
    files = [
        ("file", ("a", labelled(polish, label="Łódź").encode("cp1250"), "text/turtle; charset=windows-1250")),
        ("file", ("b", labelled(stated).encode(), "text/turtle; charset=windows-1252")),
    ]
    (warning,) = ok(server.admin.post("/import?encoding=windows-1252", files=files)).json()["warnings"]
    assert [first_words(server, iri) for iri in (polish, stated)] == [["Łódź"], ["ZÃ¼rich"]]
    assert warning["message"].startswith("b: Line 3")


def test_a_legacy_byte_late_in_a_large_file_still_gets_the_option(server):
    iri = fresh_iri()
    body = ("# padding\n" * 2**17 + labelled(iri)).encode("cp1252")
    ok(server.admin.post("/import?encoding=windows-1252", content=body))
    assert first_words(server, iri) == ["Zürich"]


def test_an_encoding_of_seven_bits_is_not_taken_for_utf_8(server):
    iri = fresh_iri()
    body = f'<{iri}> a <x:T> ; <http://example.org/n> "東京" .'.encode("iso-2022-jp")
    ok(server.admin.post("/import?encoding=iso-2022-jp", content=body))
    assert first_words(server, iri) == ["東京"]


def test_a_file_that_is_utf_8_only_in_part_is_not_garbled_in_silence(server):
    body = labelled(fresh_iri()).encode() + "# café".encode("cp1252")
    for path in ("/update", "/import"):
        (warning,) = ok(server.admin.post(f"{path}?encoding=windows-1252&dry_run=true", content=body)).json()[
            "warnings"
        ]
        assert ("Line 3" in warning["message"], "looks like UTF-8" in warning["message"]) == (True, True)
