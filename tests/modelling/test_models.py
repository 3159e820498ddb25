"""Content models and metadata records."""

import json

import pyshacl
import pytest
import rdflib

from harness import PREFIXES, column, content, fresh_iri, ok, quadkeep, refused, term, turtle, values

PROFILES = """
ex:Titled a sh:NodeShape ; sh:closed true ;
    sh:property [ sh:path dcterms:title ; sh:minCount 1 ; sh:message "Give it a title." ] .
ex:Dated sh:property [ sh:path dcterms:date ; sh:minCount 1 ; sh:message "Give it a date." ] .
"""
ITEM, CONTAINER = "qk:primaryType qk:Item", "qk:primaryType qk:Container"
FULLTEXT = (
    'qk:componentRule [ qk:category "fulltext" ; qk:minCount 1 ; qk:maxCount 1 ; qk:mediaType "application/pdf" ]'
)


@pytest.fixture(scope="module", autouse=True)
def profiles(server):
    ok(server.admin.put_rdf("/shapes/profiles", PROFILES))


def record(name, more=""):
    return f'qk:record [ a qk:MetadataRecord ; qk:name "{name}" ; {more} ]'


BY_CONTENT = {
    # The model's terms, what it accepts, what it refuses, and words of the message.
    "primaryType": (ITEM, "a qk:Item", "a qk:Container", "of the kind: item"),
    "defaultProfile": (f"{ITEM} ; qk:defaultProfile ex:Titled", 'dcterms:title "T"', "", "Give it a title."),
    "a closed profile": (
        f"{ITEM} ; qk:defaultProfile ex:Titled",
        f'dcterms:title "T" ; {record("r", "ex:n 1")}',
        'dcterms:title "T" ; ex:n 1',
        "closed",
    ),
    "an inline profile": (
        f"{ITEM} ; qk:defaultProfile [ sh:property [ sh:path ex:n ; sh:maxCount 1 ] ]",
        "ex:n 1",
        "ex:n 1, 2",
        "More than 1",
    ),
    "profile, unmet": (
        f"{ITEM} ; qk:profile ex:Dated",
        record("r", "qk:profile ex:Dated ; dcterms:date 1"),
        record("r", "qk:profile ex:Dated"),
        "Give it a date.",
    ),
    "profile, not allowed": (
        f"{ITEM} ; qk:profile ex:Dated",
        "",
        record("r", 'qk:profile ex:Titled ; dcterms:title "T"'),
        "one of these",
    ),
    "property": (
        f"{ITEM} ; sh:property [ sh:path ex:n ; sh:datatype xsd:integer ; sh:maxCount 1 ]",
        "ex:n 1",
        'ex:n "one"',
        "xsd:integer",
    ),
}


@pytest.mark.parametrize("case", BY_CONTENT)
def test_a_term_accepts_and_refuses_and_its_shape_tells_a_client_the_same(server, case):
    terms, good, bad, words = BY_CONTENT[case]
    model = server.admin.model(terms)
    shape = rdflib.Graph().parse(data=ok(server.anonymous.get("/models/shape", params={"uri": model})).text)
    for more, conforms in ((good, True), (bad, False)):
        text = f"<{fresh_iri()}> a ex:Thing ; qk:contentModel <{model}> ; {more} ."
        response = server.editor.deposit(text)
        ok(response, 201) if conforms else refused(response, 422, words)
        assert pyshacl.validate(rdflib.Graph().parse(data=PREFIXES + text), shacl_graph=shape)[0] is conforms


def test_component_rules_bind_uploads_and_minimums_bind_from_submit_on(server):
    editor, model = server.editor, server.admin.model(f"{ITEM} ; {FULLTEXT}")
    uri = editor.modelled(model)
    data = rdflib.Graph().parse(data=editor.fetch(uri).text)
    for status, conforms in (("pending", True), ("submitted", False)):
        shape = rdflib.Graph().parse(data=editor.get("/models/shape", params={"uri": model, "status": status}).text)
        assert pyshacl.validate(data, shacl_graph=shape)[0] is conforms
    refused(editor.push(uri, "submit"), 422, "at least 1 file(s) in the category 'fulltext'")
    refused(editor.upload(uri, "a", b"a", "application/pdf", category="other"), 422, "must be one of: fulltext")
    refused(editor.upload(uri, "a", b"a", "text/plain", category="fulltext"), 422, "application/pdf")
    ok(editor.upload(uri, "a", b"a", "application/pdf"), 201)
    refused(editor.upload(uri, "b", b"b", "application/pdf", category="fulltext"), 422, "at most 1")
    ok(editor.push(uri, "submit"))
    refused(server.curator.delete("/files/a", params={"uri": uri}), 422, "at least 1")


