"""What a later OpenAPI document breaks of an earlier one.

A request may accept more and a response may promise more. Nothing may be lost or renamed.
"""

from dataclasses import dataclass

_LOWER_LIMITS = ("minimum", "minLength", "minItems")
_UPPER_LIMITS = ("maximum", "maxLength", "maxItems")


def openapi_breaks(before, after):
    documents = _Documents(before, after)
    for kind, components in before["components"].items():
        for name in components.keys() - after["components"].get(kind, {}).keys():
            yield f"the component {name} is gone"
    for path, operations in before["paths"].items():
        for method, old in operations.items():
            new = after["paths"].get(path, {}).get(method)
            for fault in documents.operation_breaks(old, new) if new else ["it is gone"]:
                yield f"{method.upper()} {path}: {fault}"


@dataclass
class _Documents:
    before: dict
    after: dict

    def operation_breaks(self, old, new):
        if new["operationId"] != old["operationId"]:
            yield f"its id is no longer {old['operationId']}"
        if any(way not in new.get("security", []) for way in old.get("security", [])):
            yield "a way to log in is gone"
        yield from self._schema_breaks(_parameters(old), _parameters(new), "parameters", True)
        old_body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield "it now needs a body"
        yield from self._content_breaks(old_body, new_body, "request", True)
        for status, response in old["responses"].items():
            if status in new["responses"]:
                yield from self._content_breaks(response, new["responses"][status], status, False)
            else:
                yield f"the response {status} is gone"

    def _content_breaks(self, old, new, place, is_request):
        for media_type, content in old.get("content", {}).items():
            if later := new.get("content", {}).get(media_type):
                yield from self._schema_breaks(
                    content["schema"], later["schema"], place, is_request
                )
            else:
                yield f"{place} is no longer {media_type}"

    def _schema_breaks(self, old, new, place, is_request):
        old, new = _resolved(old, self.before), _resolved(new, self.after)
        if "oneOf" in old or "oneOf" in new:
            yield from self._alternative_breaks(old, new, place, is_request)
            return
        for fault in (_request_breaks if is_request else _response_breaks)(old, new):
            yield f"{place} {fault}"
        for name, schema in old.get("properties", {}).items():
            if (later := new.get("properties", {}).get(name)) is None:
                yield f"{place}.{name} is gone"
            else:
                yield from self._schema_breaks(schema, later, f"{place}.{name}", is_request)
        for inner in ("items", "additionalProperties"):
            if old.get(inner) or new.get(inner):
                pair = old.get(inner) or {}, new.get(inner) or {}
                yield from self._schema_breaks(*pair, f"{place}[]", is_request)

    def _alternative_breaks(self, old, new, place, is_request):
        """Every earlier form lives on in a later one."""
        for form in _forms(old):
            tries = [
                list(self._schema_breaks(form, later, place, is_request)) for later in _forms(new)
            ]
            yield from min(tries, key=len)


def _forms(schema):
    """Each alternative, with whatever the schema says of them all."""
    common = {key: value for key, value in schema.items() if key != "oneOf"}
    return [common | form for form in schema.get("oneOf", [{}])]


def _request_breaks(old, new):
    for trait in ("type", "format", "pattern"):
        if trait in new and new[trait] != old.get(trait):
            yield f"now needs the {trait} {new[trait]}"
    if old.get("nullable") and not new.get("nullable"):
        yield "may no longer be null"
    if "default" in old and ("default" not in new or new["default"] != old["default"]):
        yield f"no longer defaults to {old['default']}"
    if "enum" in new and not ("enum" in old and set(old["enum"]) <= set(new["enum"])):
        yield f"now takes only {new['enum']}"
    for name in set(new.get("required", ())) - set(old.get("required", ())):
        yield f"now requires {name}"
    for limits, sign in ((_LOWER_LIMITS, 1), (_UPPER_LIMITS, -1)):
        for limit in set(limits) & new.keys():
            if limit not in old or sign * new[limit] > sign * old[limit]:
                yield f"has a tighter {limit}"


def _response_breaks(old, new):
    for trait in ("type", "format"):
        if trait in old and new.get(trait) != old[trait]:
            yield f"no longer has the {trait} {old[trait]}"
    if "type" in old and new.get("nullable") and not old.get("nullable"):
        yield "may now be null"
    for value in set(old.get("enum", ())) - set(new.get("enum", old.get("enum", ()))):
        yield f"is never {value} now"
    for name in set(old.get("required", ())) - set(new.get("required", ())):
        yield f"may now lack {name}"


def _parameters(operation):
    """The path's and the query's parameters, as the schema of one object."""
    named = {f"{each['name']} in {each['in']}": each for each in operation.get("parameters", ())}
    return {
        "properties": {name: each["schema"] for name, each in named.items()},
        "required": [name for name, each in named.items() if each.get("required")],
    }


def _resolved(schema, document):
    merged = {key: value for key, value in schema.items() if key not in ("$ref", "allOf")}
    for part in schema.get("allOf", ()):
        merged = _resolved(part, document) | merged
    if "$ref" in schema:
        merged = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]] | merged
    return merged
