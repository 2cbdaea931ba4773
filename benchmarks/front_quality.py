"""The default hybrid and the LP on the five GÉANT cases, judged by the independent audit."""

import json
import tempfile
from itertools import product
from pathlib import Path
from statistics import mean

from benchmarks.support import GEANT, SHARED, audit, compile_era, flowfront, table

CASES = ("low50", "low300", "med300", "high50", "high150")


def measure() -> str:
    compile_era()
    expected = json.loads((SHARED / "reference" / "expected.json").read_text())
    rows, gaps = [], []
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        for case, paths in product(CASES, ("ksp", "ksredp")):
            command = ("solve", GEANT / f"{case}.lgf", "--paths", paths, "--output", plan)
            flowfront(*command, "--algorithm", "lp")
            lp = audit(plan)
            lp_mbps = lp["optimal_throughput_mbps"] * lp["best_throughput_share"]
            usage = flowfront(*command)
            hybrid = audit(plan)
            gaps.append(hybrid["mean_gap"])
            rows.append(
                (
                    f"{case}, {paths.upper()}",
                    f"{lp_mbps:,.1f}",
                    f"{abs(lp_mbps / expected[case][paths]['throughput_mbps'] - 1):.3%}",
                    f"{lp['delay_at_best_throughput_ms']:.2f}",
                    f"{hybrid['best_throughput_share']:.4%}",
                    f"{hybrid['delay_at_best_throughput_ms']:.2f}",
                    f"{hybrid['grid_covered']:.0%}",
                    f"{hybrid['mean_gap']:.2%}",
                    f"{hybrid['worst_gap']:.2%}",
                    f"{usage.seconds:.1f}",
                )
            )
    header = (
        "Case",
        "LP, Mbps",
        "Off the authors' LP",
        "LP delay, ms",
        "Hybrid's share of the optimum",
        "Delay at that point, ms",
        "Grid covered",
        "Mean gap",
        "Worst gap",
        "Hybrid, s",
    )
    return f"{table(header, rows)}\n\nThe mean gap over all ten is {mean(gaps):.2%}."
