"""The balance goal on Rocketfuel's backbones, audited by a program that shares no code with it."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.support import SHARED, compile_trees, flowfront, rocketfuel, table
from routing_engine.storage.plan_file import read_plan

CASES = ("rf1755", "rf6461", "rf1239")
AGAINST_THE_TEXTBOOK = "rf6461"
HEADER = (
    *("Case", "Flows", "IGP's busiest link", "Least, and its bound", "Points", "Mean gap"),
    *("Worst gap", "Solve", "Plan, MB", "Verify, s"),
)


def measure() -> str:
    compile_trees()
    rows, comparison = [], ""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "plan.json")
        for case in CASES:
            solving = flowfront("solve", *rocketfuel(case), "--goal", "balance", "-o", output)
            plan, verifying = read_plan(output), flowfront("verify", output)
            gaps = [solution.gap or 0 for solution in plan.solutions]
            audits = [_audit(output, index) for index in (0, len(gaps) // 2, len(gaps) - 1)]
            least = audits[0]["max_utilisation"]
            rows.append(
                (
                    case,
                    f"{len(plan.flows):,}",
                    f"{plan.report['igp'][0]:.2%}",
                    f"{least:.3%}, {plan.report['utilisation_bound']:.3%}",
                    len(gaps),
                    f"{mean(gaps):.4%}",
                    f"{max(gaps):.3%}",
                    solving,
                    f"{output.stat().st_size / 1e6:.1f}",
                    f"{verifying.seconds:.1f}",
                )
            )
            if case == AGAINST_THE_TEXTBOOK:
                book = _audit(output, 0, "--optimum")
                seconds = book["textbook_lp_seconds"]
                comparison = (
                    f"On {case} the textbook link-by-source LP needs {seconds:.1f} s for the one "
                    f"figure {book['least_utilisation']:.3%}. The whole command takes "
                    f"{solving.seconds / seconds:.0%} of that."
                )
    return f"{table(HEADER, rows)}\n\n{comparison}"


def _audit(plan: Path, index: int, *options: str) -> dict[str, float]:
    """Fails unless the independent tool finds every flow carried, and the plan's own figures."""
    exported = plan.with_name("solution.json")
    flowfront("export", plan, "--solution", index, "--format", "json", "-o", exported)
    tool = SHARED / "tools" / "check_balance.py"
    found = json.loads(subprocess.check_output([sys.executable, tool, exported, *options]))
    (stated,) = json.loads(exported.read_text())["solutions"]
    for name, expected in (
        ("least_share_of_a_demand", 1),
        ("delay_ms", stated["delay_ms"]),
        ("max_utilisation", stated["figures"]["busiest_utilisation"]),
    ):
        if abs(found[name] / expected - 1) > 1e-9:
            raise RuntimeError(f"solution {index}: {name} is {found[name]}, not {expected}")
    return found
