"""Expands `api.toml` and the files in `api/` into an OpenAPI description."""

import json
import re
import shlex
import tomllib
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from quadkeep import __version__

_Table = dict[str, Any]

_DEMO = "http://127.0.0.1:8080"
_FORM = "multipart/form-data"


@cache
def description() -> _Table:
    shared = _read("api.toml")
    groups = [_read(f"api/{name}.toml") for name in shared["groups"]]
    paths: dict[str, _Table] = {}
    for group in groups:
        for route, operation in group["operations"].items():
            methods, path = route.split()
            for place, method in enumerate(methods.split(",")):
                name = operation["id"] + (f"By{method.title()}" if place else "")
                expanded = {"tags": [group["name"]], "operationId": name, **_operation(method, path, operation, shared)}
                paths.setdefault(path, {})[method.lower()] = expanded
    problem = {"description": "A refusal.", "content": {"application/problem+json": {"schema": _reference("Problem")}}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Quadkeep", "version": __version__, "description": shared["description"]},
        "tags": [{"name": group["name"], "description": group["about"]} for group in groups],
        "security": [{}, {"password": []}, {"key": []}],
        "paths": paths,
        "components": {
            "schemas": _with_references(_read("api/schemas.toml")),
            "responses": {"Problem": problem},
            "securitySchemes": {
                "password": {"type": "http", "scheme": "basic"},
                "key": {"type": "http", "scheme": "bearer"},
            },
        },
    }


def _read(name: str) -> _Table:
    return tomllib.loads((Path(__file__).parent / name).read_text(encoding="utf-8"))


def _reference(schema: str) -> _Table:
    return {"$ref": f"#/components/schemas/{schema}"}


def _with_references(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_references(held) for key, held in value.items()}
    if isinstance(value, list):
        return [_with_references(item) for item in value]
    return _reference(value[1:]) if isinstance(value, str) and value.startswith("#") else value


def _operation(method: str, path: str, operation: _Table, shared: _Table) -> _Table:
    parameters = [_parameter(name, "path", shared, required=True) for name in re.findall(r"{(\w+)}", path)]
    for name in operation.get("arguments", "").split():
        parameters.append(_parameter(name.rstrip("!"), "query", shared, required=name.endswith("!")))
    by_name = {parameter["name"]: parameter for parameter in parameters}
    for name, value in operation.get("example", {}).items():
        by_name[name]["example"] = value
    expanded: _Table = {"summary": operation["does"], "description": operation["about"], "parameters": parameters}
    body_options: list[str] = []
    if "takes" in operation:
        content, sends = _content(operation["takes"], shared), operation["sends"]
        media_type = _media_type_of(sends, content)
        content[media_type]["example"] = sends
        expanded["requestBody"] = {"content": content}
        body_options = _curl_body(media_type, sends)
    expanded["responses"] = _responses(operation, shared)
    expanded["x-codeSamples"] = [{"lang": "Shell", "source": _curl(method, path, parameters, body_options)}]
    return expanded


def _parameter(name: str, default_location: str, shared: _Table, *, required: bool) -> _Table:
    schema = {"type": "string", **shared["arguments"][name]}
    about = schema.pop("about")
    location = schema.pop("in", default_location)
    return {
        "name": name.partition("@")[0],
        "in": location,
        "required": required,
        "description": about,
        "schema": schema,
    }


def _responses(operation: _Table, shared: _Table) -> _Table:
    has_body = "gives" in operation
    responses: _Table = {}
    for status in operation.get("status", "200" if has_body else "204").split():
        responses[status] = {"description": HTTPStatus(int(status)).phrase}
        if has_body and (int(status) < 204 or int(status) == 206):
            responses[status]["content"] = _content(operation["gives"], shared)
    responses["default"] = {"$ref": "#/components/responses/Problem"}
    return responses


def _content(kinds: str, shared: _Table) -> _Table:
    schemas: dict[str, list[_Table]] = {}
    for kind in kinds.split():
        for media_type, schema in shared["bodies"][kind].items():
            schemas.setdefault(media_type, []).append(_reference(schema))
    return {name: {"schema": found[0] if len(found) == 1 else {"anyOf": found}} for name, found in schemas.items()}


# The example as a command


def _media_type_of(sends: str | _Table, content: _Table) -> str:
    """The body's first, unless the example is JSON-LD."""
    return "application/ld+json" if isinstance(sends, dict) and "@context" in sends else next(iter(content))


def _curl(method: str, path: str, parameters: list[_Table], body_options: list[str]) -> str:
    query, headers = {}, []
    for parameter in parameters:
        name, value = parameter["name"], parameter.get("example")
        if value is None:
            continue
        if parameter["in"] == "path":
            path = path.replace(f"{{{name}}}", quote(str(value), safe="/:"))
        elif parameter["in"] == "header":
            headers += ["-H", f"{name}: {value}"]
        else:
            query[name] = json.dumps(value) if isinstance(value, bool) else value
    address = _DEMO + path + (f"?{urlencode(query, doseq=True, safe='/:')}" if query else "")
    verb = [] if method == "GET" else ["-X", method]
    return 'curl -u "admin:$ADMIN_PASSWORD" ' + shlex.join([*verb, address, *headers, *body_options])


def _curl_body(media_type: str, sends: Any) -> list[str]:
    if media_type == _FORM:
        return [option for text in sends["file"] for option in ("-F", f"file={json.dumps(text)};filename=example.ttl")]
    return [
        "-H",
        f"Content-Type: {media_type}",
        "--data-binary",
        sends if isinstance(sends, str) else json.dumps(sends),
    ]
