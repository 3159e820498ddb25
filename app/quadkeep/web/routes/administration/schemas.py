"""/ontologies, /shapes and /ns."""

from itertools import islice
from string import punctuation
from urllib.parse import quote

from flask import Blueprint, Response, jsonify

from quadkeep.model.schema import Folder
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.administration.schemas import Loaded
from quadkeep.web.answers.progress import job_response
from quadkeep.web.answers.responses import finding_json, rdf_response, table_response, tag_rdf
from quadkeep.web.pages.reading.documents import document_page, syntax_unless_page
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.preconditions import tag_of

routes = Blueprint("schemas", __name__)

_FOLDER = "/<any(ontologies, shapes):folder>"
_MAX_WARNING_HEADERS = 10
_MAX_EXAMPLES = 20


@routes.get("/ns")
def vocabulary() -> Response:
    statements = repository().schemas.vocabulary()
    if syntax := syntax_unless_page():
        return rdf_response(statements, syntax=syntax)
    return document_page("The Quadkeep vocabulary", statements, str(QK))


@routes.get(f"{_FOLDER}/", strict_slashes=False)
def listing(folder: str) -> Response:
    return table_response(repository().schemas.listing(Folder(folder)))


@routes.get(f"{_FOLDER}/<name>")
def get(folder: str, name: str) -> Response:
    document, syntax = repository().schemas.get(Folder(folder), name), syntax_unless_page()
    if syntax is None:
        kind = "ontology" if Folder(folder) is Folder.ONTOLOGIES else "shapes"
        namespace = repository().iris.address(f"/{folder}/{name}#")
        return document_page(f"The {kind} “{name}”", document.statements, namespace, loaded=document.stamp.at)
    response = rdf_response(document.statements, syntax=syntax)
    tag_rdf(response, tag_of(document.text.encode()), syntax)
    response.last_modified = document.stamp.at
    return response


@routes.put(f"{_FOLDER}/<name>")
@RouteOptions(dry_run=True)
def put(folder: str, name: str) -> tuple[Response, int]:
    given = arguments()
    strict, relations, dry_run = given.flag("strict"), given.optional_flag("relations"), given.flag("dry_run")
    loaded = repository().schemas.put(
        caller(), Folder(folder), name, given.document(), strict=strict, relations=relations, dry_run=dry_run
    )
    (document,) = loaded.documents
    answer = jsonify(name=name, statements=document.statements, **_outcome(loaded))
    return answer, 201 if document.is_new and not dry_run else 200


@routes.post(f"{_FOLDER}/", strict_slashes=False)
@RouteOptions(dry_run=True)
def load(folder: str) -> Response:
    def as_json(loaded: Loaded) -> dict[str, object]:
        documents = [
            {"name": document.name, "file": document.file, "statements": document.statements, "new": document.is_new}
            for document in loaded.documents
        ]
        return {"documents": documents, **_outcome(loaded)}

    given = arguments()
    strict, relations, dry_run = given.flag("strict"), given.optional_flag("relations"), given.flag("dry_run")
    job = repository().schemas.load(
        caller(), Folder(folder), given.uploads(), strict=strict, relations=relations, dry_run=dry_run
    )
    return job_response(job, as_json)


def _outcome(loaded: Loaded) -> dict[str, object]:
    outcome: dict[str, object] = {"warnings": [finding_json(warning) for warning in loaded.warnings]}
    if trial := loaded.trial:
        examples = [
            {"uri": iri.value, "violations": list(map(finding_json, found[:_MAX_EXAMPLES]))}
            for iri, found in islice(trial.failing.items(), _MAX_EXAMPLES)
        ]
        counts = {"checked": trial.checked, "failing": len(trial.failing), "failing_already": trial.failing_already}
        outcome |= {"dry_run": True, **counts, "examples": examples}
    return outcome


@routes.delete(f"{_FOLDER}/<name>")
def delete(folder: str, name: str) -> Response:
    response = Response(status=204)
    for warning in repository().schemas.delete(caller(), Folder(folder), name)[:_MAX_WARNING_HEADERS]:
        response.headers.add("Quadkeep-Warning", quote(str(warning), safe=punctuation + " "))
    return response
