"""The steer goal against a prototype's figures, audited by an independent program."""

import json
import runpy
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import abilene
from benchmarks.support import SHARED, compile_steering, flowfront, rocketfuel, table
from routing_engine import Plan, policies_json, read_plan
from routing_engine.goals.steer.sweep import LOW_END

PROTECT = "--protect", "links"
# Each is the busiest link and the policies that the prototype needed for it.
TO_MATCH = {
    "rf1755": ((1.0852, 45), (0.8877, 150), (0.7607, 411)),
    "rf6461": ((1.4579, 65), (0.8605, 675), (0.6982, 1_772)),
    "rf1239": ((0.8070, 70), (0.7680, 83)),
    "rf6461, protected": ((2.2465, 14), (2.2101, 17)),
    "Abilene's week": ((0.1787, 3),),
    "Abilene's week, protected": ((0.5927, 25),),
}
RUNS = (
    *("Case", "IGP", "Least, and its floor", "Floor for any paths", "Points"),
    *(f"Up to {LOW_END}: proven fewest", "Solve", "Verify, s", "Difference from the audit"),
)
MATCHES = "Case", "Prototype", "The fewest within 0.5% of it", "The best with no more policies"


def measure() -> str:
    compile_steering()
    runs, matches, later = [], [], []
    with tempfile.TemporaryDirectory() as name:
        folder, output = Path(name), Path(name, "plan.json")
        for case, arguments in _cases(folder):
            solving = flowfront("solve", *arguments, "--goal", "steer", "-o", output)
            plan, verifying = read_plan(output), flowfront("verify", output)
            front = [
                (s.figures["busiest_utilisation"], s.figures["policies"]) for s in plan.solutions
            ]
            low = [s.figures for s in plan.solutions if 0 < s.figures["policies"] <= LOW_END]
            exact = sum(each["policies_bound"] == each["policies"] for each in low)
            runs.append(
                (
                    case,
                    f"{plan.report['igp'][0]:.2%}",
                    f"{front[0][0]:.2%}, {plan.report['utilisation_bound']:.2%}",
                    f"{plan.report['any_path_bound']:.2%}",
                    len(front),
                    f"{exact} of {len(low)}",
                    solving,
                    f"{verifying.seconds:.1f}",
                    f"{_audit(plan, output):.0e}",
                )
            )
            for busiest, count in TO_MATCH[case]:
                near = max(point for point in front if point[0] <= busiest * 1.005)
                best = min(point for point in front if point[1] <= count)
                matches.append(
                    (case, *(f"{u:.2%} : {n:,}" for u, n in ((busiest, count), near, best)))
                )
            if case.startswith("Abilene"):
                later.append(_next_week(output, folder, PROTECT if "protected" in case else ()))
    return "\n\n".join([table(RUNS, runs), table(MATCHES, matches), " ".join(later)])


def _cases(folder: Path) -> Iterator[tuple[str, tuple[object, ...]]]:
    yield from ((case, rocketfuel(case)) for case in ("rf1755", "rf6461", "rf1239"))
    yield "rf6461, protected", (*rocketfuel("rf6461"), *PROTECT)
    week = abilene.network(), "--flows", abilene.week_zip(1, folder)
    yield "Abilene's week", week
    yield "Abilene's week, protected", (*week, *PROTECT)


def _next_week(plan: Path, folder: Path, protect: tuple[str, ...]) -> str:
    week, output = abilene.week_zip(2, folder), folder / "assessment.json"
    flowfront("assess", "--plan", plan, "--flows", week, *protect, "--json", "-o", output)
    found = json.loads(output.read_text())
    case = (
        "The protected set, under the same failures, peaks"
        if protect
        else ("In Abilene's second week, the first week's policies peak")
    )
    own, igp = found["max_utilisation"], found["igp"]["max_utilisation"]
    return f"{case} at {own:.2%}, and the IGP at {igp:.2%}."


def _audit(plan: Plan, path: Path) -> float:
    """The most by which the independent tool's utilisation differs from any solution's own."""
    tool = runpy.run_path(str(SHARED / "tools" / "check_policies.py"))
    flowfront("export", path, "--format", "json", "-o", exported := path.with_name("one.json"))
    record = json.loads(exported.read_text())
    network, flows = tool["Network"](record["links"]), record["flows"]
    samples = plan.steering.demands_mbps if plan.steering else None
    matrices = [network.matrix(flows)]
    if samples is not None:
        matrices = [
            network.matrix(
                [flow | {"demand_mbps": mbps} for flow, mbps in zip(flows, row, strict=True)]
            )
            for row in samples
        ]
    sets = [json.loads(policies_json(plan, i))["policies"] for i in range(len(plan.solutions))]
    worst = [0.0] * len(sets)
    for failed in [(), *(network.circuits if plan.settings["protect"] else ())]:
        igp = tool["Igp"](network, failed)
        peaks = (igp.peak_utilisation(policies, matrices).max() for policies in sets)
        worst = list(map(max, worst, peaks))
    stated = (solution.figures["busiest_utilisation"] for solution in plan.solutions)
    if (most := max(abs(a - b) for a, b in zip(worst, stated, strict=True))) > 1e-9:
        raise RuntimeError(f"the audit differs from the plan by {most}")
    return most
