"""Describe the interface of whichever Flowfront is first on the import path, as plain data.

Run as a script, it prints that as JSON. Arguments are further Python names to describe.
"""

import argparse
import dataclasses
import hashlib
import inspect
import json
import pkgutil
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

# The modules that the manual names. Those that have moved are guarded by the names on record.
PUBLIC_MODULES = """
    routing_engine routing_engine.analysis routing_engine.choice routing_engine.errors
    routing_engine.export routing_engine.export.ovs routing_engine.formats routing_engine.library
    routing_engine.refine routing_engine.solve routing_engine.traffic
    simulation.gain simulation.ranges simulation.result simulation.run simulation.settings
    simulation.workload
"""


def public_names():
    """A module's `__all__`, or else the functions and classes that it defines."""
    for module in map(import_module, PUBLIC_MODULES.split()):
        own = [
            name
            for name, value in vars(module).items()
            if not name.startswith("_") and getattr(value, "__module__", "") == module.__name__
        ]
        yield from (f"{module.__name__}:{name}" for name in getattr(module, "__all__", own))


def python(names=()):
    """Signatures by name. A name that no longer exists is left out."""
    described = {}
    for name in {*public_names(), *(name for name in names if "." not in name.split(":")[1])}:
        try:
            value = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            continue
        described[name] = _signature(value)
        if inspect.isclass(value):
            described[name]["bases"] = sorted(base.__name__ for base in value.__mro__[1:-1])
            described |= {f"{name}.{member}": about for member, about in _members(value)}
    return described


def _members(kind):
    if dataclasses.is_dataclass(kind):
        names = (field.name for field in dataclasses.fields(kind))
        yield from ((name, {"kind": "value"}) for name in names if not name.startswith("_"))
    for base in kind.__mro__:
        for name in vars(base) if base.__module__ != "builtins" else ():
            if not name.startswith("_") and name not in getattr(kind, "__dataclass_fields__", ()):
                yield name, _signature(getattr(kind, name))


def _signature(value):
    if not callable(value):
        return {"kind": "value"}
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        parameters = [inspect.Parameter("args", inspect.Parameter.VAR_POSITIONAL)]
    if dataclasses.is_dataclass(value) and all(p.default is not p.empty for p in parameters):
        # A default of None may be settled as the object is made. Callers get what that gives.
        parameters = [
            p.replace(default=getattr(value(), p.name)) if p.default is None else p
            for p in parameters
        ]
    return {
        "kind": "class" if inspect.isclass(value) else "function",
        "parameters": [
            {"name": each.name, "passed": each.kind.description}
            | ({} if each.default is each.empty else {"default": _default(each.default)})
            for each in parameters
            if not each.name.startswith("_")
        ],
    }


def _default(value):
    # An object's own defaults are in its class's signature, which may gain more.
    if isinstance(value, tuple) and value and all(map(dataclasses.is_dataclass, value)):
        return f"({', '.join(map(_with_fields_set, value))},)"
    plain = value is None or isinstance(value, str | int | float | tuple)
    return repr(value) if plain else f"a {type(value).__name__}"


def _with_fields_set(value):
    fields = (x for x in dataclasses.fields(value) if getattr(value, x.name) != x.default)
    settings = ", ".join(f"{x.name}={getattr(value, x.name)!r}" for x in fields)
    return f"{type(value).__name__}({settings})"


def commands():
    """Each command's arguments: options by every spelling, and the others by position."""
    from operator_ui.cli import COMMANDS

    described = {}
    for command in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"operator_ui.cli.{command}").add_arguments(parser)
        positional = [action for action in parser._actions if not action.option_strings]
        described[command] = {
            flag: _argument(action)
            for action in parser._actions
            for flag in action.option_strings or [f"argument {positional.index(action) + 1}"]
        }
    return described


def _argument(action):
    return {
        "action": type(action).__name__.strip("_"),
        "values": action.nargs,
        "type": action.type.__name__ if action.type in (int, float) else None,
        "required": action.required,
        "choices": action.choices and sorted(action.choices),
        "default": _shown_default(action),
    }


def _shown_default(action):
    follows_the_machine = "one for each core" in (action.help or "")
    return None if action.default is None or follows_the_machine else str(action.default)


def migrations():
    folder = Path(import_module("operator_ui.migrations").__file__).parent
    return {
        path.name: hashlib.sha256(path.read_text(encoding="utf-8").encode()).hexdigest()
        for path in folder.glob("[0-9]*.py")
    }


def openapi():
    from drf_spectacular.generators import SchemaGenerator
    from drf_spectacular.renderers import OpenApiJsonRenderer

    document = SchemaGenerator().get_schema(public=True)
    return json.loads(OpenApiJsonRenderer().render(document, renderer_context={}))


def parts(python_names=()):
    return {
        "python": partial(python, python_names),
        "commands": commands,
        "migrations": migrations,
        "openapi": openapi,
    }


if __name__ == "__main__":
    import_module("operator_ui.environment").start_django()
    json.dump({name: describe() for name, describe in parts(sys.argv[1:]).items()}, sys.stdout)
