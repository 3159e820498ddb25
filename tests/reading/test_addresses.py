"""Each IRI that the site mints answers at its address, and tells no more than the caller may read."""

import re

import pytest

from harness import ok, refused, term, triples, turtle, values

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
FORMATS = [{}, BROWSER]


def answer(client, path, headers, name):
    """All of an answer that could tell two names apart, with the name taken out."""
    response = client.get(path.format(name), headers=headers)
    return response.status_code, response.text.replace(name, "NAME")


def blank_node_with(client, marker):
    return client.select(f'SELECT ?node {{ ?node ex:n "{marker}" }}')[0]["node"]


def test_the_user_and_the_workspace_that_a_resource_names_describe_themselves(server):
    statements = server.anonymous.read(server.curator.publish())
    (user,), (workspace,) = values(statements, "qk:createdBy"), values(statements, "qk:workspace")
    assert values(triples(ok(server.anonymous.get(user)).content), "rdfs:label") == ["curator"]
    assert triples(ok(server.anonymous.get(workspace)).content) == turtle(
        f'<{workspace}> a qk:Workspace ; rdfs:label "Default workspace" .'
    )
    assert values(triples(ok(server.anonymous.get(f"{workspace}/published")).content), "dcterms:isPartOf") == [
        workspace
    ]
    page = ok(server.anonymous.get(workspace, headers=BROWSER)).text
    ok(server.anonymous.get(re.search(r'href="(/ui/search\?workspace=default)"', page)[1]))


@pytest.mark.parametrize("headers", FORMATS)
@pytest.mark.parametrize("path", ["/users/{}", "/users/{}/2"])
def test_a_users_address_is_the_same_whether_or_not_the_account_exists(server, path, headers):
    status, text = answer(server.anonymous, path, headers, "curator")
    assert (status, text) == answer(server.anonymous, path, headers, "nobody")
    assert (status, path.format("NAME") in text) == (200, True)


@pytest.mark.parametrize("path", ["/users/a%20b", "/users/ana/1", "/users/ana/x", "/.well-known/genid/a%20%3E"])
def test_an_address_that_the_site_would_never_mint_is_not_found(server, path):
    refused(server.anonymous.get(path), 404)


@pytest.mark.parametrize("headers", FORMATS)
@pytest.mark.parametrize("path", ["/workspaces/{}", "/workspaces/{}/published"])
def test_a_private_workspace_looks_to_outsiders_like_one_that_does_not_exist(server, path, headers):
    private = server.workspace(public=False)
    assert answer(server.anonymous, path, headers, private) == answer(server.anonymous, path, headers, "missing")
    assert answer(server.editor, path, {}, private) == answer(server.editor, path, {}, "missing")
    assert [
        client.get(path.format(private), headers=headers).status_code for client in (server.editor, server.admin)
    ] == [404, 200]


def test_a_blank_nodes_name_leads_to_its_resource_only_for_those_who_see_the_node(server):
    uri = server.curator.publish('<> a ex:Thing ; ex:p [ ex:n "shown" ] ; ex:secret [ ex:n "hidden" ] .')
    ok(server.curator.update(uri, insert='<> ex:q [ ex:n "pending" ] .'))
    server.curator.create('<> a ex:Thing ; ex:p [ ex:n "draft" ] .')
    shown = server.anonymous.get(blank_node_with(server.reader, "shown"), params={"format": "jsonld"})
    assert (shown.status_code, shown.headers["Location"]) == (303, f"{uri}?format=jsonld")
    for marker in ("hidden", "pending", "draft"):
        node = blank_node_with(server.reader, marker)
        path, label = "/.well-known/genid/{}", node.rpartition("/")[2]
        assert answer(server.anonymous, path, {}, label) == answer(server.anonymous, path, {}, "b0123")
        ok(server.reader.get(node), 303)
    server.curator.release(uri)
    server.curator.withdraw(uri)
    refused(server.anonymous.get(blank_node_with(server.reader, "shown")), 404)


def test_a_blank_node_that_a_surrogate_inherits_leads_to_the_surrogate(server):
    origin = server.curator.publish('<> a ex:Thing ; ex:p [ ex:p [ ex:n "inherited" ] ] .')
    surrogate = server.curator.create(f"<> a ex:Thing ; qk:origin <{origin}> .")
    node = server.reader.select(f"SELECT ?node {{ <{surrogate}> ex:p/ex:p ?node }}")[0]["node"]
    assert server.reader.get(node).headers["Location"] == surrogate
    refused(server.anonymous.get(node), 404)


def test_a_blank_node_of_an_ontology_leads_to_that_ontology(server):
    ok(server.admin.put_rdf("/ontologies/restricted", 'ex:Narrow rdfs:subClassOf [ ex:n "restriction" ] .'))
    response = server.anonymous.get(blank_node_with(server.anonymous, "restriction"))
    assert response.headers["Location"] == f"{server.url}/ontologies/restricted"


def test_the_vocabularys_page_has_an_anchor_for_each_term(server):
    subjects = {statement.subject.value for statement in triples(ok(server.anonymous.get("/ns")).content)}
    own = {iri.removeprefix(term("qk:")) for iri in subjects if iri.startswith(term("qk:"))}
    page = ok(server.anonymous.get("/ns", headers=BROWSER)).text
    assert "modifiedBy" in own <= set(re.findall(r' id="([^"]+)"', page))
    assert "When this version was written." in page


@pytest.mark.parametrize("folder", ["ontologies", "shapes"])
def test_a_term_minted_in_a_document_is_on_its_first_page_and_no_document_is_too_much(server, folder):
    many = " ".join(f"ex:Class{number} a owl:Class ." for number in range(300))
    text = f"""{many} <#Own> rdfs:label "<b>Own</b>" ; ex:see <javascript:alert(1)> ; ex:p _:loop, ({" 1" * 500}) .
               _:loop ex:p _:loop ."""
    ok(server.admin.put_rdf(f"/{folder}/large", text))
    first, second = (
        ok(server.anonymous.get(f"/{folder}/large", params={"offset": offset}, headers=BROWSER)).text
        for offset in (0, 200)
    )
    assert 'id="Own"' in first
    assert "&lt;b&gt;Own" in first
    assert 'href="javascript' not in first
    assert len(set(re.findall(r'id="http://example.org/Class\d+"', first + second))) == 300
