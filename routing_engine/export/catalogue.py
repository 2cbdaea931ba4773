"""The one list of export formats, for the command line and the API alike."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from routing_engine.export import ovs
from routing_engine.export.edits import edits_json
from routing_engine.export.front import front_json
from routing_engine.export.policies import policies_json
from routing_engine.export.ports import schedule_csv
from routing_engine.export.routers.files import DIALECTS, router_files
from routing_engine.export.solution import paths_csv, solution_json
from routing_engine.export.steps import steps_json
from routing_engine.model.plan import Plan


@dataclass(frozen=True)
class ExportFormat:
    """`write(plan, index, mapping)` returns a file's text or, for a zip, each text by its name.

    A format of the `whole_front` needs a plan with every solution. One that is `rolled_out` takes
    a `Rollout` in place of the mapping.
    """

    names: tuple[str, ...]
    extension: str
    description: str
    write: Callable[[Plan, int, Any], str | dict[str, str]]
    whole_front: bool = False
    rolled_out: bool = False

    def as_one_file(self, plan: Plan, index: int, mapping: Any = None) -> str | bytes:
        content = self.write(plan, index, mapping)
        return content if isinstance(content, str) else ovs.zip_archive(content)


def _default_mapping(plan: Plan, *_: Any) -> str:
    mapping = ovs.default_mapping(plan.topology, plan.flows)
    return json.dumps(mapping, indent=2, ensure_ascii=False) + "\n"


def _for_routers(name: str) -> ExportFormat:
    return ExportFormat(
        (name, "frr") if name == "linux" else (name,),
        "zip",
        f"those, and its metrics, as {DIALECTS[name].title} configuration",
        lambda plan, index, rollout: router_files(plan, index, name, rollout),
        rolled_out=True,
    )


CATALOGUE = (
    ExportFormat(
        ("json", "plan"),
        "json",
        "a plan of this solution alone",
        lambda plan, index, _: solution_json(plan, index),
    ),
    ExportFormat(
        ("csv", "paths"),
        "csv",
        "a row for each path in use",
        lambda plan, index, _: paths_csv(plan, index),
    ),
    ExportFormat(
        ("edits",),
        "json",
        "its new metrics and capacities",
        lambda plan, index, _: edits_json(plan, index),
    ),
    ExportFormat(
        ("schedule",),
        "csv",
        "its ports, by quarter",
        lambda plan, index, _: schedule_csv(plan, index),
    ),
    ExportFormat(
        ("steps",),
        "json",
        "the update to its rates, as ordered steps that overload no link",
        steps_json,
        rolled_out=True,
    ),
    ExportFormat(
        ("policies",), "json", "its segment-routing policies", policies_json, rolled_out=True
    ),
    *map(_for_routers, DIALECTS),
    ExportFormat(("ovs",), "zip", "Open vSwitch rules", ovs.export_rules),
    ExportFormat(("mapping",), "json", "the default mapping to edit for those", _default_mapping),
    ExportFormat(
        ("front",),
        "json",
        "the figures and bounds of every solution",
        lambda plan, *_: front_json(plan),
        whole_front=True,
    ),
)
FORMATS = {name: form for form in CATALOGUE for name in form.names}
FORMATS_DESCRIBED = "; ".join(f"{' or '.join(f.names)}: {f.description}" for f in CATALOGUE)
