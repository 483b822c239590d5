"""Puts into the schema what `Endpoint` adds to its routes: its headers and `warnings`."""

from typing import Any

from rest_framework.permissions import SAFE_METHODS

from sautops.api.base import DETAIL, Endpoint, Json
from sautops.api.unknown_parameters import HEADER

ETAG = {"ETag": {"schema": {"type": "string"}, "description": "The version, to send back in `If-Match`."}}
IF_MATCH = {
    "in": "header",
    "name": "If-Match",
    "schema": {"type": "string"},
    "description": "The `ETag` that the object was read with. If it has changed since, nothing is saved.",
}
STALE = {"content": {"application/json": {"schema": DETAIL}}, "description": "`If-Match` is out of date."}
WARNINGS = {
    "type": "array",
    "items": {"type": "object", "additionalProperties": {}},
    "description": "From a write that saved doubtful values: `{key, code, message}` for each.",
}
LIST_WARNINGS = WARNINGS | {"description": "`{key, code, message}` for each unknown query parameter."}
UNKNOWN = {
    HEADER: {
        "schema": {"type": "string"},
        "description": "The query parameters that were ignored, percent-encoded, with commas between.",
    }
}


def add_shared_parts(result: Json, generator: Any, **_unused: object) -> Json:
    views = [
        (path, method, generator.create_view(call, method))
        for path, _regex, method, call in generator.endpoints
    ]
    routes = [(generator.coerce_path(path, method, view), method, view) for path, method, view in views]
    versioned = tuple(path for path, _method, view in routes if getattr(view, "subject", None))
    for path, method, view in routes:
        operation = result["paths"].get(path, {}).get(method.lower())
        if not operation or not isinstance(view, Endpoint):
            continue
        answers = [answer for status, answer in operation["responses"].items() if status in ("200", "201")]
        is_versioned = path.startswith(versioned)
        if method in ("GET", "PATCH") and is_versioned:
            for answer in (answer for answer in answers if "application/json" in answer.get("content", ())):
                answer["headers"] = answer.get("headers", {}) | ETAG
        if method in SAFE_METHODS:
            for answer in answers:
                answer["headers"] = answer.get("headers", {}) | UNKNOWN
                if "results" in (properties := _properties_of(answer, result)):
                    properties.setdefault("warnings", LIST_WARNINGS)
            continue
        if is_versioned:
            operation["parameters"] = [*operation.get("parameters", ()), IF_MATCH]
            operation["responses"]["412"] = STALE
        for answer in answers:
            _properties_of(answer, result).setdefault("warnings", WARNINGS)
    return result


def _properties_of(answer: Json, whole: Json) -> Json:
    schema = answer.get("content", {}).get("application/json", {}).get("schema", {})
    name = schema.get("$ref", "").rpartition("/")[2]
    properties: Json = whole["components"]["schemas"][name].get("properties", {}) if name else {}
    return properties
