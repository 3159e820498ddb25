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
    def parameter(name: str, place: str, required: bool) -> dict[str, Any]:
        schema = {"type": "string", **source["arguments"][name]}
        about, place = schema.pop("about"), schema.pop("in", place)
        return {
            "name": name.partition("@")[0],
            "in": place,
            "required": required,
            "description": about,
            "schema": schema,
        }

    def content(kind: str) -> dict[str, Any]:
        body = source["bodies"][kind]
        return {media_type: {"schema": body.get("schema", {})} for media_type in body["types"]}

    parameters = [parameter(name, "path", True) for name in re.findall(r"{(\w+)}", path)]
    parameters += [
        parameter(name.rstrip("!"), "query", name.endswith("!")) for name in operation.get("arguments", "").split()
    ]
    answer = {"content": content(operation["gives"])} if "gives" in operation else {}
    statuses = operation.get("status", "200" if answer else "204").split()
    responses = {
        status: {"description": HTTPStatus(int(status)).phrase, **(answer if status < "204" or status == "206" else {})}
        for status in statuses
    }
    return {
        "summary": operation["does"],
        "parameters": parameters,
        **({"requestBody": {"content": content(operation["takes"])}} if "takes" in operation else {}),
        "responses": {**responses, "default": {"$ref": "#/components/responses/Problem"}},
    }
