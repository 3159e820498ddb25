"""JSON-LD as people write it, and the statements that come of it."""

import json
from uuid import uuid4

from harness.answers import ok
from harness.rdf import content, turtle

SCHEMA = "https://schema.org"
JSON_LD = {"Content-Type": "application/ld+json"}


def crate_context(version="1.1"):
    return f"https://w3id.org/ro/crate/{version}/context"


def dataset(context=SCHEMA, **entries):
    return {"@context": context, "@type": "Dataset", **entries}


def crate(title, version="1.1", *more, context=None):
    return {
        "@context": context or crate_context(version),
        "@graph": [
            {
                "@id": "ro-crate-metadata.jsonld" if version == "1.0" else "ro-crate-metadata.json",
                "@type": "CreativeWork",
                "conformsTo": {"@id": f"https://w3id.org/ro/crate/{version}"},
                "about": {"@id": "./"},
            },
            {
                "@id": "./",
                "@type": "Dataset",
                "name": title,
                "author": {"@id": "#alice"},
                "hasPart": [{"@id": "data/x y.csv"}],
            },
            {"@id": "#alice", "@type": "Person", "name": "Alice Okafor"},
            {"@id": "data/x%20y.csv", "@type": "File", "encodingFormat": "text/csv"},
            *more,
        ],
    }


def fresh_word():
    return f"w{uuid4().hex}"


def send(client, path, document, **arguments):
    return client.post(path, params=arguments, content=json.dumps(document, indent=1), headers=JSON_LD)


def assert_says(client, uri, text):
    """The resource has just the statements of the Turtle, in which `s:` is schema.org."""
    assert content(client.read(uri)) == turtle(f"PREFIX s: <http://schema.org/> {text}", base=uri)


def created(client, document, **arguments):
    return ok(send(client, "/update", document, **arguments), 201).json()["uri"]
