"""Time and memory of the whole `flowfront simulate` command."""

import json
import tempfile
from pathlib import Path

from benchmarks.support import SHARED, flowfront, table

_PLANS = SHARED / "reference" / "plans"
_RUNS = (
    ("LP, MPTCP", "high150_lp.json", 20, ()),
    ("LP, MPTCP", "high150_lp.json", 120, ()),
    ("LP, PPFS", "high150_lp.json", 20, ("--transport", "ppfs")),
    ("OSPF", "high150_ospf.json", 20, ()),
    ("OSPF, 100-packet buffers", "high150_ospf.json", 20, ("--buffer-packets", 100)),
)


def measure() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.json")
        brief = ("simulate", _PLANS / "high150_lp.json", "--seconds", 0.01, "--output", output)
        start_up = flowfront(*brief)
        for title, plan, seconds, flags in _RUNS:
            usage = flowfront(
                "simulate", _PLANS / plan, "--seconds", seconds, *flags, "--output", output
            )
            hops = json.loads(output.read_text())["packets"]["hops"]
            rows.append(
                [
                    title,
                    seconds,
                    f"{hops / 1e6:.0f}",
                    f"{usage.cpu_seconds:.1f}",
                    f"{usage.seconds:.1f}",
                    f"{usage.seconds / seconds:.2f}",
                    f"{usage.peak_memory_mb:.0f}",
                ]
            )
    header = [
        "high150",
        "Simulated, s",
        "Million hops",
        "CPU, s",
        "Wall, s",
        "Wall per simulated s",
        "Peak MB",
    ]
    return f"{table(header, rows)}\n\nStart-up is {start_up.seconds:.1f} s of each."
