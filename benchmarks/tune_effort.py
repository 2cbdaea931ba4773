"""What a search ten times as long gains, on two planes of 90 routers with parallel links."""

import tempfile
from pathlib import Path

from benchmarks.support import table
from benchmarks.tune import CHANGES, PROTECT, busiest_with, compile_tuning, tuned
from benchmarks.two_planes import two_plane_backbone, with_parallel_links
from routing_engine.formats import flows_csv, links_csv

_SITES, _MOST_CHANGES, _EFFORT = 30, 10, 10


def measure() -> str:
    compile_tuning()
    topology, flows = two_plane_backbone(_SITES)
    topology, rows = with_parallel_links(topology), []
    shown = [count for count in CHANGES if count <= _MOST_CHANGES]
    with tempfile.TemporaryDirectory() as name:
        links, demands = Path(name, "links.csv"), Path(name, "flows.csv")
        links.write_text(links_csv(topology), encoding="utf-8")
        demands.write_text(flows_csv(flows, topology), encoding="utf-8")
        for case, protect in (("Nothing failed", ()), ("Any circuit down", PROTECT)):
            arguments = links, "--flows", demands, *protect, "--max-changes", _MOST_CHANGES
            usual, usage = tuned(Path(name), *arguments)
            longer, _ = tuned(Path(name), *arguments, "--effort", _EFFORT)
            gain = max(
                1 - busiest_with(longer, count) / busiest_with(usual, count)
                for count in range(_MOST_CHANGES + 1)
            )
            found = (f"{busiest_with(usual, count):.1%}" for count in shown)
            rows.append((case, *found, usage, f"{gain:.1%}"))
    header = "Two planes of 90 routers, with parallel links", *map(str, shown), "Solve"
    return table((*header, f"Most that `--effort {_EFFORT}` gains at any count"), rows)
