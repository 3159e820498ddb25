"""A workspace of one test, to send sheets to and to see what became of them."""

from harness import content, ok, term, values
from spreadsheets.files import rows_of, sheet_of


class Desk:
    def __init__(self, server, public=False):
        self.server = server
        self.workspace = server.workspace(public=public)
        self.client = server.admin

    def send(self, sheet, /, type_="ex:Device", name="lab.csv", **arguments):
        """`sheet` is a file's content, or its rows."""
        if isinstance(sheet, list):
            sheet = sheet_of(sheet, name.rpartition(".")[2])
        arguments = {"workspace": self.workspace, **({"type": term(type_)} if type_ else {}), **arguments}
        return self.client.post("/import", params=arguments, files={"file": (name, sheet)})

    def take(self, *sheet, **arguments):
        return ok(self.send(*sheet, **arguments)).json()

    def counts(self, *sheet, **arguments):
        report = self.take(*sheet, **arguments)
        return report["created"], report["replaced"], report["unchanged"]

    def create(self, text):
        return self.client.create(text, workspace=self.workspace)

    def uris(self, name):
        graph = f"{self.server.url}/workspaces/{self.workspace}"
        query = f'SELECT ?s {{ ?s qk:workspace <{graph}> ; rdfs:label ?name FILTER (str(?name) = "{name}") }}'
        return [row["s"] for row in self.client.select(query)]

    def read(self, name):
        (uri,) = self.uris(name)
        return content(self.client.read(uri))

    def values(self, name, property_):
        return values(self.read(name), property_)

    def version(self, uri):
        return int(values(self.client.read(uri), "qk:version")[0])

    def download(self, format="csv", client=None, **arguments):
        arguments = {"workspace": self.workspace, "format": format, **arguments}
        return ok((client or self.client).get("/search", params=arguments)).content

    def downloaded_rows(self, **arguments):
        headings, *rows = rows_of(self.download(**arguments), "csv")
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def send_back(self, rows, name="lab.csv", **arguments):
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        sheet = [headings, *([row.get(heading, "") for heading in headings] for row in rows)]
        return self.send(sheet, None, name, **{"duplicate": "replace", **arguments})


def messages(report):
    return " ".join(warning["message"] for warning in report["warnings"])
