"""Today's code keeps every released promise, and the guards notice when it does not."""

from copy import deepcopy
from functools import reduce
from operator import getitem

import pytest
from django.core.management import call_command

from tests.releases import describe, promised
from tests.releases.breaks import BREAKS, losses

GONE = object()
SOLVE, SCHEMAS = "routing_engine.solve:solve", "components|schemas"
RUNS = "paths|/api/v1/runs/"
NEW_PARAMETER = {"name": "extra", "passed": "keyword-only"}


@pytest.mark.parametrize("part", BREAKS)
def test_nothing_released_is_broken(part):
    today = describe.parts(promised("python"))[part]()
    assert list(BREAKS[part](promised(part), today)) == []


def test_a_private_field_is_no_promise():
    described = describe.python()
    parameters = [each["name"] for each in described["routing_engine:Evaluation"]["parameters"]]
    assert parameters == ["scenario", "down", "loads_mbps", "cut_off"]
    assert [name for name in described if "._" in name] == []


def test_every_change_to_the_models_has_its_migration(db):
    call_command("makemigrations", check=True, dry_run=True)


def breaks_of(part, place, change):
    """What changing one place of the promises breaks. A function is given the value there."""
    before = promised(part)
    after = deepcopy(before)
    *steps, last = (int(step) if step.isdigit() and len(step) < 3 else step for step in place)
    parent = reduce(getitem, steps, after)
    if change is GONE:
        del parent[last]
    else:
        parent[last] = change(parent[last]) if callable(change) else change
    return "\n".join(BREAKS[part](before, after))


@pytest.mark.parametrize(
    ("part", "place", "change", "fault"),
    [
        ("python", SOLVE, GONE, "solve is gone"),
        ("python", "routing_engine.plan:Solution.gap|kind", "function", "was a value"),
        ("python", "routing_engine.errors:InputError|bases", [], "no longer a FlowfrontError"),
        ("python", f"{SOLVE}|parameters|0|name", "graph", "topology is gone"),
        ("python", f"{SOLVE}|parameters", lambda each: each[::-1], "topology has moved"),
        ("python", f"{SOLVE}|parameters|3|passed", "keyword-only", "monitor is now keyword-only"),
        ("python", f"{SOLVE}|parameters|2|default", GONE, "default of settings"),
        ("python", f"{SOLVE}|parameters", lambda each: [*each, NEW_PARAMETER], "has no default"),
        ("commands", "upgrades", GONE, "upgrades is gone"),
        ("commands", "solve|-o", GONE, "solve -o is gone"),
        ("commands", "solve|--flows|required", True, "is now required"),
        ("commands", "solve|--algorithm|choices", ["lp"], "takes only lp"),
        ("commands", "solve|--objective|action", "StoreAction", "had the action"),
        ("commands", "simulate|--seconds|type", "int", "takes only int"),
        ("commands", "serve|--port|default", "80", "had the default 8000"),
        ("migrations", "0001_initial.py", "0", "was edited"),
        ("migrations", "0001_initial.py", GONE, "was removed"),
        ("openapi", f"{RUNS}|post", GONE, "POST /api/v1/runs/: it is gone"),
        ("openapi", f"{RUNS}|post|operationId", "launch", "no longer runs_create"),
        ("openapi", f"{RUNS}|post|responses|201", GONE, "201 is gone"),
        ("openapi", f"{RUNS}|post|security", [], "a way to log in"),
        ("openapi", f"{RUNS}|get|parameters|0", GONE, "in query is gone"),
        ("openapi", f"{RUNS}|get|parameters|0|required", True, "now requires"),
        ("openapi", f"{SCHEMAS}|Solution|properties|gap", GONE, "gap is gone"),
        ("openapi", f"{SCHEMAS}|Solution|properties|index|type", "string", "the type integer"),
        ("openapi", f"{SCHEMAS}|Solution|properties|index|nullable", True, "may now be null"),
        ("openapi", f"{SCHEMAS}|Solution|required", [], "may now lack delay_ms"),
        ("openapi", f"{SCHEMAS}|NewRunRequest|required", ["flow_set", "name"], "requires name"),
        ("openapi", f"{SCHEMAS}|NewRunRequest|properties|name|maxLength", 9, "tighter maxLength"),
        ("openapi", f"{SCHEMAS}|NewRunRequest|properties|name|default", "x", "no longer defaults"),
        ("openapi", f"{SCHEMAS}|LoadEnum|enum", ["low"], "now takes only"),
    ],
)
def test_a_break_is_named(part, place, change, fault):
    assert fault in breaks_of(part, place.split("|"), change)


@pytest.mark.parametrize(
    ("part", "place", "change"),
    [
        ("python", f"{SOLVE}|parameters", lambda each: [*each, NEW_PARAMETER | {"default": "1"}]),
        ("commands", "solve|--algorithm|choices", lambda each: [*each, "new"]),
        ("migrations", "9999_new.py", "0"),
        ("openapi", f"{SCHEMAS}|Solution|properties|extra", {"type": "string"}),
        ("openapi", f"{SCHEMAS}|NewRunRequest|properties|extra", {"type": "string"}),
        ("openapi", f"{SCHEMAS}|NewRunRequest|properties|name|maxLength", 999),
        ("openapi", f"{SCHEMAS}|LoadEnum|enum", lambda each: [*each, "extreme"]),
    ],
)
def test_an_addition_passes(part, place, change):
    assert breaks_of(part, place.split("|"), change) == ""


def test_stored_data_may_gain_fields_and_lose_nothing():
    before = {"rates": [1, 2], "name": "a", "rows": [{"id": 1}]}
    assert list(losses(before, before | {"rows": [{"id": 1, "new": 2}]})) == []
    assert list(losses(before, {"rates": [1], "rows": [{"id": 2}]})) == [
        ".rates was [1, 2] and is [1]",
        ".name is gone",
        ".rows[0].id was 1 and is 2",
    ]
