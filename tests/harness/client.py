"""An HTTP client with a method for each thing that a user does."""

import threading
from collections import defaultdict

import httpx
import pyoxigraph
from pyoxigraph import RdfFormat

from harness.answers import column, ok, rows
from harness.rdf import PREFIXES, TURTLE, triples, values


class ConnectionsByThread(httpx.BaseTransport):
    """Lets threads share a client. In httpx's own pool, one thread can close a connection that another has taken up."""

    def __init__(self):
        self._pools = defaultdict(lambda: httpx.HTTPTransport(verify=False))

    def handle_request(self, request):
        return self._pools[threading.get_ident()].handle_request(request)

    def close(self):
        for pool in list(self._pools.values()):
            pool.close()


class Client(httpx.Client):
    def deposit(self, text, **arguments):
        return self.post("/update", params=arguments, content=PREFIXES + text, headers=TURTLE)

    def create(self, text="<> a ex:Thing .", **arguments):
        return ok(self.deposit(text, **arguments), 201).json()["uri"]

    def token(self, uri):
        return column(self.post("/update", data={"action": "gettoken", "uri": uri}), "token")[0]

    def write(self, action, uri, **arguments):
        rdf = {name: PREFIXES + arguments[name] for name in ("insert", "delete") if name in arguments}
        token = arguments.get("token") or self.token(uri)
        return self.post("/update", data={**arguments, **rdf, "action": action, "uri": uri, "token": token})

    def update(self, uri, **arguments):
        return self.write("update", uri, **arguments)

    def push(self, uri, transition, **arguments):
        return self.post("/workflow/push", data={"uri": uri, "transition": transition, **arguments})

    def release(self, uri):
        ok(self.push(uri, "submit"))
        ok(self.push(uri, "release"))
        return uri

    def publish(self, text="<> a ex:Thing .", **arguments):
        return self.release(self.create(text, **arguments))

    def withdraw(self, uri):
        ok(self.push(uri, "withdraw", comment="No longer held."))

    def fetch(self, uri, headers=None, **arguments):
        return self.get("/resource", params={"uri": uri, **arguments}, headers=headers)

    def read(self, uri, **arguments):
        return triples(ok(self.fetch(uri, **arguments)).content)

    def sparql(self, query, headers=None, **arguments):
        return self.post("/sparql", data={"query": PREFIXES + query, **arguments}, headers=headers)

    def sparql_update(self, text, headers=None, **arguments):
        headers = {"Content-Type": "application/sparql-update", **(headers or {})}
        return self.post("/sparql", params=arguments, content=PREFIXES + text, headers=headers)

    def select(self, query, **arguments):
        return rows(self.sparql(query, **arguments))

    def ask(self, pattern, **arguments):
        return ok(self.sparql(f"ASK {{ {pattern} }}", **arguments)).json()["boolean"]

    def put_rdf(self, path, text, **arguments):
        return self.put(path, params=arguments, content=PREFIXES + text, headers=TURTLE)

    def import_(self, text, **arguments):
        return self.post("/import", params=arguments, content=PREFIXES + text, headers=TURTLE)

    def model(self, terms="qk:primaryType qk:Item"):
        return self.publish(f"<> a qk:ContentModel, sh:NodeShape ; {terms} .")

    def modelled(self, model, more="", **arguments):
        return self.create(f"<> a ex:Thing ; qk:contentModel <{model}> ; {more} .", **arguments)

    def upload(self, uri, name, content, media_type="text/plain", folder="files", headers=None, **arguments):
        headers = {
            "Content-Type": media_type,
            "If-Match": self.part(uri, "properties").headers.get("ETag", "*"),
            **(headers or {}),
        }
        return self.put(f"/{folder}/{name}", params={"uri": uri, **arguments}, content=content, headers=headers)

    def download(self, uri, name, folder="files", headers=None, **arguments):
        return self.get(f"/{folder}/{name}", params={"uri": uri, **arguments}, headers=headers)

    def part(self, uri, part, **arguments):
        return self.get(f"/resource/{part}", params={"uri": uri, **arguments})

    def read_part(self, uri, part, **arguments):
        return triples(ok(self.part(uri, part, **arguments)).content)

    def add(self, uri, *members, **arguments):
        return self.post("/members", data={"uri": uri, "member": list(members), **arguments})

    def remove(self, uri, *members):
        return self.delete("/members", params={"uri": uri, "member": list(members)})

    def members(self, uri, **arguments):
        return column(self.get("/members", params={"uri": uri, **arguments}), "member")

    def status(self, uri):
        return values(self.read_part(uri, "properties"), "repo:hasWorkflowState")[0].rpartition("_")[2]

    def search(self, text="", **arguments):
        return ok(self.get("/search", params={"q": text, **arguments})).json()

    def found(self, text="", **arguments):
        return [hit["uri"] for hit in self.search(text, **arguments)["hits"]]

    def terms(self, text="", **arguments):
        return ok(self.get("/terms", params={"q": text, **arguments})).json()["terms"]

    def harvest(self, **arguments):
        """Each resource's statements, or None for a removal, from all pages; and the mark for the next harvest."""
        response = ok(self.get("/harvest", params={"format": "application/n-quads", **arguments}))
        mark, found = response.headers["X-Precise-Last-Modified"], {}
        while True:
            page = defaultdict(set)
            for quad in pyoxigraph.parse(response.content, RdfFormat.N_QUADS):
                page[quad.graph_name.value].add(quad.triple)
            assert not page.keys() & found.keys()
            for iri, statements in page.items():
                found[iri] = None if values(statements, "repo:isDeleted") else statements
            if "next" not in response.links:
                return found, mark
            response = ok(self.get(response.links["next"]["url"]))
            assert response.headers["X-Precise-Last-Modified"] == mark

    def mark(self):
        return ok(self.get("/harvest", params={"from": "9999-01-01"})).headers["X-Precise-Last-Modified"]

    def changes(self, mark, **arguments):
        return self.harvest(after=mark, **arguments)[0]
