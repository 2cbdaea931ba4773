"""The goal tune against a prototype's figures, and on networks that it was not made on."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import abilene
from benchmarks.support import Usage, flowfront, rocketfuel, table
from routing_engine import Plan, read_plan

PROTECT = "--protect", "links"
CHANGES = 0, 1, 2, 3, 5, 10, 20, 30
PROTOTYPE = {
    "rf1755": (1.4233, 1.2365, 1.0870, 1.0558, 0.9820, 0.9292, 0.8991, 0.8638),
    "rf3967": (1.2308, 1.0040, 0.9521, 0.8967, 0.8470, 0.7936, 0.7724, 0.7674),
    "rf1221": (1.3051, 0.9500, 0.8849, 0.8849, 0.8760, 0.8738, 0.8738, 0.8672),
    "rf6461": (1.9488, 1.6997, 1.4797, 1.2808, 1.0246, 0.8873, 0.8582, 0.7684),
    "rf1755, any circuit down": (3.0594, 2.5366, 2.5083),
}
# The prototype's figures have four decimals.
_SAME, _NEAR_ENOUGH = 1e-4, 0.02


def measure() -> str:
    compile_tuning()
    rows, ratios = [], []
    with tempfile.TemporaryDirectory() as name:
        for case, arguments, most in _cases(Path(name)):
            plan, usage = tuned(Path(name), *arguments, "--max-changes", most)
            found = [busiest_with(plan, count) for count in CHANGES if count <= most]
            cells = [f"{busiest:.1%}" for busiest in found] + [""] * (len(CHANGES) - len(found))
            for place, theirs in enumerate(PROTOTYPE.get(case, ())):
                ratios.append(found[place] / theirs)
                if abs(found[place] - theirs) > _SAME:
                    own = f"**{cells[place]}**" if found[place] < theirs else cells[place]
                    cells[place] = f"{own} ({theirs:.1%})"
            rows.append((case, *cells, f"{plan.report['any_path_bound']:.1%}", usage))
    header = "Busiest link with so many changed metrics", *map(str, CHANGES), "Floor", "Solve"
    result = table(header, rows) + (
        "\n\nIn brackets is a prototype's figure, where that differs. Those in bold beat it, and "
        f"none is over {max(ratios) - 1:.1%} above it."
    )
    if max(ratios) > 1 + _NEAR_ENOUGH:
        raise RuntimeError(f"a figure is too far above the prototype's:\n{result}")
    return result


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
