import re

import pytest
from django.contrib.staticfiles import finders
from django.core.management import call_command
from django.db import transaction
from jsonschema import Draft4Validator, FormatChecker
from rest_framework.test import APIClient

from tests.support.examples import EXAMPLES
from tests.support.rest import API, Call, Upload, exported

pytestmark = pytest.mark.slow

# These describe only the keys that they all share; the rest depend on the field's type.
OPEN_SHAPES = {"FieldData"}


def as_json_schema(node):
    """OpenAPI 3.0 says `nullable` where JSON Schema has a null type."""
    if isinstance(node, list):
        return [as_json_schema(item) for item in node]
    if not isinstance(node, dict):
        return node
    plain = {key: as_json_schema(value) for key, value in node.items()}
    return {"anyOf": [plain, {"type": "null"}]} if node.get("nullable") is True else plain


@pytest.fixture(scope="module")
def faults(schema):
    """`faults(data, shape)`. A key that the schema does not describe is a fault too."""
    shapes = as_json_schema(schema["components"]["schemas"])
    shapes = {name: shape | {"additionalProperties": name in OPEN_SHAPES} for name, shape in shapes.items()}

    def faults_of(data, shape):
        whole = as_json_schema(shape) | {"components": {"schemas": shapes}}
        validator = Draft4Validator(whole, format_checker=FormatChecker(["date", "uuid"]))
        return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(data)]

    return faults_of


def test_the_schema_generates_with_no_warning_and_is_valid_openapi(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "operationId: save_record" in (tmp_path / "schema.yaml").read_text("utf-8")


def test_real_answers_conform_to_the_schema(calls, operations, faults, api, root, mechanic, reader, stranger):
    clients, seen = [api(root), api(mechanic), api(reader), api(stranger), APIClient()], set()
    for name, call in calls.items():
        # Sent twice, a write is a resend or a conflict; with no field, it is bad input.
        variants = [call, call, Call(call.method, call.path, {})] if call.body else [call]
        with transaction.atomic():
            for response in (variant.send(client) for client in clients for variant in variants):
                content, media_type = response.getvalue(), response["Content-Type"].partition(";")[0]
                shape = operations[name]["responses"][str(response.status_code)]["content"][media_type]
                if media_type == "application/json":
                    assert faults(response.json(), shape["schema"]) == [], (name, content)
                seen.add(response.status_code)
            transaction.set_rollback(True)
    assert seen == {200, 201, 202, 400, 401, 403, 404, 409, 415}


def test_sound_requests_conform_to_the_schema(calls, operations, faults):
    for name, call in calls.items():
        if call.body and not isinstance(call, Upload):
            shape = operations[name]["requestBody"]["content"]["application/json"]["schema"]
            given = {key: value for key, value in call.body.items() if value is not None}
            assert faults(given, shape) == [], name


def test_exported_lines_are_records_of_the_schema(calls, faults, api, reader):
    shape = {"$ref": "#/components/schemas/RecordData"}
    assert [faults(line, shape) for line in exported(api(reader))] == [[]] * 4
    assert faults({}, shape)


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_kind_of_point_and_sheet_conforms(make_point, faults, api, reader, example):
    client, at = api(reader), f"{API}points/{make_point(example).pk}/"
    point = client.get(at).json()
    assert faults(point, {"$ref": "#/components/schemas/PointData"}) == []
    for card in point["cards"]:
        assert (
            faults(client.get(f"{at}cards/{card}/").json(), {"$ref": "#/components/schemas/SheetData"}) == []
        )


def test_the_reference_needs_no_token_and_no_other_host(db, client):
    page = client.get(API + "reference/").content.decode()
    addresses = re.findall(r'(?:src|href)="([^"]+)"', page)
    bundled = [address.removeprefix("/static/") for address in addresses if address.startswith("/static/")]
    assert bundled and all(finders.find(name) for name in bundled)
    assert all(re.match("/[^/]", address) for address in addresses), addresses
    assert client.get(API + "schema/").json()["info"]["title"] == "sautops"


def test_no_text_is_called_binary(schema):
    answers = [
        answer.get("content", {})
        for methods in schema["paths"].values()
        for operation in methods.values()
        for answer in operation["responses"].values()
    ]
    texts = [
        part["schema"] for content in answers for kind, part in content.items() if kind.startswith("text/")
    ]
    assert any("text/csv" in content for content in answers)
    assert all(text == {"type": "string"} for text in texts)
