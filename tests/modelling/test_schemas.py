"""Ontologies and shapes."""

import pytest

from harness import canonical, column, fresh_iri, ok, refused, term, triples, turtle, values


@pytest.fixture
def load(server):
    """Loads documents that last for one test."""
    paths = set()

    def load(path, text, **arguments):
        paths.add(path)
        return server.admin.put_rdf(path, text, **arguments)

    yield load
    for path in paths:
        server.admin.delete(path)


def shape(constraints, target="sh:targetClass ex:Thing"):
    return f"ex:Shape a sh:NodeShape ; {target} ; {constraints} ."


@pytest.mark.parametrize("folder", ["ontologies", "shapes"])
def test_a_document_is_stored_listed_replaced_and_removed(server, folder):
    path, text = f"/{folder}/mine", 'ex:a ex:n "01"^^xsd:int, [ ex:n 1 ] ; owl:imports <http://127.0.0.1:1/never> .'
    ok(server.admin.put_rdf(path, "ex:a ex:n 0 ."), 201)
    ok(server.admin.put_rdf(path, text), 200)
    assert canonical(triples(server.anonymous.get(path).content)) == canonical(turtle(text))
    assert "mine" in column(server.anonymous.get(f"/{folder}"), "name")
    ok(server.admin.delete(path))
    refused(server.anonymous.get(path), 404, "mine")
    assert not server.anonymous.ask("ex:a ?p ?o")


def test_a_statement_in_two_ontologies_counts_once_and_stays_while_one_has_it(server, load):
    ok(load("/ontologies/one", "ex:twice ex:n 1.0 ."))
    ok(load("/ontologies/two", "ex:twice ex:n 1.00 ."))
    assert len(server.anonymous.select("SELECT * { ex:twice ?p ?o }")) == 1
    ok(server.admin.delete("/ontologies/one"))
    assert server.anonymous.ask("ex:twice ex:n 1.0")


def test_a_violation_has_its_node_path_value_and_message_and_subclasses_count(server, load):
    ok(load("/shapes/s", shape('sh:property [ sh:path ex:n ; sh:maxInclusive 5 ; sh:message "Five at most." ]')))
    uri = fresh_iri()
    (violation,) = refused(server.editor.deposit(f"<{uri}> a ex:SubThing ; ex:n 4, 6 ."), 422)["violations"]
    assert [violation[key] for key in ("node", "path", "value", "message")] == [uri, term("ex:n"), "6", "Five at most."]
    ok(server.admin.delete("/shapes/s"))
    server.editor.create(f"<{uri}> a ex:SubThing ; ex:n 4, 6 .")


def test_a_warning_is_returned_and_does_not_refuse(server, load):
    ok(load("/shapes/s", shape("sh:property [ sh:path ex:n ; sh:minCount 1 ; sh:severity sh:Warning ]")))
    (warning,) = ok(server.editor.deposit("<> a ex:Thing ."), 201).json()["warnings"]
    assert (warning["severity"], warning["path"]) == ("Warning", term("ex:n"))


@pytest.mark.parametrize(
    ("target", "bad"),
    [
        ("sh:targetClass ex:Part", "ex:p [ a ex:SubPart ; ex:n 9 ]"),
        ("sh:targetSubjectsOf ex:n", "ex:p [ ex:n 9 ]"),
        ("sh:targetNode ex:named", "ex:p ex:named . ex:named a ex:Part ; ex:n 9"),
    ],
)
def test_shapes_reach_the_resources_own_nodes_and_no_others(server, load, target, bad):
    elsewhere = server.editor.create("<> a ex:Thing ; ex:n 9 .")
    ok(load("/shapes/s", shape("sh:property [ sh:path ex:n ; sh:maxInclusive 5 ]", target)))
    refused(server.editor.deposit(f"<> a ex:Thing ; {bad} ."), 422)
    server.editor.create(f"<> a ex:Thing ; ex:p <{elsewhere}> .")


