"""What a later interface breaks of an earlier one. Each function yields a sentence for each."""

from math import isclose

from tests.releases.openapi_breaks import openapi_breaks

_ADVICE = ("note", "cautions", "caveat", "basis_facts", "method", "axes")


def python_breaks(before, after):
    for name, old in before.items():
        if (new := after.get(name)) is None:
            yield f"{name} is gone"
        elif new["kind"] != old["kind"]:
            yield f"{name} was a {old['kind']} and is a {new['kind']}"
        else:
            for base in set(old.get("bases", ())) - set(new.get("bases", ())):
                yield f"{name} is no longer a {base}"
            for fault in _parameter_breaks(old.get("parameters", []), new.get("parameters", [])):
                yield f"{name}: {fault}"


def _parameter_breaks(before, after):
    places = {each["name"]: place for place, each in enumerate(after)}
    for place, old in enumerate(before):
        name = old["name"]
        if name not in places:
            yield f"the parameter {name} is gone"
            continue
        new = after[places[name]]
        if new["passed"] not in (old["passed"], "positional or keyword"):
            yield f"{name} is now {new['passed']}"
        elif "positional" in old["passed"] and places[name] != place:
            yield f"{name} has moved"
        if "default" in old and new.get("default") != old["default"]:
            yield f"the default of {name} is no longer {old['default']}"
    known = {each["name"] for each in before}
    for new in after:
        if new["name"] not in known and "default" not in new and "variadic" not in new["passed"]:
            yield f"the new parameter {new['name']} has no default"


def command_breaks(before, after):
    for command, arguments in before.items():
        if command not in after:
            yield f"the command {command} is gone"
            continue
        for flag in arguments.keys() | after[command].keys():
            for fault in _argument_breaks(arguments.get(flag), after[command].get(flag)):
                yield f"{command} {flag} {fault}"


def _argument_breaks(old, new):
    if new is None:
        yield "is gone"
        return
    if new["required"] and not (old and old["required"]):
        yield "is now required"
    if old is None:
        return
    for trait in ("action", "values"):
        if new[trait] != old[trait]:
            yield f"had the {trait} {old[trait]} and has {new[trait]}"
    if new["type"] not in (old["type"], None) and (old["type"], new["type"]) != ("int", "float"):
        yield f"now takes only {new['type']} values"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        yield f"now takes only {', '.join(new['choices'])}"
    # None leaves the default to the library, whose signatures and stored results are guarded.
    if new["default"] not in (old["default"], None):
        yield f"had the default {old['default']} and has {new['default']}"


def migration_breaks(before, after):
    for name, digest in before.items():
        if after.get(name) != digest:
            yield f"the released migration {name} was {'edited' if name in after else 'removed'}"


def losses(before, after, place="", rounding=0.0):
    """Where JSON data lacks or changes anything that it held. Objects may gain fields.

    Figures that are worked out again, and not read back, may differ by `rounding`.
    """
    if isinstance(before, dict) and isinstance(after, dict):
        for name, value in before.items():
            if name in after:
                yield from losses(value, after[name], f"{place}.{name}", rounding)
            else:
                yield f"{place}.{name} is gone"
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, pair in enumerate(zip(before, after, strict=True)):
            yield from losses(*pair, f"{place}[{index}]", rounding)
    elif isinstance(before, float) and isinstance(after, float):
        if not isclose(before, after, rel_tol=rounding, abs_tol=rounding):
            yield f"{place} was {before!r} and is {after!r}"
    elif before != after:
        yield f"{place} was {before!r:.80} and is {after!r:.80}"


def without_advice(data):
    """JSON data less the sentences that are worked out afresh, whose wording is no promise."""
    if isinstance(data, dict):
        return {name: without_advice(v) for name, v in data.items() if name not in _ADVICE}
    return list(map(without_advice, data)) if isinstance(data, list) else data


BREAKS = {
    "python": python_breaks,
    "commands": command_breaks,
    "migrations": migration_breaks,
    "openapi": openapi_breaks,
}
