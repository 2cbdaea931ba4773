"""Max-min fair shares at the paper's size, and on full traffic matrices."""

import tempfile
from pathlib import Path

from benchmarks.abilene import network
from benchmarks.support import GEANT, SHARED, compile_era, compile_trees, flowfront, table
from routing_engine.storage.plan_file import read_plan

RUNS = (
    ("high150", "--algorithm lp"),
    ("high150", "--algorithm era"),
    ("high150", "--algorithm hybrid"),
    ("cost266", "--algorithm lp"),
    ("cost266", "--algorithm hybrid"),
    ("cost266", "--paths any"),
    ("Interoute", "--algorithm hybrid"),
    ("Interoute", "--algorithm lp --paths any"),
)
HEADER = (
    *("Case", "Flows", "Options", "Least share", "Proven within", "Fair total, Mbps"),
    *("Most without, Mbps", "Solutions", "Gap at the top", "Solve"),
)


def measure() -> str:
    compile_era()
    compile_trees()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        output, matrix = Path(folder, "plan.json"), Path(folder, "flows.csv")
        interoute = SHARED / "samples" / "zoo" / "Interoute.gml"
        flowfront("flows", interoute, "--gravity", "--utilisation", 5, "-o", matrix)
        cases = {
            "high150": (GEANT / "high150.lgf",),
            "cost266": (network("cost266"), "--capacity-scale", 0.1875),
            "Interoute": (interoute, "--flows", matrix),
        }
        for case, options in RUNS:
            solving = flowfront("solve", *cases[case], "--fair", *options.split(), "-o", output)
            flowfront("verify", output)
            plan = read_plan(output)
            fair, top = plan.report["fair"], plan.solutions[-1]
            rows.append(
                (
                    case,
                    f"{len(plan.flows):,}",
                    f"`{options}`",
                    f"{fair['least_share']:.2%}",
                    f"{100 * fair['share_error']:g}%",
                    f"{top.throughput_mbps:,.1f}",
                    f"{top.throughput_mbps + fair['throughput_cost_mbps']:,.1f}",
                    len(plan.solutions),
                    f"{top.gap or 0:.2%}",
                    solving,
                )
            )
    return table(HEADER, rows)
