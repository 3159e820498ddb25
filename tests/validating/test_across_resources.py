"""Shapes see all that the writer may read, in both directions, and nothing else."""

from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from harness import NAMESPACES, fresh_iri, ok, refused

pytestmark = pytest.mark.slow
EX = NAMESPACES["ex"]
UNIQUE = {
    "by a path": "sh:property [ sh:path (ex:id [ sh:inversePath ex:id ]) ; sh:maxCount 1 ]",
    "by a query": f'''sh:sparql [ sh:message "{{?other}} has this number." ; sh:select """SELECT $this ?other {{
        ?other a <{EX}Listed> . ?other <{EX}id> ?id . $this <{EX}id> ?id FILTER (?other != $this) }}""" ]''',
}
AUTHORS = {
    "as a target": "ex:S sh:targetObjectsOf ex:author ; sh:class ex:Person .",
    "as a value": "ex:S sh:targetClass ex:Book ; sh:property [ sh:path ex:author ; sh:class ex:Person ] .",
}


@pytest.fixture(params=["editor", "curator", "admin"])
def writer(request, server):
    return getattr(server, request.param)


@pytest.fixture(params=UNIQUE)
def listed(request, shapes):
    """The statements of something whose catalogue number must be unique."""
    shapes(f"ex:S sh:targetClass ex:Listed ; {UNIQUE[request.param]} .")
    return f'a ex:Listed ; ex:id "{uuid4()}"'


@pytest.fixture(scope="module")
def elsewhere(server):
    """The curator of a public workspace in which the others have no role."""
    name = server.workspace()
    curator = server.user(**{name: "curator"})
    curator.params = {"workspace": name}
    return curator


def warned_of(response):
    return sorted(warning["node"] for warning in ok(response).json()["warnings"])


@pytest.mark.parametrize("way", AUTHORS)
def test_a_link_to_a_rock_is_refused(server, shapes, writer, way):
    shapes(AUTHORS[way])
    person, rock = server.editor.create("<> a ex:Person ."), server.editor.create('<> a ex:Rock ; rdfs:label "Flint" .')
    writer.create(f"<> a ex:Book ; ex:author <{person}> .")
    refused(writer.deposit(f"<> a ex:Book ; ex:author <{rock}> ."), 422, "Author must be of the type Person.", "Flint")


@pytest.mark.parametrize("way", AUTHORS)
def test_a_link_to_what_the_writer_may_not_read_is_judged_like_one_to_nothing(server, shapes, writer, elsewhere, way):
    shapes(AUTHORS[way])
    book, person = fresh_iri(), fresh_iri()
    before = writer.deposit(f"<{book}> a ex:Book ; ex:author <{person}> .", dry_run="true")
    elsewhere.create(f'<{person}> a ex:Person ; rdfs:label "Secret" .', **elsewhere.params)
    after = writer.deposit(f"<{book}> a ex:Book ; ex:author <{person}> .", dry_run="true")
    assert ok(after) if writer is server.admin else refused(after, 422) == refused(before, 422)


def test_a_number_can_be_unique(server, writer, listed):
    first = server.editor.create(f"<> {listed} .")
    refused(writer.deposit(f"<> {listed} ."), 422, first)
    refused(writer.deposit(f"<> a ex:Thing ; ex:p [ {listed} ] ."), 422, first)
    ok(writer.update(first, insert="<> ex:n 1 ."))
    ok(writer.write("delete", first))
    writer.create(f"<> {listed} .")


def test_a_twin_counts_in_a_part_of_another_resource_and_only_in_its_own_spelling(server, listed):
    server.editor.create(f"<> a ex:Thing ; ex:p [ {listed} ] .")
    refused(server.editor.deposit(f"<> {listed} ."), 422)
    number = uuid4().int % 10**9
    server.editor.create(f'<> a ex:Listed ; ex:id "0{number}"^^xsd:int .')
    server.editor.create(f"<> a ex:Listed ; ex:id {number} .")
    refused(server.editor.deposit(f'<> a ex:Listed ; ex:id "0{number}"^^xsd:int .'), 422)


