"""The goal tune on real backbones and a measured week."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import abilene
from benchmarks.support import Usage, flowfront, rocketfuel, table
from routing_engine import Plan, read_plan

PROTECT = "--protect", "links"
CHANGES = 0, 1, 2, 3, 5, 10, 20, 30


def measure() -> str:
    compile_tuning()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for case, arguments, most in _cases(Path(name)):
            plan, usage = tuned(Path(name), *arguments, "--max-changes", most)
            found = [busiest_with(plan, count) for count in CHANGES if count <= most]
            cells = [f"{busiest:.1%}" for busiest in found] + [""] * (len(CHANGES) - len(found))
            rows.append((case, *cells, f"{plan.report['any_path_bound']:.1%}", usage))
    header = "Busiest link with so many changed metrics", *map(str, CHANGES), "Floor", "Solve"
    return table(header, rows)


def compile_tuning() -> None:
    flowfront("solve", *rocketfuel("rf3967"), "--goal", "tune", "--effort", 0.01)


def tuned(folder: Path, *arguments: object) -> tuple[Plan, Usage]:
    usage = flowfront("solve", *arguments, "--goal", "tune", "-o", folder / "plan.json")
    return read_plan(folder / "plan.json"), usage


def busiest_with(plan: Plan, changes: int) -> float:
    front = (solution.figures for solution in plan.solutions)
    return min(x["busiest_utilisation"] for x in front if x["metric_changes"] <= changes)


def _cases(folder: Path) -> Iterator[tuple[str, tuple[object, ...], int]]:
    yield from ((case, rocketfuel(case), 30) for case in ("rf1755", "rf3967", "rf1221", "rf6461"))
    yield "rf1755, any circuit down", (*rocketfuel("rf1755"), *PROTECT), 2
    yield "rf1239", rocketfuel("rf1239"), 10
    yield "Abilene's week", (abilene.network(), "--flows", abilene.week_zip(1, folder)), 10
