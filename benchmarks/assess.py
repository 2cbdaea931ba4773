"""Real backbones under every circuit failure, and the same worst load by the independent audit."""

import argparse
import json
import runpy
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import abilene
from benchmarks.support import SHARED, flowfront, rocketfuel, table
from operator_ui.cli.network_options import add_network_arguments, import_network
from routing_engine import assess_network
from routing_engine.formats import Imported
from routing_engine.model.igp_metrics import igp_metrics
from routing_engine.model.records import to_record

HEADER = (
    *("Case", "Flows", "Samples", "Failures", "Busiest link", "Under failure"),
    *("Assessing, s", "Whole command", "Difference from the audit"),
)
_MOST_LINKS_AUDITED = 1000


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        week = abilene.network(), "--flows", abilene.week_zip(1, Path(folder))
        cases = {"Abilene, first week": week} | {
            n: rocketfuel(n) for n in ("rf1755", "rf6461", "rf1239")
        }
        flowfront("assess", *cases["rf1755"])  # fills Numba's cache
        return table(
            HEADER, [(name, *_cells(files, Path(folder, "out"))) for name, files in cases.items()]
        )


def _cells(files: tuple[object, ...], output: Path) -> Iterator[object]:
    usage = flowfront("assess", *files, "--protect", "links", "--json", "-o", output)
    result = json.loads(output.read_text(encoding="utf-8"))
    add_network_arguments(parser := argparse.ArgumentParser())
    imported = import_network(parser.parse_args(list(map(str, files))))
    assess_network(imported.topology, imported.flows)
    started = time.perf_counter()
    assess_network(imported.topology, imported.series or imported.flows, ["links"])
    seconds = time.perf_counter() - started
    yield from (f"{len(x):,}" for x in (imported.flows, result["busiest"], result["failures"]))
    yield from (f"{result[name]:.2%}" for name in ("peak_utilisation", "max_utilisation"))
    yield from (f"{seconds:.2f}", usage)
    if len(result["links"]) > _MOST_LINKS_AUDITED:
        yield "not run"
    else:
        ours = [link["utilisation"] for link in result["links"]]
        yield f"{np.abs(_audited(imported) - ours).max():.0e}"


def _audited(imported: Imported) -> np.ndarray:
    """Each link's worst utilisation."""
    tool, topology = runpy.run_path(str(SHARED / "tools" / "check_policies.py")), imported.topology
    costs = zip(topology.links, igp_metrics(topology), strict=True)
    network = tool["Network"]([to_record(link) | {"igp_cost": cost} for link, cost in costs])
    flows = list(map(to_record, imported.flows))
    matrices = [network.matrix(flows)]
    if imported.series:
        matrices = [
            network.matrix([f | {"demand_mbps": mbps} for f, mbps in zip(flows, row, strict=True)])
            for row in imported.series.demands_mbps
        ]
    routings = (tool["Igp"](network, down) for down in ((), *network.circuits))
    return np.max([igp.peak_utilisation([], matrices) for igp in routings], axis=0)