def test_the_objects_of_a_property_are_targets_in_the_resource_and_outside_it(server, load):
    elsewhere = server.editor.create("<> a ex:Thing ; ex:n 9 .")
    ok(load("/shapes/s", shape("sh:property [ sh:path ex:n ; sh:maxInclusive 5 ]", "sh:targetObjectsOf ex:p")))
    refused(server.editor.deposit("<> a ex:Thing ; ex:p [ ex:n 9 ] ."), 422)
    refused(server.editor.deposit(f"<> a ex:Thing ; ex:p <{elsewhere}> ."), 422)
    server.editor.create(f"<> a ex:Thing ; ex:q <{elsewhere}> .")


def test_an_ill_typed_literal_is_not_mended_before_it_is_checked(server, load):
    ok(load("/shapes/s", shape("sh:property [ sh:path ex:b ; sh:datatype xsd:boolean ]")))
    assert (
        refused(server.editor.deposit('<> a ex:Thing ; ex:b "yes"^^xsd:boolean .'), 422)["violations"][0]["value"]
        == "yes"
    )


def test_shapes_see_as_much_of_linked_resources_as_the_writer_may_read(server, load):
    public, private = server.workspace(), server.workspace(public=False)
    end = server.admin.publish('<> a ex:Lab ; ex:n 1 ; ex:secret "the secret" .', workspace=public)
    seen, unseen = (server.admin.publish(f"<> a ex:Lab ; ex:p <{end}> .", workspace=each) for each in (public, private))
    constraints = """sh:property [ sh:path ex:lab ; sh:class ex:Lab ], [ sh:path ( ex:lab ex:p ex:n ) ; sh:hasValue 1 ],
                                 [ sh:path ( ex:lab ex:p ex:secret ) ; sh:datatype xsd:integer ]"""
    ok(load("/shapes/s", shape(constraints)))
    server.editor.create(f"<> a ex:Thing ; ex:lab <{seen}> .")
    refused(server.admin.deposit(f"<> a ex:Thing ; ex:lab <{seen}> ."), 422, "the secret")
    uri, missing = fresh_iri(), fresh_iri()
    problems = [server.editor.deposit(f"<{uri}> a ex:Thing ; ex:lab <{link}> .").text for link in (unseen, missing)]
    assert problems[0].replace(unseen, missing) == problems[1]


def test_inverse_paths_and_sparql_constraints_see_linked_resources(server, load):
    uri = fresh_iri()
    parent = server.editor.create(f"<> a ex:Lab ; ex:child <{uri}> ; ex:n 1 .")
    query = f"SELECT $this WHERE {{ $this <{term('ex:n')}> ?n ; <{term('ex:parent')}>/<{term('ex:n')}> ?n }}"
    constraints = f'''sh:property [ sh:path [ sh:inversePath ex:child ] ; sh:minCount 1 ] ;
                      sh:sparql [ sh:select "{query}" ; sh:message "The same as its parent." ]'''
    assert ok(load("/shapes/s", shape(constraints))).json()["warnings"] == []
    refused(server.editor.deposit(f"<> a ex:Thing ; ex:parent <{parent}> ."), 422, "^")
    refused(
        server.editor.deposit(f"<{uri}> a ex:Thing ; ex:parent <{parent}> ; ex:n 1 ."), 422, "The same as its parent."
    )
    server.editor.create(f"<{uri}> a ex:Thing ; ex:parent <{parent}> ; ex:n 2 .")


