"""The paper's ERA and hybrid at 800 x 400 on high150, on one thread and on two."""

import json
import tempfile
from itertools import product
from pathlib import Path
from statistics import median

from benchmarks.support import GEANT, audit, compile_era, flowfront, table

OPTIMISERS = {
    "ERA": ("--algorithm", "era"),
    "The paper's hybrid": ("--algorithm", "hybrid", "--seeding", "single"),
}


def measure() -> str:
    compile_era()
    rows = []
    first_result: dict[str, object] = {}
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        command = ("solve", GEANT / "high150.lgf", "--population", 800, "--generations", 400)
        for (name, options), threads in product(OPTIMISERS.items(), ("1", "2")):
            environment = {"NUMBA_NUM_THREADS": threads}
            runs = [
                flowfront(*command, *options, "-o", plan, environment=environment) for _ in "123"
            ]
            summary, solutions = audit(plan), json.loads(plan.read_text())["solutions"]
            if first_result.setdefault(name, solutions) != solutions:
                raise RuntimeError(f"{name} gives another result on {threads} threads")
            rows.append(
                (
                    name,
                    threads,
                    f"{median(run.seconds for run in runs):.1f}",
                    f"{median(run.cpu_seconds for run in runs):.1f}",
                    f"{summary['best_throughput_share']:.1%}",
                    f"{summary['mean_gap']:.1%}",
                )
            )
    header = ("Optimiser", "Threads", "Seconds", "CPU seconds", "Share of optimum", "Mean gap")
    return table(header, rows)
