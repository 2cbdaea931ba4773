"""A sweep of every circuit failure, beside pyNTM's: the same loads, and the ratio of the times."""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any, TypeVar

from benchmarks.support import ROOT, table
from routing_engine import assess_network, gravity_flows, library, read_network

Answer = TypeVar("Answer")

PYNTM = Path(os.environ.get("FLOWFRONT_PYNTM", ROOT.parent / "network_traffic_modeler_py3"))
# All of its models that have no LSP and are not meant to be refused.
MODELS = (
    "test/igp_routing_topology.csv",
    "test/parallel_link_model_test_topology_igp_only.csv",
    "examples/sample_network_model_file.csv",
)
HEADER = (
    "Model",
    "Links",
    "Flows",
    "Largest difference, Mbps",
    "pyNTM, ms",
    "Flowfront, ms",
    "Ratio",
)


def measure() -> str:
    if not PYNTM.is_dir():
        raise SystemExit(f"There is no {PYNTM}; docs/methods/assess.md says where to get it.")
    sys.path.insert(0, str(PYNTM))
    with tempfile.TemporaryDirectory() as folder:
        larger = Path(folder, "Geant2012, all pairs.csv")
        larger.write_text(_geant_model(), encoding="utf-8")
        return table(HEADER, [_row(path) for path in (*(PYNTM / name for name in MODELS), larger)])


def _row(path: Path) -> tuple[object, ...]:
    from pyNTM import Model

    imported = read_network(path)
    topology, flows = imported.topology, imported.flows
    found, our_s = _quickest(partial(assess_network, topology, flows, ["links"]))
    with redirect_stdout(StringIO()):
        worst_mbps, their_s = _quickest(partial(_sweep, Model.load_model_file(str(path))))
    ours = sorted(
        (link.source, link.target, load.utilisation * link.capacity_mbps)
        for link, load in zip(topology.links, found.links, strict=True)
    )
    difference = max(abs(a[2] - b[2]) for a, b in zip(ours, sorted(worst_mbps), strict=True))
    times = f"{1000 * their_s:,.0f}", f"{1000 * our_s:.1f}", f"{their_s / our_s:,.0f}"
    return path.stem, len(topology.links), f"{len(flows):,}", f"{difference:.2g}", *times


def _sweep(model: Any) -> list[tuple[str, str, float]]:
    """Each interface's ends and its highest traffic."""
    model.update_simulation()
    worst_mbps = {interface: interface.traffic for interface in model.interface_objects}
    for circuit in list(model.circuit_objects):
        name, node = circuit.interface_a.name, circuit.interface_a.node_object.name
        model.fail_interface(name, node)
        model.update_simulation()
        for interface in model.get_unfailed_interface_objects():
            worst_mbps[interface] = max(worst_mbps[interface], interface.traffic)
        model.unfail_interface(name, node)
    return [(i.node_object.name, i.remote_node_object.name, x) for i, x in worst_mbps.items()]


def _quickest(work: Callable[[], Answer]) -> tuple[Answer, float]:
    """The best of the runs that fit in three seconds, and of two at least."""
    seconds: list[float] = []
    while len(seconds) < 2 or sum(seconds) < 3:
        started = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - started)
    return answer, min(seconds)


def _geant_model() -> str:
    topology = library.load("topozoo/Geant2012").topology
    rows: list[tuple[object, ...]] = [("INTERFACES_TABLE",)]
    rows.append(
        ("node_object_name", "remote_node_object_name", "name", "cost", "capacity", "circuit_id")
    )
    for link in topology.links:
        circuit = min(link.id, link.reverse or link.id)
        rows.append((link.source, link.target, link.id, 1 + round(link.delay_ms), 1000, circuit))
    rows += [(), ("NODES_TABLE",), ("name", "lon", "lat"), *((n.id, 0, 0) for n in topology.nodes)]
    rows += [(), ("DEMANDS_TABLE",), ("source", "dest", "traffic", "name")]
    rows += [(f.source, f.target, 1 + round(f.demand_mbps), f.id) for f in gravity_flows(topology)]
    return "\n".join("\t".join(map(str, row)) for row in rows) + "\n"
