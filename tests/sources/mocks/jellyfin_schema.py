"""Checks a request and its reply against Jellyfin's published OpenAPI description."""

import json
import re

from jsonschema import Draft4Validator, FormatChecker

_FORMATS = FormatChecker(())
# Jellyfin writes its ids without dashes, and reads them either way.
_FORMATS.checks("uuid")(lambda v: type(v) is not str or re.fullmatch("[0-9a-f]{32}", v))
_READERS = {"boolean": {"true": True, "false": False}.__getitem__, "integer": int}


class Schema:
    def __init__(self, path):
        self._spec = json.loads(path.read_text("utf-8"), object_hook=_without_nullable)
        self.operations = set()

    def check(self, request, reply):
        operation = self._operation(request)
        self.operations.add(operation["operationId"])
        parameters = {p["name"]: p for p in operation.get("parameters", ()) if p["in"] == "query"}
        assert {name for name, p in parameters.items() if p.get("required")} <= {*request.query}
        for name, text in request.query.items():
            schema = parameters[name]["schema"]
            kind = schema.get("type")
            value = text.split(",") if kind == "array" else _READERS.get(kind, str)(text)
            self._validate(value, schema)
        if request.body is not None or operation.get("requestBody", {}).get("required"):
            assert request.headers["Content-Type"] == "application/json"
            self._validate(request.body, _json_of(operation["requestBody"]))
        # The description leaves out the 401 of a wrong password.
        if reply.status != 401:
            described = operation["responses"][str(reply.status)]
            if isinstance(reply.body, dict):
                self._validate(reply.body, _json_of(described))

    def _operation(self, request):
        paths = self._spec["paths"]
        if request.path in paths:
            return paths[request.path][request.method.lower()]
        [path] = (p for p in paths if re.fullmatch(re.sub("{.*?}", "[^/]+", p), request.path))
        return paths[path][request.method.lower()]

    def _validate(self, value, schema):
        schema = schema | {"components": self._spec["components"]}
        Draft4Validator(schema, format_checker=_FORMATS).validate(value)


def _json_of(described):
    return described["content"]["application/json"]["schema"]


def _without_nullable(schema):
    """Jellyfin leaves out a field that is null, so here a null is a mistake."""
    schema.pop("nullable", None)
    return schema
