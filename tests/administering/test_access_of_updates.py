"""An update shows and copies nothing that its caller may not read, and changes nothing that they may not."""

import pytest

from administering.test_access import MEMBERS, ROLES, assert_no_leak, world
from harness import fresh_iri, ok, slow_cases, term

__all__ = ["world"]

ANY_ROLE = [ROLES[1], ROLES[2], *slow_cases(*ROLES[3:])]


def own_relation(client, world):
    """Anyone who is logged in may write one, so it is where each role can try to copy to."""
    says = f'rdf:subject <{world.released}> ; rdf:predicate qk:taggedWith ; rdf:object "{fresh_iri()}"'
    return client.create(f"<> a qk:Relation ; {says} .")


@pytest.mark.parametrize("role", ANY_ROLE)
def test_where_using_and_with_copy_only_what_the_caller_may_read(server, world, role):
    client = getattr(server, role)
    target = own_relation(client, world)
    graphs = [row["g"] for row in server.admin.select("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }", view="all")]
    assert {term("repo:NG_Metadata"), term("qk:NG_History"), world.private, world.draft} <= set(graphs)
    copy = f"INSERT {{ GRAPH <{target}> {{ <{target}> ex:copy ?text }} }}"
    spell = "BIND (CONCAT(STR(?s), ' ', STR(?o)) AS ?text)"
    every = f"?s ?p ?o {spell}"
    in_each = " UNION ".join(f"{{ GRAPH <{graph}> {{ {every} }} }}" for graph in graphs)
    resources = list(vars(world).values())
    updates = [
        f"{copy} WHERE {{ {every} }}",
        f"{copy} WHERE {{ GRAPH ?g {{ ?s ?p ?o }} {spell} }}",
        f"{copy} WHERE {{ {in_each} }}",
        f"{copy} {' '.join(f'USING <{graph}>' for graph in graphs)} WHERE {{ {every} }}",
        f"{copy} {' '.join(f'USING NAMED <{graph}>' for graph in graphs)} WHERE {{ {in_each} }}",
        *(f"WITH <{graph}> {copy} WHERE {{ {every} }}" for graph in (*resources, term("qk:NG_History"))),
        *(f"{copy} WHERE {{ GRAPH <{graph}> {{ {every} }} }}" for graph in resources),
    ]
    # After an earlier operation, WHERE runs on a copy of the statements, which must be no wider.
    earlier = f"INSERT DATA {{ <{target}> ex:n 1 }} ; "
    seen = ""
    for update in [*updates, *(earlier + update for update in updates)]:
        response = client.sparql_update(update, dry_run="true")
        assert response.status_code == 200 or "as two requests" in response.text, response.text
        assert_no_leak(role, response, *([] if response.is_success else graphs))
        seen += response.text
    assert_no_leak(role, ok(client.sparql_update(updates[0], dry_run="true", **{"using-graph-uri": graphs})))
    assert ("public 3" in seen, f"{MEMBERS} value" in seen) == (True, role != "outsider")
    ok(client.sparql_update(updates[0]))
    assert_no_leak(role, ok(client.fetch(target)))
    ok(client.sparql_update(f"DROP GRAPH <{target}>"))


def test_what_an_outsider_may_not_know_of_looks_like_what_does_not_exist(server, world):
    client, nothing = server.outsider, fresh_iri()
    updates = [
        "DROP GRAPH <IRI>",
        "CREATE GRAPH <IRI>",
        "DELETE DATA { <IRI> a ex:Thing, ex:Part }",
        "DELETE WHERE { <IRI> ?p ?o }",
        "WITH <IRI> DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }",
        "INSERT DATA { <IRI> ex:n 1 }",
    ]
    for update in updates:
        absent = client.sparql_update(update.replace("IRI", nothing), workspace="elsewhere", dry_run="true")
        for uri in set(vars(world).values()) - {world.released}:
            response = client.sparql_update(update.replace("IRI", uri), workspace="elsewhere", dry_run="true")
            # Whoever tries to create a resource learns that its IRI is taken, by any route.
            is_taken = update.startswith("INSERT") and response.status_code == 409
            assert is_taken or response.text.replace(uri, nothing) == absent.text, (update, uri)
            assert_no_leak("outsider", response, uri)


def test_a_guess_at_a_hidden_or_pending_value_gets_the_same_answer_right_or_wrong(server, world):
    for verb in ("DELETE", "INSERT"):
        for name, value in (("ex:secret", f"{MEMBERS} value"), ("ex:n", f"{MEMBERS} pending")):
            right, wrong = (
                server.outsider.sparql_update(f'{verb} DATA {{ <{world.released}> {name} "{guess}" }}')
                for guess in (value, "wrong")
            )
            assert (right.status_code, right.text) == (wrong.status_code, wrong.text)
            assert right.status_code == (200 if verb == "DELETE" else 403)
