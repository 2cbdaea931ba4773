"""What the benchmarks share: the reference data, timing a whole command, and tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("FLOWFRONT_REFERENCE_DATA", ROOT.parent / "shared"))
GEANT = SHARED / "reference" / "geant"


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    peak_memory_mb: float


def flowfront(*arguments: object, environment: dict[str, str] | None = None) -> Usage:
    """Run the command in a new process, start-up included."""
    command = [sys.executable, "-m", "operator_ui.cli", *map(str, arguments)]
    with tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=log, stderr=log, env=os.environ | (environment or {})
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(f"{' '.join(command)} failed:\n{log.read().decode()}")
    return Usage(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def audit(plan: Path) -> dict[str, float]:
    """Check a plan with the independent tool, and return its summary."""
    tool = SHARED / "tools" / "check_plan.py"
    return json.loads(subprocess.check_output([sys.executable, tool, plan]))


def compile_era() -> None:
    """Fill Numba's cache, so that no timing includes compilation."""
    flowfront("solve", GEANT / "low50.lgf", "--algorithm", "era", "--generations", 1)