def test_content_streams_need_the_models_leave(server):
    allowing, silent = (
        server.editor.modelled(server.admin.model(ITEM + more)) for more in ("; qk:contentStreams true", "")
    )
    ok(server.editor.upload(allowing, "s", b"s", folder="streams"), 201)
    refused(server.editor.upload(silent, "s", b"s", folder="streams"), 422, "allows no content streams")


def test_only_an_item_has_files_and_only_a_container_has_members(server):
    refused(
        server.editor.upload(server.editor.modelled(server.admin.model(CONTAINER)), "f", b"f"),
        422,
        "Only a regular item",
    )
    refused(server.editor.add(server.editor.create(), fresh_iri()), 422, "qk:Container")


def test_an_unversioned_item_keeps_its_latest_state_and_a_curators_change_is_public_at_once(server):
    uri = server.editor.modelled(server.admin.model(f"{ITEM} ; qk:versioned false"), 'ex:n "first state"')
    ok(server.editor.update(uri, delete="<> ex:n repo:MatchAnything .", insert="<> ex:n 2 ."))
    server.curator.release(uri)
    refused(server.editor.update(uri, insert="<> ex:n 3 ."), 403, "curator")
    mark = server.anonymous.mark()
    assert ok(server.curator.update(uri, insert="<> ex:n 3 .")).json()["status"] == "released"
    assert values(server.anonymous.changes(mark)[uri], "ex:n") == ["2", "3"]
    assert server.anonymous.ask(f"<{uri}> ex:n 3")
    refused(server.curator.fetch(uri, version=1), 404, "not versioned")
    assert column(server.curator.get("/versions", params={"uri": uri}), "event").count("version") == 1
    assert not [line for line in server.snapshot() if "first state" in line]


def test_dublin_core_comes_from_the_default_record_by_the_models_mapping_or_the_built_in_one(server):
    mapping = f"CONSTRUCT {{ $this <{term('dc:title')}> ?n }} WHERE {{ $this <{term('ex:n')}> ?n }}"
    more = 'ex:n "own" ; dcterms:title "Title" ; dcterms:creator [ rdfs:label "A lab" ] ; '
    more += record("r", "dcterms:title 1")
    mapped = server.editor.modelled(server.admin.model(f'{ITEM} ; qk:dcMapping "{mapping}"'), more)
    assert server.editor.read_part(mapped, "dc") == turtle(f'<{mapped}> dc:title "own" .')
    plain = server.editor.create(f"<> a ex:Thing ; {more} .")
    assert server.editor.read_part(plain, "dc") == turtle(
        f'<{plain}> dc:title "Title" ; dc:creator "A lab" ; dc:type ex:Thing .'
    )


MALFORMED = {
    "rdfs:label 1": "qk:primaryType",
    "qk:primaryType ex:Other": "qk:Item, qk:Container",
    f'{ITEM} ; qk:versioned "no"': "true or false",
    f"{ITEM} ; qk:versionned false": "Did you mean qk:versioned",
    f"{CONTAINER} ; {FULLTEXT}": "qk:Item has a qk:componentRule",
    f"{ITEM} ; qk:memberModel ex:m": "qk:Container has a qk:memberModel",
    f"{ITEM} ; qk:componentRule [ qk:minCount 1 ]": "qk:category",
    f'{ITEM} ; qk:componentRule [ qk:category "a" ; qk:minCount 2 ; qk:maxCount 1 ]': "up to qk:maxCount",
    f'{CONTAINER} ; qk:withdrawRule "members-tried"': "members-first",
    f'{CONTAINER} ; qk:submitRule "all"': "members-tried",
    f"{ITEM} ; qk:defaultProfile ex:Missing": "No shape of this name",
    f"{ITEM} ; sh:property [ sh:path ex:n ; sh:mincount 1 ]": "sh:minCount",
    f"{ITEM} ; sh:property [ sh:minCount 1 ]": "Ill-formed",
    f'{ITEM} ; qk:dcMapping "CONSTRUCT {{"': "cannot be read",
    f'{ITEM} ; qk:dcMapping "ASK {{}}"': "CONSTRUCT",
    f'{ITEM} ; qk:dcMapping "CONSTRUCT {{}} {{ SERVICE <http://127.0.0.1:1/> {{}} }}"': "SERVICE",
}


@pytest.mark.parametrize("terms", MALFORMED)
def test_a_malformed_model_is_refused(server, terms):
    refused(server.admin.deposit(f"<> a qk:ContentModel, sh:NodeShape ; {terms} ."), 422, MALFORMED[terms])


