"""A top node without @id gets an IRI, and so does each entity of an RO-Crate."""

import json

import pytest

from harness import fresh_iri, ok, quadkeep, refused, values
from harness.json_ld import SCHEMA, assert_says, crate, crate_context, created, dataset, fresh_word, send

DOCUMENTS = {
    "schema.org": lambda title: dataset(name=title, creator={"@type": "Person", "name": "Alice Okafor"}),
    "RO-Crate 1.0": lambda title: crate(title, "1.0"),
    "RO-Crate 1.1": lambda title: crate(title, "1.1"),
    "RO-Crate 1.2": lambda title: crate(title, "1.2"),
}


def counts(response):
    report = ok(response).json()
    return report["created"], report["replaced"], report["unchanged"]


def named(client, title):
    return [row["s"] for row in client.select(f'SELECT ?s {{ ?s <http://schema.org/name> "{title}" }}')]


def assert_found_and_harvested(server, title):
    hits = {hit["uri"]: hit["label"] for hit in server.anonymous.search(title)["hits"]}
    (uri,) = [uri for uri, label in hits.items() if label == title]
    record = server.anonymous.get("/oai", params={"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": uri})
    assert f"<dc:title>{title}</dc:title>" in record.text
    assert "<dc:creator>Alice Okafor</dc:creator>" in record.text
    assert title in ok(server.anonymous.get(uri, headers={"Accept": "text/html"})).text


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_one_request_puts_a_title_into_search_and_dublin_core(server, kind):
    title = fresh_word()
    as_curl_sends = {"Content-Type": "application/x-www-form-urlencoded"}
    ok(
        server.curator.post(
            "/import?status=released", content=json.dumps(DOCUMENTS[kind](title)), headers=as_curl_sends
        )
    )
    assert_found_and_harvested(server, title)


@pytest.mark.slow
def test_one_command_does_so_on_a_site_without_an_ontology(start, tmp_path):
    server, file = start(), tmp_path / "ro-crate-metadata.json"
    for make in DOCUMENTS.values():
        title = fresh_word()
        file.write_text(json.dumps(make(title)))
        result = quadkeep("import", file, "--status", "released", "--data", server.data)
        assert result.returncode == 0, result.stderr
        assert_found_and_harvested(server, title)


# A top node


@pytest.mark.parametrize(
    "wrap", [lambda node: node, lambda node: [node], lambda node: {"@context": SCHEMA, "@graph": [node]}]
)
def test_each_deposit_of_a_top_node_without_id_gets_a_new_iri(server, wrap):
    first, second = (created(server.editor, wrap(dataset(about={"@id": "#topic"}))) for _ in range(2))
    assert first != second
    assert_says(server.editor, first, "<> a s:Dataset ; s:about <#topic> .")


def test_a_top_node_without_id_is_the_resource_that_the_request_names(server):
    uri = fresh_iri()
    created(server.editor, dataset(name="Old"), uri=uri, base="http://example.org/")
    ok(send(server.editor, "/update", dataset(name="New"), uri=uri, action="replace", token=server.editor.token(uri)))
    assert_says(server.editor, uri, '<> a s:Dataset ; s:name "New" .')


def test_two_top_nodes_are_never_made_one(server):
    refused(send(server.editor, "/update", [dataset(), dataset()]), 400, "2 top nodes", "/import")
    refused(send(server.editor, "/update", [dataset(**{"@id": ""}), dataset()]), 422, "Nothing in")


@pytest.mark.parametrize(
    ("entries", "status", "advice"),
    [
        ({"@id": "_:b0"}, 400, "leave out the top node's @id"),
        ({"@reverse": {"hasPart": {"@type": "DataCatalog"}}}, 400, "@reverse"),
        ({"@id": "#dataset"}, 400, "<#dataset> is relative"),
        ({"@id": "./"}, 400, "<./> is relative"),
        ({"creator": {"@id": "https://orcid.org/0000-0002-1825-0097", "@type": "Person"}}, 422, "import the document"),
    ],
)
def test_a_refusal_speaks_of_what_the_document_says(server, entries, status, advice):
    document = {"@context": "https://schema.org", "@type": "Dataset", **entries}
    refused(server.editor.post("/update", content=json.dumps(document)), status, advice)


