"""Updates beside what no resource holds: what surrogates inherit, and what ontologies say."""

import re
from uuid import uuid4

import pytest

from harness import PREFIXES, TURTLE, ok, refused, values

RECORD = 'qk:record [ a qk:MetadataRecord ; qk:name "%s" ; ex:note "%s" ]'


@pytest.fixture
def surrogate(server):
    origin = server.admin.publish(f'<> a ex:Thing ; rdfs:label "Origin" ; ex:n 1.50 ; {RECORD % ("funding", "old")} .')
    return server.admin.create(f"<> a ex:Thing ; qk:origin <{origin}> .")


def hint_in(problem):
    return re.search(r"add (FILTER .*)\.$", problem["violations"][0]["message"])[1]


@pytest.mark.parametrize(("added", "record"), [('ex:note "n"', "default"), (RECORD % ("funding", "new"), "funding")])
def test_adding_to_a_surrogate_cannot_hide_what_it_inherits(server, surrogate, added, record):
    admin, statement = server.admin, f"<{surrogate}> {added} ."
    before = admin.read(surrogate)
    refused(admin.sparql_update(f"INSERT DATA {{ {statement} }}"), 422, surrogate, f"/resource/records/{record}")
    merge = admin.post("/store", params={"graph": surrogate}, content=PREFIXES + statement, headers=TURTLE)
    refused(merge, 422, f"/resource/records/{record}")
    assert admin.read(surrogate) == before


def test_a_surrogate_takes_what_hides_nothing(server, surrogate):
    admin = server.admin
    ok(admin.post("/store", params={"graph": surrogate}, content=admin.fetch(surrogate).content))
    for added in ("a ex:Other", RECORD % ("course", "new"), 'rdfs:label "Origin" ; ex:n 1.50, 2', "ex:n 3"):
        ok(admin.sparql_update(f"INSERT DATA {{ <{surrogate}> {added} }}"))
    statements = admin.read(surrogate)
    assert sorted(values(statements, "ex:n")) == ["1.50", "2", "3"]
    assert (sorted(values(statements, "ex:note")), values(statements, "qk:version")) == (["new", "old"], ["5"])


@pytest.mark.parametrize("change", ["DELETE { ?s OWN ?o }", "INSERT { ?s ex:copy ?o }"])
def test_the_advice_on_an_inherited_part_works(server, change):
    own = f"ex:p{uuid4().hex}"
    origin = server.admin.publish(f"<> a ex:Thing ; ex:part [ a ex:Part ; {own} 1 ] .")
    surrogate = server.admin.create(f"<> a ex:Thing ; qk:origin <{origin}> .")
    update = f"{change.replace('OWN', own)} WHERE {{ ?s {own} ?o %s }}"
    problem = refused(server.admin.sparql_update(update % ""), 422, surrogate, "inherits")
    answer = ok(server.admin.sparql_update(update % hint_in(problem))).json()
    assert [each["uri"] for each in answer["resources"]] == [origin]


@pytest.mark.parametrize("change", ["DELETE { ?s ex:n ?o }", "INSERT { ?s ex:copy ?o }"])
def test_an_inherited_blank_node_is_not_passed_over(server, change):
    own = f"ex:p{uuid4().hex}"
    origin = server.admin.publish(f"<> a ex:Thing ; {own} [ ex:n 1 ] .")
    server.admin.create(f"<> a ex:Thing ; qk:origin <{origin}> .")
    update = f"{change} WHERE {{ ?r {own} ?s . ?s ex:n ?o %s }}"
    problem = refused(server.admin.sparql_update(update % ""), 422, "inherits")
    answer = ok(server.admin.sparql_update(update % hint_in(problem))).json()
    assert [each["uri"] for each in answer["resources"]] == [origin]


def test_the_advice_on_ontologies_leaves_no_part_out(server):
    own = f"ex:p{uuid4().hex}"
    ok(server.admin.put_rdf("/ontologies/labelled", f"ex:Labelled a owl:Class ; {own} 0 ."))
    uri = server.admin.create(f"<> a ex:Thing ; {own} 1 ; ex:part [ a ex:Part ; {own} 2 ], [ {own} 3 ] .")
    update = f"""INSERT DATA {{ <{uri}> {own} 4 }} ;
                 DELETE {{ ?s {own} ?o }} INSERT {{ ?s ex:renamed ?o }} WHERE {{ ?s {own} ?o %s }}"""
    problem = refused(server.admin.sparql_update(update % ""), 422, "ontology")
    ok(server.admin.sparql_update(update % hint_in(problem)))
    assert sorted(values(server.admin.read(uri), "ex:renamed")) == ["1", "2", "3", "4"]
