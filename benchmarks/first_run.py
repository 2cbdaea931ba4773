"""What compiling costs each command's first run, and the warm-up that spares it."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.support import GEANT, SHARED, flowfront, table

_NETWORK = GEANT / "low50.lgf"
_SOLVE = ("solve", _NETWORK, "--goal")
_PLAN = SHARED / "reference" / "plans" / "high150_lp.json"
_COMMANDS = {
    "`assess`": ("assess", _NETWORK, "--protect", "links"),
    "`throughput`": (*_SOLVE, "throughput"),
    "`balance`": (*_SOLVE, "balance"),
    "`steer`": (*_SOLVE, "steer", "--max-policies", 3),
    "`tune`": (*_SOLVE, "tune", "--max-changes", 3),
    "`simulate`": ("simulate", _PLAN, "--seconds", 1),
}


def measure() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        warmed = {"NUMBA_CACHE_DIR": str(Path(folder, "warmed"))}
        started = time.perf_counter()
        warm_up = [sys.executable, "-m", "operator_ui.server.warm_up"]
        subprocess.run(warm_up, env=os.environ | warmed, check=True)
        warm_up_s = time.perf_counter() - started
        for number, (name, words) in enumerate(_COMMANDS.items()):
            empty = {"NUMBA_CACHE_DIR": str(Path(folder, str(number)))}
            runs = (flowfront(*words, environment=cache) for cache in (empty, warmed))
            rows.append([name, *(f"{run.seconds:.1f}" for run in runs)])
    header = ["First run on GÉANT", "With nothing compiled, s", "After the warm-up, s"]
    return f"{table(header, rows)}\n\nThe warm-up takes {warm_up_s:.0f} s."
