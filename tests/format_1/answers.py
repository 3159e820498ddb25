"""Puts questions to a server, and gives its answers in a form that can be stored and compared.

A question is a caller and an address, such as `reader /versions?uri=…`. An answer is a dictionary with `status` and
`body`, and with `etag` and `location` where the response has them.
"""

import gzip
import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

import pyoxigraph
from pyoxigraph import RdfFormat

BASE_URL = "https://repo.example.org"
FOLDER = Path(__file__).parent
RECORDING = FOLDER / "answers.json.gz"

_ORDERED_TABLES = ("/members", "/versions", "/harvest")


def iri(name):
    return f"{BASE_URL}/i/{name}"


def address(path, **arguments):
    """Escapes no more than it must, since people read questions in a diff."""
    return f"{path}?{urlencode(arguments, safe=':/?*<>{}(),')}" if arguments else path


def read_recording():
    return json.loads(gzip.decompress(RECORDING.read_bytes()))


def log_in(server, credentials):
    """A client for each caller. `credentials` has the headers that each sends."""
    return {caller: server.client(headers=headers) for caller, headers in credentials.items()}


def ask_all(clients, questions):
    """`questions` maps each question to its recorded answer, or to None. Added columns and keys are left out."""

    def ask(question):
        caller, target = question.split(" ", 1)
        response = clients[caller].get(target)
        recorded_body = (questions[question] or {}).get("body")
        names = {"etag", "location"}.intersection(questions[question] or response.headers)
        headers = {name: response.headers[name] for name in sorted(names) if name in response.headers}
        return {"status": response.status_code, **headers, "body": _body(response, recorded_body)}

    with ThreadPoolExecutor(3) as pool:
        return dict(zip(questions, pool.map(ask, questions), strict=True))


def _body(response, recorded):
    path, media_type = response.url.path, response.headers.get("Content-Type", "").partition(";")[0]
    if media_type == "application/problem+json":
        # The wording of a refusal is not stored data. That of a 410 is: it has the date and the curator's comment.
        return _recorded_keys(response.json(), recorded) if response.status_code == 410 else None
    if path.startswith(("/files/", "/streams/")):
        return {"type": response.headers.get("Content-Type"), "bytes": response.content.decode("latin-1")}
    if path == "/oai":
        return re.sub("<responseDate>.*?</responseDate>", "", response.text).split("\n")
    if media_type == "application/sparql-results+json":
        return _table(response.json(), recorded, is_ordered=path in _ORDERED_TABLES)
    if media_type in ("text/turtle", "application/n-quads"):
        return sorted(map(str, pyoxigraph.parse(response.content, RdfFormat.from_media_type(media_type))))
    if path == "/search":
        return sorted(hit["uri"] for hit in response.json()["hits"])
    if media_type == "application/json":
        return _recorded_keys(response.json(), recorded)
    return response.text


def _table(results, recorded, is_ordered):
    columns = results["head"]["vars"]
    if isinstance(recorded, dict) and "columns" in recorded:
        columns = [name for name in recorded["columns"] if name in columns]
    rows = [
        " | ".join(_cell(row[name]) if name in row else "" for name in columns)
        for row in results["results"]["bindings"]
    ]
    return {"columns": columns, "rows": rows if is_ordered else sorted(rows)}


def _cell(cell):
    if cell["type"] == "uri":
        return f"<{cell['value']}>"
    if cell["type"] == "bnode":
        return f"_:{cell['value']}"
    datatype = pyoxigraph.NamedNode(cell["datatype"]) if "datatype" in cell else None
    return str(pyoxigraph.Literal(cell["value"], datatype=datatype, language=cell.get("xml:lang")))


def _recorded_keys(found, recorded):
    """Narrows an object, or each object of a list. Inner objects stay whole, since a key there is data, as in roles."""
    if isinstance(found, list) and isinstance(recorded, list) and recorded:
        return [_recorded_keys(entry, recorded[0]) for entry in found]
    if isinstance(found, dict) and isinstance(recorded, dict) and recorded:
        return {key: value for key, value in found.items() if key in recorded}
    return found
