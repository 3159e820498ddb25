"""Random updates leave what plain Oxigraph leaves, with each resource as a graph, or are refused with a reason."""

from random import Random
from uuid import uuid4

import pytest
from pyoxigraph import DefaultGraph, Quad, Store

from harness import PREFIXES, canonical, content, ok, turtle
from updating.generating import Generator

REASONS = (
    "resource of its own",
    "is a part of",
    "rdf:type",
    "blank node",
    "links to this node",
    "DROP GRAPH",
    "parent",
    "from which statement",
)


class Plain:
    """The default graph has all statements. For each operation, they are also put in their resources' graphs."""

    def __init__(self, statements):
        self._store = Store()
        self._store.extend(Quad(*statement) for statement in statements)

    def update(self, prologue, operations):
        store = self._store
        for operation in operations:
            store.update(f"""{prologue}
                INSERT {{ GRAPH ?r {{ ?s ?p ?o }} }}
                WHERE {{ ?r a ns:Thing ; (ns:has|ns:list|rdf:rest)* ?s . ?s ?p ?o }}""")
            before = self._in_graphs()
            store.update(prologue + operation)
            after = self._in_graphs()
            for statement in before - after:
                store.remove(Quad(*statement))
            store.extend(Quad(*statement) for statement in after - before)
            store.update("DROP NAMED")

    def statements(self):
        return {quad.triple for quad in self._store}

    def _in_graphs(self):
        return {quad.triple for quad in self._store if quad.graph_name != DefaultGraph()}


def in_normal_form(statements):
    return canonical(Plain(statements).statements())


def try_seed(server, seed):
    """Whether the update was accepted."""
    generator, namespace = Generator(seed), f"http://example.org/{uuid4().hex}/"
    prefix, workspace = f"PREFIX ns: <{namespace}> ", server.workspace()
    site = " ".join(generator.site().values())
    ok(server.admin.import_(prefix + site, workspace=workspace))
    update, plain = generator.update(), Plain(turtle(prefix + site))
    response = server.admin.sparql_update(prefix + update, workspace=workspace)
    if response.is_success:
        plain.update(PREFIXES + prefix, update.split(" ;\n"))
    else:
        assert response.status_code in (409, 422), (seed, update, response.text)
        assert any(reason in response.text for reason in REASONS), (seed, update, response.text)
    resources = server.admin.harvest(workspace=workspace)[0]
    left = content(statement for statements in resources.values() for statement in statements or ())
    assert in_normal_form(left) == canonical(plain.statements()), (seed, site, update)
    for change in response.json().get("resources", ()):
        assert change["version"] == (2 if change["outcome"] == "changed" else 1), (seed, update)
    return response.is_success


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)], ids=str)
def test_random_updates_leave_what_oxigraph_leaves(server, seeds, long):
    accepted = [try_seed(server, seed) for seed in (range(seeds.start * 20, seeds.stop * 20) if long else seeds)]
    assert sum(accepted) > 0.7 * len(accepted)


@pytest.mark.slow
def test_a_damaged_update_is_refused_unless_oxigraph_reads_it_too(server):
    random, signs = Random(1), [*"{}()[]<>\"'.;,?$^|/*+!#\\:@_~\n\x00é", "<<", "GRAPH", "WHERE", "a", '"""', "{|", "1e"]
    prefix = f"PREFIX ns: <http://example.org/{uuid4().hex}/> "
    ok(server.admin.import_(prefix + " ".join(Generator(0).site().values())))
    unreadable = 0
    for seed in range(1500):
        text = Generator(seed).update()
        for _ in range(random.choice([1, 1, 2, 5])):
            at = random.randrange(len(text))
            text = text[:at] + random.choice(["", *signs]) + text[at + random.choice([0, 0, 1, 3, 20]) :]
        response = server.admin.sparql_update(prefix + text, dry_run="true")
        assert response.status_code in (200, 400, 404, 409, 413, 422), (text, response.text)
        try:
            Store().update(PREFIXES + prefix + text, base_iri=f"{server.url}/")
        except SyntaxError:
            unreadable += 1
            assert not response.is_success, text
        except RuntimeError:
            pass  # It has read the text, and lacks a graph or a function.
        else:
            assert "cannot be read" not in response.text or "RDF 1.2" in response.text, (text, response.text)
    assert unreadable > 500