FAULTS = {
    "sh:property [ sh:path ex:a ; sh:mincount 1 ]": "Did you mean sh:minCount",
    'sh:property [ sh:path ex:a ; sh:minCount "one" ]': "minCount",
    "sh:property [ sh:minCount 1 ]": "path",
    "sh:property ex:Undefined": "Undefined",
    'sh:property [ sh:path ex:a ; sh:pattern "(" ]': "Ill-formed",
    'sh:property [ sh:path "text" ; sh:minCount 1 ]': "Ill-formed",
    'sh:property [ sh:path ex:n ; sh:not [ sh:minLength "x" ] ]': "minLength",
    'sh:property [ sh:path ex:n ; sh:xone ( [ sh:minLength "x" ] [ sh:minLength 1 ] ) ]': "minLength",
    'sh:property [ sh:path ex:n ; sh:or "no list" ]': "Ill-formed",
    'sh:property [ sh:path ex:a ; sh:sparql [ sh:select "SELECT nonsense" ] ]': "Ill-formed",
    'sh:property [ sh:path ex:a ; sh:sparql [ sh:select "SELECT $this {SERVICE?s{$this ?p ?o}}" ] ]': "SERVICE",
    "sh:property [ sh:path ex:n ; sh:and () ]": "empty list",
    "sh:rule [ a sh:TripleRule ]": "no effect",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_shape_is_named_and_the_others_still_apply(server, load, fault):
    text = shape(f"{fault} ; sh:property [ sh:path ex:n ; sh:minCount 1 ]")
    refused(load("/shapes/s", text, strict="true"), 422, FAULTS[fault])
    refused(server.admin.get("/shapes/s"), 404)
    assert FAULTS[fault] in str(ok(load("/shapes/s", text)).json()["warnings"])
    refused(server.editor.deposit("<> a ex:Thing ."), 422, term("ex:n"))
    server.editor.create("<> a ex:Thing ; ex:n 1 .")


def test_hiding_and_showing_a_property_republishes_at_once(server, load):
    text = '<> a ex:Thing ; ex:p [ ex:phone "555" ] ; ex:subPhone [ a ex:Part ; ex:n "behind" ] .'
    uri, untouched = server.curator.publish(text), server.curator.publish()
    ok(server.curator.write("replace", uri, insert="<> a ex:Thing ."))
    public, mark = server.anonymous, server.anonymous.mark()
    shown = public.read(uri)
    hiding = (
        "ex:phone app:inPropertyGroup app:PropertyGroup_ContactInformation . ex:subPhone rdfs:subPropertyOf ex:phone ."
    )
    ok(load("/ontologies/hiding", hiding))
    assert values(public.read(uri), "ex:phone") == values(public.read(uri), "ex:n") == []
    assert not public.ask('{ ?s ?p "555" } UNION { ?s ?p "behind" }')
    assert server.reader.ask('?s ?p "behind"')
    changes, mark = public.harvest(after=mark)
    assert changes == {uri: public.read(uri)}
    assert untouched not in changes
    ok(server.admin.delete("/ontologies/hiding"))
    assert public.changes(mark) == {uri: shown}
    assert len(server.reader.select('SELECT * { ?s ?p "555" }')) == 1


def test_the_repositorys_own_vocabulary_is_served(server):
    assert term("qk:modifiedBy") in {each.subject.value for each in triples(ok(server.anonymous.get("/ns")).content)}


@pytest.mark.parametrize(
    ("datatype", "good", "bad"),
    [
        ("decimal", ["1.", "-.5"], ["INF", "1e3", "1_0.5", "NaN"]),
        ("date", ["-0044-03-15", "12021-03-15", "2021-03-15Z"], ["2021-03-15T10:00:00", "2021-W11-1", "2021-02-30"]),
    ],
)
def test_datatypes_are_judged_by_xsds_spelling(server, load, datatype, good, bad):
    ok(load("/shapes/s", shape(f"sh:property [ sh:path ex:n ; sh:datatype xsd:{datatype} ]")))
    literals = ", ".join(f'"{text}"^^xsd:{datatype}' for text in good + bad)
    problem = refused(server.editor.deposit(f"<> a ex:Thing ; ex:n {literals} ."), 422)
    assert sorted(each["value"] for each in problem["violations"]) == sorted(bad)
