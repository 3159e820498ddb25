"""Expands `api.toml` into an OpenAPI description."""

import re
import tomllib
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import Any

from quadkeep import __version__

_PROBLEM = {
    "description": "An RFC 9457 problem document.",
    "content": {"application/problem+json": {"schema": {"type": "object", "required": ["title", "status", "detail"]}}},
}


@cache
def description() -> dict[str, Any]:
    source = tomllib.loads(Path(__file__).with_name("api.toml").read_text(encoding="utf-8"))
    paths: dict[str, dict[str, Any]] = {}
    for tag, operations in source["operations"].items():
        for route, operation in operations.items():
            methods, path = route.split()
            for method in methods.split(","):
                paths.setdefault(path, {})[method.lower()] = {"tags": [tag], **_operation(path, operation, source)}
    schemes = {"password": {"type": "http", "scheme": "basic"}, "key": {"type": "http", "scheme": "bearer"}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Quadkeep", "version": __version__, "description": source["description"]},
        "security": [{}, {"password": []}, {"key": []}],
        "paths": paths,
        "components": {"securitySchemes": schemes, "responses": {"Problem": _PROBLEM}},
    }


def _operation(path: str, operation: dict[str, str], source: dict[str, Any]) -> dict[str, Any]:
    parameters = [_parameter(name, "path", source, required=True) for name in re.findall(r"{(\w+)}", path)]
    for name in operation.get("arguments", "").split():
        parameters.append(_parameter(name.rstrip("!"), "query", source, required=name.endswith("!")))
    expanded: dict[str, Any] = {"summary": operation["does"], "parameters": parameters}
    if "takes" in operation:
        expanded["requestBody"] = {"content": _content(operation["takes"], source)}
    expanded["responses"] = _responses(operation, source)
    return expanded


def _parameter(name: str, default_location: str, source: dict[str, Any], *, required: bool) -> dict[str, Any]:
    schema = {"type": "string", **source["arguments"][name]}
    about = schema.pop("about")
    location = schema.pop("in", default_location)
    return {
        "name": name.partition("@")[0],
        "in": location,
        "required": required,
        "description": about,
        "schema": schema,
    }


def _responses(operation: dict[str, str], source: dict[str, Any]) -> dict[str, Any]:
    has_body = "gives" in operation
    responses: dict[str, Any] = {}
    for status in operation.get("status", "200" if has_body else "204").split():
        responses[status] = {"description": HTTPStatus(int(status)).phrase}
        if has_body and (int(status) < 204 or int(status) == 206):
            responses[status]["content"] = _content(operation["gives"], source)
    responses["default"] = {"$ref": "#/components/responses/Problem"}
    return responses


def _content(kind: str, source: dict[str, Any]) -> dict[str, Any]:
    body = source["bodies"][kind]
    return {media_type: {"schema": body.get("schema", {})} for media_type in body["types"]}
