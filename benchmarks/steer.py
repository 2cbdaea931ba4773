"""The steer goal on real backbones and a measured week, audited by an independent program."""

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
RUNS = (
    *("Case", "IGP", "Least, and its floor", "Floor for any paths", "Points"),
    *(f"Up to {LOW_END}: proven fewest", "Solve", "Verify, s", "Difference from the audit"),
)


def measure() -> str:
    compile_steering()
    runs, sentences = [], []
    with tempfile.TemporaryDirectory() as name:
        folder, output = Path(name), Path(name, "plan.json")
        for case, arguments in _cases(folder):
            solving = flowfront("solve", *arguments, "--goal", "steer", "-o", output)
            plan, verifying = read_plan(output), flowfront("verify", output)
            least = plan.solutions[0].figures
            low = [s.figures for s in plan.solutions if 0 < s.figures["policies"] <= LOW_END]
            exact = sum(each["policies_bound"] == each["policies"] for each in low)
            runs.append(
                (
                    case,
                    f"{plan.report['igp'][0]:.2%}",
                    f"{least['busiest_utilisation']:.2%}, {plan.report['utilisation_bound']:.2%}",
                    f"{plan.report['any_path_bound']:.2%}",
                    len(plan.solutions),
                    f"{exact} of {len(low)}",
                    solving,
                    f"{verifying.seconds:.1f}",
                    f"{_audit(plan, output):.0e}",
                )
            )
            if case == "rf1239":
                sentences.append(f"On {case} the least takes {least['policies']:,} policies.")
            if case.startswith("Abilene"):
                sentences.append(_next_week(output, folder, PROTECT if "protected" in case else ()))
    return "\n\n".join([table(RUNS, runs), " ".join(sentences)])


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
