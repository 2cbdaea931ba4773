"""What the benchmarks share: the reference data, timing a whole command, and tables."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("FLOWFRONT_REFERENCE_DATA", ROOT.parent / "shared"))
GEANT = SHARED / "reference" / "geant"
ROCKETFUEL = Path(
    os.environ.get("FLOWFRONT_ROCKETFUEL_DATA", ROOT.parent / "Repetita" / "data" / "2015DEFO")
)

# A child's peak memory starts from its parent's, so a small process stands between.
_STOPWATCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    peak_memory_mb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_memory_mb:,.0f} MB"


def flowfront(*arguments: object, environment: dict[str, str] | None = None) -> Usage:
    """Run the command in a new process, start-up included."""
    command = [sys.executable, "-m", "operator_ui.cli", *map(str, arguments)]
    timed = subprocess.run(
        [sys.executable, "-c", _STOPWATCH, *command],
        capture_output=True,
        text=True,
        env=os.environ | (environment or {}),
    )
    if timed.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{timed.stderr}")
    return Usage(*map(float, timed.stdout.split()))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def audit(plan: Path) -> dict[str, float]:
    """Check a plan with the independent tool, and return its summary."""
    tool = SHARED / "tools" / "check_plan.py"
    return json.loads(subprocess.check_output([sys.executable, tool, plan]))


def rocketfuel(case: str) -> tuple[object, ...]:
    """The arguments that read a case such as "rf1755"."""
    graph = ROCKETFUEL / f"{case}_real_hard.graph"
    if not graph.exists():
        raise SystemExit(f"There is no {graph}; docs/methods/balance.md says where to get it.")
    return graph, "--flows", graph.with_suffix(".demands"), "--delay-unit", "ms"


def compile_trees() -> None:
    flowfront("solve", GEANT / "low50.lgf", "--goal", "balance")


def compile_steering() -> None:
    compile_trees()
    flowfront("solve", GEANT / "low50.lgf", "--goal", "steer", "--protect", "links")


def compile_era() -> None:
    """Fill Numba's cache, so that no timing includes compilation."""
    flowfront("solve", GEANT / "low50.lgf", "--algorithm", "era", "--generations", 1)