def test_of_racing_writes_one_wins(server, listed):
    clients = [server.client(name) for name in ("editor", "curator") * 4]
    with ThreadPoolExecutor(len(clients)) as pool:
        answers = pool.map(lambda client: client.deposit(f"<> {listed} ."), clients)
    assert sorted(answer.status_code for answer in answers) == [201] + [422] * 7


@pytest.mark.parametrize("padding", [0, 210])
def test_an_import_brings_no_twins(server, listed, padding):
    between = "".join(f"<{fresh_iri()}> a ex:Thing ." for _ in range(padding))
    text = f"<{fresh_iri()}> {listed} . {between} <{fresh_iri()}> {listed} ."
    refused(server.editor.import_(text), 422, "Nothing was imported.")
    report = ok(server.curator.import_(text, invalid="skip", status="released")).json()
    assert (report["created"], len(report["skipped"])) == (padding + 1, 1)
    refused(server.editor.import_(f"<{fresh_iri()}> {listed} .", transform="true"), 422)


@pytest.mark.parametrize("role", ["editor", "curator"])
def test_a_hidden_twin_tells_nothing_and_is_caught_when_the_second_would_be_public(server, elsewhere, listed, role):
    first = elsewhere.create(f"<> {listed} .", **elsewhere.params)
    second, third = (getattr(server, role).deposit(f"<> {listed} .", dry_run=dry) for dry in ("true", "false"))
    assert warned_of(second) == warned_of(third) == []
    mine = third.json()["uri"]
    ok(getattr(server, role).push(mine, "submit"))
    elsewhere.release(first)
    refused(server.curator.push(mine, "release"), 422, first)
    ok(server.curator.push(mine, "revise"))
    refused(getattr(server, role).push(mine, "submit"), 422, first)


def test_a_hidden_property_of_a_public_resource_is_no_twin_for_outsiders(server, shapes, elsewhere):
    shapes("ex:S sh:targetSubjectsOf ex:hush ; sh:path (ex:hush [ sh:inversePath ex:hush ]) ; sh:maxCount 1 .")
    ok(server.admin.put_rdf("/ontologies/hush", "ex:hush app:inPropertyGroup app:PropertyGroup_AdminData ."))
    elsewhere.publish('<> a ex:Thing ; ex:hush "7" .', **elsewhere.params)
    refused(server.admin.deposit('<> a ex:Thing ; ex:hush "7" .'), 422)
    assert warned_of(server.curator.deposit('<> a ex:Thing ; ex:hush "7" .')) == []


def test_a_number_that_only_a_pending_edit_gives_up_cannot_be_released_again(server, listed):
    first = server.curator.publish(f"<> {listed} .")
    ok(server.curator.write("replace", first, insert=f'<> a ex:Listed ; ex:id "{uuid4()}" .'))
    second = server.curator.create(f"<> {listed} .")
    ok(server.curator.push(second, "submit"))
    refused(server.curator.push(second, "release"), 422)
    server.curator.release(first)
    ok(server.curator.push(second, "release"))


def test_a_surrogate_is_no_twin_of_its_origin(server, listed):
    origin = server.curator.publish(f"<> {listed} .")
    server.curator.publish(f"<> a ex:Listed ; qk:origin <{origin}> .")
    ok(server.curator.update(origin, insert="<> ex:n 1 ."))


@pytest.mark.parametrize("way", AUTHORS)
def test_a_change_that_breaks_others_names_those_that_the_writer_may_read(server, shapes, writer, elsewhere, way):
    shapes(AUTHORS[way])
    person = server.curator.publish("<> a ex:Person .")
    book = f"<> a ex:Book ; ex:author <{person}> ."
    near, submitted = server.editor.create(book), server.editor.create(book)
    public, hidden = elsewhere.publish(book, **elsewhere.params), elsewhere.create(book, **elsewhere.params)
    server.editor.create(f"<> a ex:Book ; ex:cites <{person}> .")
    ok(server.editor.push(submitted, "submit"))
    assert warned_of(writer.update(person, insert='<> rdfs:label "Ana" .')) == []
    readable = [near, submitted, public, *([hidden] if writer is server.admin else [])]
    assert warned_of(writer.write("replace", person, insert="<> a ex:Rock .")) == sorted(readable)
    assert warned_of(writer.write("replace", person, insert="<> a ex:Stone .")) == []
    refused(server.editor.push(near, "submit"), 422, "Person")
    refused(server.curator.push(submitted, "release"), 422, "Person")
    ok(server.editor.write("replace", near, insert="<> a ex:Book ."))
    server.curator.release(near)


