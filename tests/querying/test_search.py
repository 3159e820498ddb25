"""/search."""

import shutil

import pytest

from harness import ok, pdf, refused, term


def test_search_folds_case_and_accents_and_ranks_labels_first(server):
    mention = server.curator.publish('<> a ex:Thing ; rdfs:comment "Near the cafe\\u0301 in Łódź" .')
    named = server.curator.publish(
        '<> a ex:Thing ; rdfs:label "CAFÉ Straße" ; ex:p [ a ex:Part ; ex:n "pUC-19 backbone" ] .'
    )
    found = server.anonymous.found
    assert found("cafe") == found("Café") == found("caf*") == [named, mention]
    assert found("strasse backbone") == found("puc-19") == found('"puc 19 backbone"') == [named]
    assert found("lodz") == [mention]
    assert found('"backbone puc"') == found("cafe nowhere") == []


@pytest.mark.parametrize(
    "text", ["readership:workspace", "a AND (b", '"', "\\", "label:[* TO *]", "-", "\x00", "x" * 500]
)
def test_a_query_is_only_words(server, text):
    assert server.anonymous.search(text)["total"] == (0 if text != '"' else server.anonymous.search()["total"])


def test_filters_facets_and_pages(server):
    workspace = server.workspace()
    made = [
        server.admin.publish(f'<> a {type_} ; ex:n "facetword" .', workspace=workspace)
        for type_ in ("ex:Thing", "ex:SubThing", "ex:Other")
    ]
    draft = server.admin.create('<> a ex:Thing ; ex:n "facetword" .')
    result = server.reader.search("facetword")
    assert result["facets"] == {
        "type": {term("ex:Thing"): 2, term("ex:SubThing"): 1, term("ex:Other"): 1},
        "workspace": {workspace: 3, "default": 1},
        "status": {"released": 3, "pending": 1},
    }
    assert set(server.reader.found("facetword", type=term("ex:Thing"), workspace=workspace)) == set(made[:2])
    assert server.reader.found("facetword", status="pending") == [draft]
    first = server.reader.get("/search", params={"q": "facetword", "limit": 3})
    hits = first.json()["hits"] + server.reader.get(first.links["next"]["url"]).json()["hits"]
    assert sorted(hit["uri"] for hit in hits) == sorted([*made, draft])
    assert server.reader.found("facetword", offset=10**9) == []
    refused(server.anonymous.get("/search", params={"workspace": "none"}), 404)


def test_one_search_finds_a_surrogate_by_its_own_word_and_one_in_its_origins_pdf(server):
    origin = server.admin.create(workspace=server.workspace())
    ok(server.admin.upload(origin, "paper.pdf", pdf("The axolotl regrows its limbs."), "application/pdf"))
    server.admin.release(origin)
    uri = server.curator.publish(f'<> a ex:Thing ; qk:origin <{origin}> ; rdfs:comment "seminar reading" .')
    assert server.anonymous.found("seminar axolotl") == [uri]


def test_a_hidden_word_finds_nothing_for_the_public_and_changes_no_count(server):
    server.curator.publish('<> a ex:Thing ; ex:n "quokka" .')
    before = server.anonymous.search("quokka")
    uri = server.curator.create('<> a ex:Thing ; ex:secret "quokka wombat" ; ex:subSecret [ ex:n "numbat" ] .')
    ok(server.curator.upload(uri, "f.txt", b"quokka bilby", visibility="private"))
    server.curator.release(uri)
    ok(server.curator.update(uri, insert='<> ex:n "quokka dingo" .'))
    assert server.anonymous.search("quokka") == before
    for word in ("wombat", "numbat", "bilby", "dingo", "womb*"):
        assert (server.anonymous.search(word)["total"], server.reader.found(word)) == (0, [uri])


def test_it_sees_each_acknowledged_change(server):
    uri = server.curator.publish('<> a ex:Thing ; ex:mood "echidna" .')
    assert server.anonymous.found("echidna") == [uri]
    ok(server.admin.put_rdf("/ontologies/mood", "ex:mood app:inPropertyGroup app:PropertyGroup_AdminData ."))
    assert (server.anonymous.found("echidna"), server.reader.found("echidna")) == ([], [uri])
    draft = server.editor.create('<> a ex:Thing ; ex:n "platypus" .')
    assert server.editor.found("platypus") == [draft]
    ok(server.editor.write("delete", draft))
    assert server.editor.found("platypus") == []


def test_an_unreadable_pdf_is_stored_all_the_same(server):
    uri = server.editor.create('<> a ex:Thing ; ex:n "kakapo" .')
    ok(server.editor.upload(uri, "bad.pdf", b"%PDF-1.4 broken", "application/pdf"), 201)
    assert (server.editor.download(uri, "bad.pdf").content, server.editor.found("kakapo")) == (
        b"%PDF-1.4 broken",
        [uri],
    )


@pytest.mark.slow
def test_the_index_catches_up_after_a_crash_and_is_rebuilt_when_deleted_or_damaged(start):
    server = start()
    made = {server.admin.create('<> a ex:Thing ; ex:n "kiwi" .')}
    ok(server.admin.upload(*made, "p.pdf", pdf("tuatara"), "application/pdf"))
    index = server.data / "index"

    def damage():
        (index / "search" / "meta.json").write_text("{")

    for harm, restart in (
        (lambda: None, True),
        (lambda: shutil.rmtree(index), True),
        (damage, True),
        (lambda: shutil.rmtree(index), False),
    ):
        assert set(server.admin.found("kiwi")) == made
        made.add(server.admin.create('<> a ex:Thing ; ex:n "kiwi" .'))
        if restart:
            server.stop(kill=True)
        harm()
        if restart:
            server.start()
        assert (set(server.admin.found("kiwi")), len(server.admin.found("tuatara"))) == (made, 1)
