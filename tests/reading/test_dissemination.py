"""Reading one resource, its versions and its page."""

from hashlib import sha256

import pytest

from harness import PROVENANCE, column, ok, refused, rows, term, triples, values


def test_a_resource_comes_with_its_provenance_under_each_address(server):
    uri = server.curator.publish()
    got = triples(ok(server.anonymous.get(uri)).content)
    assert [each.value for each in PROVENANCE - {each.predicate for each in got}] == [term("qk:pid")]
    assert values(got, "qk:workspace") == [f"{server.url}/workspaces/default"]
    assert got == server.anonymous.read(uri)
    assert got == triples(server.anonymous.get(uri.replace("/i/", "/repository/i/")).content)


@pytest.mark.parametrize(
    ("accept", "format", "answer"),
    [
        ("*/*", None, "text/turtle"),
        ("application/rdf+xml;q=0.5, application/ld+json", None, "application/ld+json"),
        ("text/turtle;q=0, application/*", None, "application/n-triples"),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", None, "text/html"),
        ("text/html", "application/trig", "application/trig"),
        ("application/x-turtle", None, "text/turtle"),
        ("image/png", None, "application/problem+json"),
    ],
)
def test_format_beats_accept(server, accept, format, answer):
    response = server.editor.fetch(server.editor.create(), {"Accept": accept}, format=format)
    assert response.headers["Content-Type"].partition(";")[0] == answer


@pytest.mark.parametrize("statement", ['ex:p "\\u0001"', "<http://example.org/1> 1"])
def test_what_xml_cannot_spell_is_refused_and_not_mangled(server, statement):
    uri = server.editor.create(f"<> a ex:Thing ; {statement} .")
    refused(server.editor.fetch(uri, format="application/rdf+xml"), 406, "another format")


def test_conditional_requests_get_304(server):
    uri = server.curator.publish()
    first = ok(server.anonymous.fetch(uri))
    assert {"Accept", "Authorization"} <= set(first.headers["Vary"].split(", "))
    ok(server.anonymous.fetch(uri, {"If-None-Match": first.headers["ETag"]}), 304)
    ok(server.anonymous.fetch(uri, {"If-Modified-Since": first.headers["Last-Modified"]}), 304)
    ok(server.anonymous.fetch(uri, {"If-None-Match": first.headers["ETag"]}, format="application/trig"), 200)
    ok(server.curator.update(uri, insert="<> ex:n 1 ."))
    server.curator.release(uri)
    ok(server.anonymous.fetch(uri, {"If-None-Match": first.headers["ETag"]}), 200)


def test_nothing_that_the_public_sees_moves_when_a_draft_does(server):
    uri = server.curator.publish("<> a ex:Thing ; ex:p [ ex:n 1 ] .")

    def seen():
        responses = [server.anonymous.fetch(uri), server.anonymous.fetch(uri, format="text/html")]
        responses += [server.anonymous.get(path, params={"uri": uri}) for path in ("/versions", "/harvest")]
        responses.append(server.anonymous.sparql("SELECT * { ?s ?p ?o } ORDER BY ?s ?p ?o"))
        return [(ok(each).text, {**each.headers, "date": ""}) for each in responses]

    before = seen()
    ok(server.editor.update(uri, delete="<> ex:p repo:MatchAnything .", insert="<> ex:n 2 ."))
    ok(server.editor.post("/workflow/claim", data={"uri": uri}))
    ok(server.editor.push(uri, "submit"))
    server.editor.create()
    assert seen() == before


def test_the_public_reads_the_versions_that_were_released_and_members_read_all(server):
    uri = server.editor.create("<> a ex:Thing ; ex:n 1 .")
    for number in (2, 3, 4):
        ok(server.editor.write("replace", uri, insert=f"<> a ex:Thing ; ex:n {number} ."))
        if number < 4:
            server.curator.release(uri)
    assert [server.anonymous.fetch(uri, version=n).status_code for n in range(1, 6)] == [404, 200, 200, 404, 404]
    assert [values(server.reader.read(uri, version=n), "ex:n") for n in range(1, 5)] == [["1"], ["2"], ["3"], ["4"]]
    assert values(server.reader.read(uri, version=2), "repo:hasWorkflowState") == [term("repo:WFS_Published")]
    assert column(server.anonymous.get("/versions", params={"uri": uri}), "version") == ["2", "2", "3", "3"]
    first = rows(server.reader.get("/versions", params={"uri": uri}))[0]
    lines = [f"<{term('rdf:type')}> <{term('ex:Thing')}>", f'<{term("ex:n")}> "1"^^<{term("xsd:integer")}>']
    document = "".join(f"<{uri}> {line} .\n" for line in lines)
    assert (first["agent"], first["sha256"]) == (f"{server.url}/users/editor", sha256(document.encode()).hexdigest())


def test_the_page_shows_labels_and_parts_and_keeps_text_as_text(server):
    linked = server.curator.publish('<> a ex:Thing ; rdfs:label "The neighbour" .')
    draft = server.curator.create('<> a ex:Thing ; rdfs:label "A draft\'s label" .')
    uri = server.curator.publish(
        f"""<> a ex:Thing ; rdfs:label "<script>alert(1)</script>" ;
            ex:link <javascript:alert(1)>, <{linked}>, <{draft}> ;
            ex:p [ a ex:Part ; rdfs:label "The part" ] ; ex:list ( {" ".join(f'"item {n}"' for n in range(1500))} ) ."""
    )
    page = ok(server.anonymous.fetch(uri, format="text/html")).text
    for shown in ("&lt;script&gt;", "The neighbour", "The part", "item 1499"):
        assert shown in page
    for absent in ("<script>", 'href="javascript', "A draft"):
        assert absent not in page


def test_a_browser_gets_a_page_for_an_error(server):
    response = ok(server.anonymous.get("/i/<b>none", headers={"Accept": "text/html"}), 404)
    assert response.headers["Content-Type"].startswith("text/html")
    assert "<b>" not in response.text


def test_a_wrong_method_is_a_problem_that_names_the_right_one(server):
    response = server.anonymous.get("/update")
    refused(response, 405)
    assert "POST" in response.headers["Allow"]
