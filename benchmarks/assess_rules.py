"""What checking every flow's rules adds to an assessment of the IGP under each circuit failure."""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.support import rocketfuel, table
from operator_ui.cli.network_options import add_network_arguments, import_network
from routing_engine import Basis, assess_network, evaluate
from routing_engine.model.network import FlowSet, Topology
from routing_engine.routings.baselines import igp_splits

HEADER = ("Case", "Flows", "Rules", "Flows past them", "Assessing, s")
_SLACK, _MOST_TUNNELS = 1.5, 4


def measure() -> str:
    rows = []
    for case in ("rf1755", "rf6461", "rf1239"):
        add_network_arguments(parser := argparse.ArgumentParser())
        imported = import_network(parser.parse_args(list(map(str, rocketfuel(case)))))
        for rules, flows in _with_rules(imported.topology, imported.flows):
            assess_network(imported.topology, flows[:100])  # loads the compiled code
            started = time.process_time()
            found = assess_network(imported.topology, flows, ["links"])
            seconds = time.process_time() - started
            past = f"{found.flows_past_rules:,}"
            rows.append((case, f"{len(flows):,}", rules, past, f"{seconds:.2f}"))
    return table(HEADER, rows)


def _with_rules(topology: Topology, flows: FlowSet) -> Iterator[tuple[str, FlowSet]]:
    yield "None", flows
    (intact,) = evaluate(Basis(topology, flows))
    limits = zip(flows, (_SLACK * intact.slowest_ms).tolist(), strict=True)
    yield "A limit on delay", tuple(replace(f, max_delay_ms=ms) for f, ms in limits)
    drawn = np.random.default_rng(1).choice(list(topology.node_index), len(flows)).tolist()
    avoiding = zip(flows, drawn, strict=True)
    yield "A node to avoid", tuple(replace(f, avoid=(f"node:{node}",)) for f, node in avoiding)
    splits = igp_splits(topology, [(flow.source, flow.target) for flow in flows])
    routes = (splits.get((flow.source, flow.target), [])[:_MOST_TUNNELS] for flow in flows)
    tunnels = zip(flows, (tuple(path for _, path in own) for own in routes), strict=True)
    yield "Tunnels", tuple(replace(flow, tunnels=own) for flow, own in tunnels)
