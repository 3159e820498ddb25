"""The OpenAPI description is valid, says enough of each operation, and its examples work."""

import json
import re
import subprocess
from os import environ

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from harness import ADMIN_PASSWORD, ok

MADE_UP = {"resolveBlankNode": 404, "revokeKey": 404, "changePassword": 403}
"""These examples show a made-up id or password. Each has the status that it gets for that."""


@pytest.fixture(scope="module")
def description(demo):
    return ok(demo.anonymous.get("/openapi.json")).json()


def operations_of(description):
    return [(method, operation) for path in description["paths"].values() for method, operation in path.items()]


def validator(schema, description):
    return Draft202012Validator({**schema, "components": description["components"]})


@pytest.mark.slow
def test_the_description_is_valid_openapi(description):
    assert validate(description) is None


def test_each_operation_has_an_id_a_description_and_an_example(description):
    operations = [operation for _, operation in operations_of(description)]
    assert len({operation["operationId"] for operation in operations}) == len(operations) > 100
    for operation in operations:
        assert re.fullmatch("[a-z][A-Za-z]+", operation["operationId"])
        assert operation["description"].endswith(".")
        assert operation["x-codeSamples"][0]["source"].startswith("curl ")
        for parameter in operation["parameters"]:
            assert "example" in parameter or not parameter["required"], (operation["operationId"], parameter)
            if "example" in parameter:
                validator(parameter["schema"], description).validate(parameter["example"])
        if "requestBody" in operation:
            (body,) = [body for body in operation["requestBody"]["content"].values() if "example" in body]
            validator(body["schema"], description).validate(body["example"])


def test_each_shared_schema_is_described_and_used(description):
    schemas = description["components"]["schemas"]
    assert set(re.findall(r"#/components/schemas/(\w+)", json.dumps(description))) == schemas.keys()
    assert [name for name, schema in schemas.items() if not schema.get("description")] == []


@pytest.mark.slow
def test_each_example_works_on_the_demo_and_its_answer_fits_its_schema(start, description, tmp_path):
    server, answer = start("--demo"), tmp_path / "answer"
    adding_then_reading_then_removing = {"get": 1, "delete": 2}
    operations = sorted(operations_of(description), key=lambda pair: adding_then_reading_then_removing.get(pair[0], 0))
    operations.sort(key=lambda pair: pair[1]["operationId"] == "clearAttributes")
    for _, operation in operations:
        name, command = operation["operationId"], operation["x-codeSamples"][0]["source"]
        command = (
            command.replace("http://127.0.0.1:8080", server.url)
            + f" -s -o {answer} -w '%{{http_code}} %{{content_type}}'"
        )
        answer.write_text("")
        printed = subprocess.check_output(
            ["sh", "-c", command], text=True, env=environ | {"ADMIN_PASSWORD": ADMIN_PASSWORD}
        )
        status, _, content_type = printed.partition(" ")
        if name in MADE_UP:
            assert int(status) == MADE_UP[name], name
            response = description["components"]["responses"]["Problem"]
        else:
            assert status in operation["responses"], (name, status, answer.read_text())
            response = operation["responses"][status]
        if "json" in content_type:
            validator(response["content"][content_type]["schema"], description).validate(json.loads(answer.read_text()))
