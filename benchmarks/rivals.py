"""How each server is asked for the same thing."""

import json
from abc import ABC, abstractmethod
from urllib.parse import urlencode

from benchmarks import data
from benchmarks.servers import Server
from benchmarks.timing import Call

JSON = "application/sparql-results+json"
TURTLE = {"Content-Type": "text/turtle"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


class Rival(ABC):
    sparql = "/sparql?"

    def __init__(self, server: Server) -> None:
        self.server = server

    @abstractmethod
    def creator(self) -> Call: ...

    @abstractmethod
    def reader(self) -> Call: ...

    def publisher(self) -> Call:
        """Writes what anonymous queries see."""
        return self.creator()

    def asker(self, query: str) -> Call:
        client = self.server.client()
        return lambda number: client.send("GET", self.address_of(query, number), headers={"Accept": JSON})

    def rows(self, query: str, number: int) -> list[list[str]]:
        answer = json.loads(self.server.client().send("GET", self.address_of(query, number), headers={"Accept": JSON}))
        return sorted([row[name]["value"] for name in sorted(row)] for row in answer["results"]["bindings"])

    def address_of(self, query: str, number: int = 0) -> str:
        filled = query.replace("$this", f"<{data.iri(number)}>").replace("$topic", f'"topic {number % 200}"')
        return self.sparql + urlencode({"query": data.PREFIXES + filled})


class Quadkeep(Rival):
    def creator(self) -> Call:
        client = self.server.client("editor")
        return lambda number: client.send(
            "POST", f"/update?workspace={data.workspace(number)}", data.triples(number).encode(), TURTLE
        )

    def publisher(self) -> Call:
        client = self.server.client("admin")
        return lambda number: client.send(
            "POST", f"/import?status=released&workspace={data.workspace(number)}", data.triples(number).encode(), TURTLE
        )

    def reader(self) -> Call:
        client = self.server.client("reader")
        return lambda number: client.send("GET", f"/i/r{number}", headers={"Accept": "text/turtle"})


class Oxigraph(Rival):
    sparql = "/query?union-default-graph&"
    update, graph_store = "/update", "/store"

    def creator(self) -> Call:
        client, headers = self.server.client(), {"Content-Type": "application/sparql-update"}
        return lambda number: client.send(
            "POST",
            self.update,
            f"INSERT DATA {{ GRAPH <{data.iri(number)}> {{ {data.triples(number)} }} }}".encode(),
            headers,
        )

    def reader(self) -> Call:
        client = self.server.client()
        return lambda number: client.send(
            "GET", f"{self.graph_store}?graph={data.iri(number)}", headers={"Accept": "text/turtle"}
        )


class Virtuoso(Oxigraph):
    sparql = "/sparql?"
    update, graph_store = "/sparql", "/sparql-graph-crud"