KNOCK_ONS = {
    # What A must meet, what it and B say, and what B says next.
    "an inverse count": ("sh:path [ sh:inversePath ex:p ] ; sh:maxCount 0", "", "", "ex:p A"),
    "an inverse link that goes": ("sh:path [ sh:inversePath ex:p ] ; sh:minCount 1", "", "ex:p A", ""),
    "a longer path": (
        "sh:path (ex:p [ sh:zeroOrMorePath ex:q ] ex:n) ; sh:maxInclusive 1",
        "ex:p B",
        "",
        "ex:q [ ex:n 2 ]",
    ),
    "a negation": ("sh:path ex:p ; sh:not [ sh:class ex:Rock ]", "ex:p B", "", "a ex:Rock"),
    "a closed shape": ("sh:path ex:p ; sh:closed true ; sh:ignoredProperties (rdf:type)", "ex:p B", "", "ex:n 1"),
    "a query": (
        f'sh:sparql [ sh:select "SELECT $this {{ $this <{EX}p> ?b FILTER NOT EXISTS {{ ?b <{EX}n> 1 }} }}" ]',
        *("ex:p B", "ex:n 1", "ex:n 2"),
    ),
}


@pytest.mark.parametrize("by_import", [False, True])
@pytest.mark.parametrize("case", KNOCK_ONS)
def test_each_kind_of_dependence_is_warned_of(server, shapes, case, by_import):
    a, b = fresh_iri(), fresh_iri()
    rule, of_a, before, after = (part.replace(" A", f" <{a}>").replace(" B", f" <{b}>") for part in KNOCK_ONS[case])
    shapes(f"ex:S sh:targetNode <{a}> ; {rule} .")
    ok(server.editor.import_(f"<{a}> a ex:Thing ; {of_a} . <{b}> a ex:Thing ; {before} ."))
    text = f"<{b}> a ex:Thing ; {after} ."
    answer = (
        server.editor.import_(text, duplicate="replace")
        if by_import
        else server.editor.write("replace", b, insert=text)
    )
    assert warned_of(answer) == [a]


def test_deleting_what_others_need_is_warned_of(server, shapes):
    shapes(AUTHORS["as a value"])
    person = server.editor.create("<> a ex:Person .")
    book = server.editor.create(f"<> a ex:Book ; ex:author <{person}> .")
    assert warned_of(server.editor.write("delete", person)) == [book]


def test_withdrawing_warns_of_what_other_workspaces_lose(server, shapes, elsewhere):
    shapes(AUTHORS["as a value"])
    person = server.curator.publish("<> a ex:Person .")
    book = f"<> a ex:Book ; ex:author <{person}> ."
    server.curator.publish(book)
    far = elsewhere.publish(book, **elsewhere.params)
    assert warned_of(server.curator.push(person, "withdraw", comment="Left.")) == [far]


def test_readers_and_the_public_learn_nothing_by_trying_a_write(server, listed):
    first = server.editor.create(f"<> {listed} .")
    for client, status in ((server.reader, 403), (server.anonymous, 401)):
        assert first not in str(refused(client.deposit(f"<> {listed} .", dry_run="true"), status))


def test_a_path_reaches_what_the_ontologies_say(server, shapes):
    ok(server.admin.put_rdf("/ontologies/colours", "ex:red ex:scheme ex:Colours . ex:sour ex:scheme ex:Tastes ."))
    shapes("ex:S sh:targetSubjectsOf ex:colour ; sh:path (ex:colour ex:scheme) ; sh:hasValue ex:Colours .")
    server.editor.create("<> a ex:Thing ; ex:colour ex:red .")
    refused(server.editor.deposit("<> a ex:Thing ; ex:colour ex:sour ."), 422)
