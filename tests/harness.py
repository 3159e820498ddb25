"""A real `quadkeep serve` process, and clients that speak to it as users do."""

import re
import socket
import subprocess
import sys
import time
from collections import defaultdict
from os import environ
from pathlib import Path
from uuid import uuid4

import httpx
import pyoxigraph
from pyoxigraph import NamedNode, RdfFormat

ADMIN_PASSWORD = "admin-secret"
NAMESPACES = {
    "app": "http://eagle-i.org/ont/app/1.0/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dcterms": "http://purl.org/dc/terms/",
    "ex": "http://example.org/",
    "obo": "http://purl.obolibrary.org/obo/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "qk": "https://w3id.org/quadkeep/ns#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "repo": "http://eagle-i.org/ont/repo/1.0/",
    "sh": "http://www.w3.org/ns/shacl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
PREFIXES = "".join(f"PREFIX {name}: <{iri}> " for name, iri in NAMESPACES.items())
TURTLE = {"Content-Type": "text/turtle"}
ONTOLOGY = """
ex:Part app:inClassGroup app:ClassGroup_embedded_class . ex:SubPart rdfs:subClassOf ex:Part .
ex:secret app:inPropertyGroup app:PropertyGroup_AdminData . ex:subSecret rdfs:subPropertyOf ex:secret .
ex:SubThing rdfs:subClassOf ex:Thing .
"""


def term(name):
    prefix, _, local = name.partition(":")
    return NAMESPACES[prefix] + local


def fresh_iri():
    return f"http://example.org/r/{uuid4().hex}"


def triples(text, format=RdfFormat.TURTLE, base=None):
    return {quad.triple for quad in pyoxigraph.parse(text, format, base_iri=base)}


def turtle(text, base=None):
    return triples(PREFIXES + text, base=base)


_MAINTAINED = ("qk:created", "qk:createdBy", "qk:modified", "qk:modifiedBy", "qk:version", "qk:workspace")
PROVENANCE = {NamedNode(term(name)) for name in (*_MAINTAINED, "qk:pid", "repo:hasWorkflowState")}


def content(statements):
    return {each for each in statements if each.predicate not in PROVENANCE}


def canonical(statements):
    dataset = pyoxigraph.Dataset(pyoxigraph.Quad(*each) for each in statements)
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def values(statements, name):
    return sorted(each.object.value for each in statements if each.predicate.value == term(name))


def ok(response, status=None):
    assert response.status_code == status if status else response.is_success, (response.status_code, response.text)
    return response


def refused(response, status, *words):
    """Holds the response to be a problem document with that status, which has each of the words."""
    assert response.status_code == status, (response.status_code, response.text)
    assert response.headers["Content-Type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    for word in words:
        assert word in str(problem), problem
    return problem


def rows(response):
    return [{name: cell["value"] for name, cell in row.items()} for row in ok(response).json()["results"]["bindings"]]


def column(response, name):
    return [row[name] for row in rows(response)]


def quadkeep(*arguments, **options):
    command = [sys.executable, "-m", "quadkeep", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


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

    def harvest(self, **arguments):
        """Each resource's statements, or None for a removal, from all pages; and the mark for the next harvest."""
        response = ok(self.get("/harvest", params={"format": "application/n-quads", **arguments}))
        mark, found = response.headers["X-Precise-Last-Modified"], {}
        while True:
            page = defaultdict(set)
            for quad in pyoxigraph.parse(response.content, RdfFormat.N_QUADS):
                page[quad.graph_name.value].add(quad.triple)
            assert not page.keys() & found.keys()
            found |= {iri: None if values(each, "repo:isDeleted") else each for iri, each in page.items()}
            if "next" not in response.links:
                return found, mark
            response = ok(self.get(response.links["next"]["url"]))
            assert response.headers["X-Precise-Last-Modified"] == mark

    def mark(self):
        return ok(self.get("/harvest", params={"from": "9999-01-01"})).headers["X-Precise-Last-Modified"]

    def changes(self, mark, **arguments):
        return self.harvest(after=mark, **arguments)[0]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.02)


class Helper:
    """A server of another project, such as `oxigraph serve`, on a loopback port."""

    def __init__(self, *command):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = [
            str(Path(sys.executable).with_name(command[0])),
            *(str(each).format(port=self.port) for each in command[1:]),
        ]
        self.start()

    @classmethod
    def oxigraph(cls, folder):
        # Each query leaves a thread asleep for the whole timeout, so a longer one runs an import out of threads.
        return cls("oxigraph", "serve", "--location", folder, "--bind", "127.0.0.1:{port}", "--timeout-s", 5)

    def start(self):
        self.process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(self._listens)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Server:
    on_remote_engine = False
    """Set by pytest's --engine=remote. Each server then gets an `oxigraph serve` of its own."""

    def __init__(self, data, *flags, program=("-m", "quadkeep"), log=None, **settings):
        self.data, self.log = Path(data), log
        self._clients = []
        self.engine = Helper.oxigraph(f"{data}-engine") if self.on_remote_engine else None
        settings = {
            "admin_password": ADMIN_PASSWORD,
            "log_requests": False,
            **({"store": self.engine.url} if self.engine else {}),
            **settings,
        }
        self._environment = environ | {f"QUADKEEP_{name.upper()}": str(value) for name, value in settings.items()}
        self._command = [sys.executable, *program, "serve", "--data", str(data), *flags]
        self.start()

    def start(self):
        command = [*self._command, "--port", "0"]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=self.log, text=True, env=self._environment
        )
        self.output = ""
        for line in self.process.stdout:
            self.output += line
            if address := re.search(r"serving .* at (http://[\d.:]+)", line):
                self.url = address[1]
                break
        else:
            raise AssertionError(f"The server did not start: {self.output}")
        self.anonymous = self.client()
        self.admin = self.client("admin", ADMIN_PASSWORD)

    def stop(self, kill=False):
        for client in self._clients:
            client.close()
        self.process.kill() if kill else self.process.terminate()
        self.process.wait(timeout=30)
        self.process.stdout.close()

    def close(self):
        self.stop()
        if self.engine:
            self.engine.stop()

    def restart(self, kill=False):
        self.stop(kill)
        self.start()

    def client(self, name=None, password=None, **options):
        login = name and (name, password or f"{name}-secret")
        self._clients.append(
            Client(base_url=self.url, auth=login, timeout=120, trust_env=False, verify=False, **options)
        )
        return self._clients[-1]

    def user(self, name=None, **roles):
        name = name or f"user-{uuid4().hex[:8]}"
        ok(self.admin.put(f"/admin/users/{name}", json={"password": f"{name}-secret", "roles": roles}))
        client = self.client(name)
        client.name = name
        return client

    def workspace(self, name=None, public=True):
        name = name or f"space{uuid4().hex[:8]}"
        ok(self.admin.put(f"/admin/workspaces/{name}", json={"public": public}))
        return name

    def furnish(self):
        """Adds the small test ontology, and a user of each role in the workspace `default`."""
        ok(self.admin.put_rdf("/ontologies/test", ONTOLOGY))
        self.reader, self.editor, self.curator = (
            self.user(role, default=role) for role in ("reader", "editor", "curator")
        )
        return self

    def problems(self):
        return ok(self.admin.post("/admin/verify")).json()["problems"]

    def snapshot(self):
        """Every quad in the store but for edit tokens, to show that a refused request changed nothing."""
        query = "SELECT * { GRAPH ?g { ?s ?p ?o } FILTER (?g != qk:NG_Ontology && ?g != qk:NG_Documents) }"
        lines = ok(self.admin.sparql(query, view="all", format="tsv")).text.splitlines()
        return {line for line in lines if "quadkeep/ns#token" not in line}


def pdf(*lines):
    """A one-page PDF with these lines of text."""
    stream = "BT /F1 13 Tf 20 TL 60 780 Td " + " ".join(f"({line}) '" for line in lines) + " ET"
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 4 0 R"
        " /Resources << /Font << /F1 5 0 R >> >> >>",
        f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ]
    text, table = "%PDF-1.4\n", "xref\n0 6\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    return f"{text}{table}trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{len(text)}\n%%EOF\n".encode()