def test_an_import_names_each_top_node_and_a_second_import_copies_nothing(server):
    title, uri = fresh_word(), fresh_iri()
    node = dataset(name=title, creator={"name": "A blank node"})
    records = [{"@id": uri, "@type": "x:T"}, node, node]
    assert counts(send(server.editor, "/import", records)) == (3, 0, 0)
    assert len(named(server.editor, title)) == 2
    assert counts(send(server.editor, "/import", [*records, dataset(name=fresh_word())])) == (1, 0, 3)
    assert counts(send(server.admin, "/import", node, workspace=server.workspace())) == (1, 0, 0)


def test_a_top_node_with_a_bad_iri_is_skipped_alone(server):
    records = {"@context": SCHEMA, "@graph": [dataset(name=fresh_word()), dataset(about={"@id": "x:a b"})]}
    report = ok(send(server.editor, "/import", records, invalid="skip")).json()
    assert (report["created"], ["x:a b" in skipped["reason"] for skipped in report["skipped"]]) == (1, [True])


# RO-Crate


@pytest.mark.parametrize("context", [crate_context(), [crate_context(), {"@base": None}]])
def test_a_crate_imports_as_its_dataset_and_its_entities(server, context):
    editor, title = server.editor, fresh_word()
    assert counts(send(editor, "/import", crate(title, context=context))) == (4, 0, 0)
    (root,) = named(editor, title)
    assert_says(editor, root, f'<> a s:Dataset ; s:name "{title}" ; s:author <#alice> ; s:hasPart <data/x%20y.csv> .')
    assert_says(editor, f"{root}#alice", '<#alice> a s:Person ; s:name "Alice Okafor" .')
    assert values(editor.read(f"{root}ro-crate-metadata.json"), "dcterms:conformsTo") == [
        "https://w3id.org/ro/crate/1.1"
    ]
    assert "text/csv" in ok(editor.get(f"{root}data/x%20y.csv")).text


def test_two_crates_share_no_entity_and_one_crate_is_imported_once(server):
    one, other = crate(fresh_word()), crate(fresh_word())
    files = [("file", ("ro-crate-metadata.json", json.dumps(document))) for document in (one, other)]
    assert counts(server.editor.post("/import", files=files)) == (8, 0, 0)
    assert counts(server.editor.post("/import", content=json.dumps(one, indent=4, sort_keys=True))) == (0, 0, 4)


@pytest.mark.parametrize("ending", ["", "/", "/ro-crate-metadata.json"])
def test_a_base_lets_a_changed_crate_replace_the_old_one(server, ending):
    address, title = fresh_iri(), fresh_word()
    ok(send(server.editor, "/import", crate("Old"), base=address + ending))
    assert counts(send(server.editor, "/import", crate(title), base=address + ending, duplicate="replace")) == (0, 1, 3)
    assert named(server.editor, title) == [f"{address}/"]


def test_a_crate_keeps_its_own_base(server):
    base, title = f"{fresh_iri()}/", fresh_word()
    ok(send(server.editor, "/import", crate(title, context=[crate_context(), {"@base": base}])))
    assert named(server.editor, title) == [base]
    ok(server.editor.fetch(f"{base}data/x%20y.csv"))


@pytest.mark.parametrize(
    ("path", "escaped"),
    [("100% [raw].csv", "100%25%20%5Braw%5D.csv"), ("größe/", "größe/"), ("#run #2", "#run%20%232")],
)
def test_a_path_in_a_crate_is_escaped_as_far_as_an_iri_needs(server, path, escaped):
    base = f"{fresh_iri()}/"
    ok(send(server.editor, "/import", crate("T", "1.2", {"@id": path, "@type": "File"}), base=base))
    assert values(server.editor.read(base + escaped), "rdf:type") == ["http://schema.org/MediaObject"]


@pytest.mark.parametrize("path", ["../other", "/i/other"])
def test_an_entity_cannot_take_an_iri_outside_its_crate_by_chance(server, path):
    refused(send(server.editor, "/import", crate("T", "1.1", {"@id": path, "@type": "File"})), 400, path, "`base`")


def test_a_crate_is_not_one_resource(server):
    refused(send(server.editor, "/update", crate("T")), 400, "RO-Crate", "/import")
