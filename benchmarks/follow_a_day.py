"""Following GÉANT's measured traffic of 2005-05-05, under several limits on new routes."""

import json
import tempfile
from datetime import date
from pathlib import Path
from statistics import fmean

from benchmarks.abilene import geant_day_zip, network
from benchmarks.support import compile_trees, flowfront, table
from routing_engine.formats import ReadOptions, read_flows, read_network
from routing_engine.model.records import Record
from routing_engine.model.series import Series, iso_time
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import write_plan
from routing_engine.whatif.edits import scaled

_LIMITS, _DEMAND_SCALE = (0, 2, 5, 10), 35
# SNDlib's links are of 40 Gbps.
_TO_100_GBPS = ReadOptions(capacity_scale=2.5)


def measure() -> str:
    compile_trees()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        day = geant_day_zip(date(2005, 5, 5), Path(name))
        plan, output = _first_plan(day), Path(name, "followed.json")
        for limit in _LIMITS:
            usage = flowfront(
                *("replan", plan, "--flows", day, "--demand-scale", _DEMAND_SCALE),
                *("--each-sample", "--max-new-routes", limit, "--json", "--output", output),
            )
            samples = json.loads(output.read_text())["samples"]
            rows.append(
                (
                    f"At most {limit} new routes",
                    *_figures(samples, "replanned"),
                    f"{usage.seconds:.1f} s",
                )
            )
    rows += [
        (label, *_figures(samples, way), "")
        for label, way in (("Solved afresh", "afresh"), ("OSPF", "ospf"))
    ]
    fitting = [sample["most_mbps"] / sample["demand_mbps"] for sample in samples]
    header = (
        "Each step",
        "Mean share of the most",
        "Worst share",
        "Mean delay",
        "New routes a step",
        "Whole command",
    )
    return (
        f"Of the {len(samples)} matrices, from {min(fitting):.0%} to {max(fitting):.0%} fits.\n\n"
        + table(header, rows)
    )


def _first_plan(day: Path) -> Path:
    topology = read_network(network("geant"), _TO_100_GBPS).topology
    series = scaled(read_flows(day, topology).series or (), _DEMAND_SCALE)
    assert isinstance(series, Series)
    flows, _ = series.matrix(iso_time(series.times_s[0]))
    write_plan(solve(topology, flows, SolveSettings("lp")), path := day.with_name("plan.json"))
    return path


def _figures(samples: list[Record], way: str) -> tuple[str, ...]:
    shares = [sample[way]["throughput_mbps"] / sample["most_mbps"] for sample in samples]
    delay_ms = fmean(sample[way]["delay_ms"] for sample in samples)
    # The first sample is the one that the plan was solved for.
    new_routes = fmean(sample[way]["new_routes"] for sample in samples[1:])
    return f"{fmean(shares):.2%}", f"{min(shares):.2%}", f"{delay_ms:.2f} ms", f"{new_routes:.1f}"
