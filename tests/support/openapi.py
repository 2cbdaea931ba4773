"""Holding the API's answers to its own OpenAPI document."""

import re
from functools import cache

from jsonschema import Draft7Validator

from tests.releases.describe import openapi


def check_documented(method, route, status, answer):
    """Fail on a field that is missing, undeclared or of another type."""
    document = strict_document()
    path = "/api/v1/" + route.partition("?")[0]
    # A literal step, such as `estimate/`, wins over `{id}/`.
    template = min(
        (each for each in document["paths"] if re.fullmatch(re.sub(r"{\w+}", "[^/]+", each), path)),
        key=lambda each: each.count("{"),
    )
    content = document["paths"][template][method.lower()]["responses"][str(status)]["content"]
    if "application/json" in content:
        schema = {"allOf": [content["application/json"]["schema"]]}
        Draft7Validator(schema | {"components": document["components"]}).validate(answer)


@cache
def strict_document():
    return _strict(openapi())


def _strict(node):
    """OpenAPI 3.0 as JSON Schema, in which an object has only the fields it declares."""
    if isinstance(node, list):
        return list(map(_strict, node))
    if not isinstance(node, dict):
        return node
    node = {key: _strict(value) for key, value in node.items()}
    if node.get("type") == "object" and "properties" in node:
        node.setdefault("additionalProperties", False)
    return {"anyOf": [{"type": "null"}, node]} if node.pop("nullable", False) else node
