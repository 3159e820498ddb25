"""Several ontologies or shape documents load as one change."""

import pytest

from harness import column, ok, refused
from owning.pages import files, report, words

HIDES_PRICE = "ex:price app:inPropertyGroup app:PropertyGroup_AdminData ."
FAULTY_SHAPE = "ex:Shape sh:targetClass ex:Nothing ; sh:property [ sh:path ex:n ; sh:minCont 1 ] ."


def loaded(server, folder="ontologies"):
    return set(column(server.anonymous.get(f"/{folder}"), "name"))


def test_each_document_is_named_after_its_file(server):
    sent = files(("core.v2.ttl", "ex:A a owl:Class ."), ("Études (2).n3", "ex:B a owl:Class . ex:C a owl:Class ."))
    assert ok(server.admin.post("/ontologies", files=sent)).json()["documents"] == [
        {"name": "core.v2", "file": "core.v2.ttl", "statements": 1, "new": True},
        {"name": "Etudes-2", "file": "Études (2).n3", "statements": 2, "new": True},
    ]
    assert {"core.v2", "Etudes-2"} <= loaded(server)
    page = report(server.admin, server.admin.post("/ui/admin/ontologies", files=sent))
    assert "Loaded 2 files, with 3 statements." in words(page)
    assert "core.v2.ttl has replaced core.v2" in words(page)


def test_a_property_whose_hiding_moves_to_another_file_is_never_published(server):
    ok(server.admin.post("/ontologies", files=files(("a.ttl", HIDES_PRICE), ("b.ttl", "ex:B a owl:Class ."))))
    uri = server.admin.publish('<> a ex:Thing ; ex:price "dear" .')
    mark = server.anonymous.mark()
    moved = ok(server.admin.post("/ontologies", files=files(("a.ttl", "ex:A a owl:Class ."), ("b.ttl", HIDES_PRICE))))
    assert moved.json()["warnings"] == []
    assert server.anonymous.changes(mark) == {}
    assert "dear" not in server.anonymous.fetch(uri).text


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("broken.ttl", "ex:a ex:b", "broken.ttl: "),
        ("empty.ttl", "", "empty.ttl has no statements"),
        ("good.owl", "ex:a ex:b ex:c .", "good.ttl and good.owl would both be named 'good'"),
        ("本体2.ttl", "ex:a ex:b ex:c .", "named after the file 本体2.ttl"),
    ],
)
def test_a_bad_file_is_named_and_nothing_is_loaded(server, name, text, said):
    sent = files(("good.ttl", "ex:Good a owl:Class ."), (name, text))
    refused(server.admin.post("/ontologies", files=sent), 400, said)
    page = server.admin.post("/ui/admin/ontologies", files=sent)
    assert said in words(report(server.admin, page) if page.status_code == 303 else page)
    assert "good" not in loaded(server)


def test_a_faulty_shape_is_told_with_its_file_and_strict_loads_nothing(server):
    sent = files(("sound.ttl", "ex:Sound a sh:NodeShape ."), ("faulty.ttl", FAULTY_SHAPE))
    refused(server.admin.post("/shapes?strict=true", files=sent), 422, "faulty.ttl", "Nothing was loaded")
    assert not {"sound", "faulty"} & loaded(server, "shapes")
    (warning,) = ok(server.admin.post("/shapes", files=sent)).json()["warnings"]
    assert warning["message"].startswith("faulty.ttl: ")
    assert {"sound", "faulty"} <= loaded(server, "shapes")


def test_a_load_needs_from_one_to_200_files(server):
    refused(server.admin.post("/ontologies", content="<x:a> <x:b> <x:c> ."), 400, "No file")
    many = [("file", (f"{number}.ttl", "<x:a> <x:b> <x:c> .")) for number in range(201)]
    refused(server.admin.post("/ontologies", files=many), 413, "200")