@pytest.mark.slow
def test_the_latest_release_is_in_force_also_after_a_restart_and_validate_lists_what_no_longer_conforms(start):
    server = start()
    model = server.admin.create(f"<> a qk:ContentModel, sh:NodeShape ; {ITEM} .")
    text = f"<> a ex:Thing ; qk:contentModel <{model}> ."
    refused(server.admin.deposit(text), 422, "release it first")
    server.admin.release(model)
    ok(server.admin.update(model, insert="<> sh:property [ sh:path ex:n ; sh:minCount 1 ] ."))
    old = server.admin.create(text)
    assert quadkeep("validate", "--data", server.data).returncode == 0
    server.admin.release(model)
    server.restart()
    refused(server.admin.deposit(text), 422, term("ex:n"))
    result = quadkeep("validate", "--data", server.data, "--json")
    assert (result.returncode, [each["uri"] for each in json.loads(result.stdout)["failing"]]) == (1, [old])


def test_a_model_in_use_keeps_its_place_its_kind_and_its_profiles(server):
    model = server.admin.model(f"{ITEM} ; qk:profile ex:Dated")
    user = server.editor.modelled(model)
    refused(server.admin.push(model, "withdraw", comment="Old."), 409, "in use")
    refused(server.admin.write("delete", model), 409, "in use")
    refused(server.admin.update(model, insert="<> qk:versioned false ."), 422, "Make a new model")
    refused(server.admin.delete("/shapes/profiles"), 409, "needs the shape")
    ok(server.editor.write("delete", user))
    server.admin.withdraw(model)
    refused(server.editor.deposit(f"<> a ex:Thing ; qk:contentModel <{model}> ."), 422, "in force")


def test_a_resource_cannot_turn_into_a_model_or_change_its_kind_once_released(server):
    uri = server.curator.publish()
    refused(server.editor.update(uri, insert=f"<> a qk:ContentModel, sh:NodeShape ; {ITEM} ."), 422, "cannot become")
    refused(
        server.editor.update(uri, insert=f"<> qk:contentModel <{server.admin.model(CONTAINER)}> ."),
        422,
        "same primary type",
    )
    ok(server.editor.update(uri, insert=f"<> qk:contentModel <{server.admin.model()}> ."))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (f"{record('a')} ; {record('a', 'ex:n 1')}", "same name"),
        (record("default"), "another name"),
        (record("a/b"), "slash"),
        ("qk:record [ a qk:MetadataRecord ]", "qk:name"),
        ("qk:record ex:elsewhere", "qk:MetadataRecord"),
        (record("a", "qk:profile ex:Missing"), "No shape"),
        (record("a", "qk:profile ex:Dated"), "Give it a date."),
    ],
)
def test_a_bad_record_is_refused(server, more, words):
    refused(server.editor.deposit(f"<> a ex:Thing ; {more} ."), 422, words)


def test_a_resource_divides_into_parts(server):
    model = server.admin.model(f"{ITEM} ; sh:property [ sh:path ex:own ]")
    uri = server.editor.modelled(model, 'ex:own 1 ; ex:n 2 ; qk:record <#r> . <#r> a qk:MetadataRecord ; qk:name "r"')
    named = '<#r> a qk:MetadataRecord ; qk:name "r" .'
    expected = {
        "properties": f"<> a ex:Thing ; qk:contentModel <{model}> ; ex:own 1 .",
        "records": f"<> ex:n 2 ; qk:record <#r> . {named}",
        "records/default": "<> ex:n 2 .",
        "records/r": named,
    }
    for part, text in expected.items():
        assert content(server.editor.read_part(uri, part)) == turtle(text, base=uri)
    (versions,) = values(server.editor.read_part(uri, "resources"), "qk:versions")
    assert column(server.editor.get(versions), "version") == ["1"]


def test_one_record_is_put_sent_back_and_deleted_on_its_own(server):
    editor = server.editor
    uri = editor.create("<> a ex:Thing ; ex:n 1 ; ex:p [ a ex:Part ] .")
    path = "/resource/records/datacite"
    ok(editor.put_rdf(path, "<> dcterms:date 1 ; ex:p [ ex:n 5 ] .", uri=uri, profile=term("ex:Dated")), 201)
    got = ok(editor.get(path, params={"uri": uri}))
    guarded = {"params": {"uri": uri}, "headers": {"If-Match": got.headers["ETag"]}}
    assert not ok(editor.put(path, content=got.text, **guarded), 200).json()["changed"]
    ok(editor.put_rdf("/resource/records/default", "<> a ex:Thing ; ex:n 2 .", uri=uri))
    refused(editor.put(path, content=got.text, **guarded), 412)
    refused(
        editor.put_rdf("/resource/records/default", "<> a ex:Other .", uri=uri), 422, "not part of the default record"
    )
    refused(editor.put_rdf("/resource/properties", "<> a ex:Other ; ex:n 3 .", uri=uri), 422, "not a property")
    assert values(editor.read(uri), "ex:n") == ["2", "5"]
    ok(editor.delete(path, params={"uri": uri}))
    assert content(editor.read(uri)) == turtle(f"<{uri}> a ex:Thing ; ex:n 2 .")
    refused(editor.get(path, params={"uri": uri}), 404, "datacite")
