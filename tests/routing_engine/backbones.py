"""Seeded random backbones with all that makes routing awkward, and a plan of each kind on them."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine import Flow, Scenario, SolveSettings
from tests.routing_engine.networks import network

SETTINGS = {
    "lp": SolveSettings("lp", k=3),
    "era": SolveSettings("era", k=3, population=8, generations=3),
    "hybrid": SolveSettings("hybrid", k=2, population=8, generations=2, count_acks=False),
    "any paths": SolveSettings("lp", "any"),
    "ospf": SolveSettings("ospf"),
    "ecmp": SolveSettings("ecmp"),
    "balance": SolveSettings(goal="balance"),
    "steer": SolveSettings(goal="steer", count_acks=True, max_policies=3),
}


def seeds(count):
    """For a test's parameter. The quick tests take only the first third."""
    quick = -(-count // 3)
    return [pytest.param(n, marks=[pytest.mark.slow] * (n >= quick)) for n in range(count)]


def backbone(seed):
    """A ring with chords and a spur: tied costs, parallel links, risk groups, maybe a terminal."""
    rng = np.random.default_rng(seed)
    ring = list("ABCDEF"[: rng.integers(4, 7)])
    ends = list(zip(ring, ring[1:] + ring[:1], strict=True))
    ends += [tuple(map(str, rng.choice(ring, 2, replace=False))) for _ in range(3)]
    ends.append((ring[0], "S"))
    circuits = [(*pair, 10.0 * int(rng.integers(1, 6)), float(rng.integers(1, 9))) for pair in ends]
    topology = network(*circuits, terminals="B" if rng.random() < 0.3 else "")
    links = tuple(
        replace(
            link,
            igp_cost=float(rng.integers(1, 3)),
            risk_groups=("duct",) * (link.id in ("1", "4")),
        )
        for link in topology.links
    )
    flows = tuple(
        Flow(
            f"f{n}",
            *map(str, rng.choice([*ring, "S"], 2, replace=False)),
            float(rng.uniform(2, 30)),
            "tcp" if rng.random() < 0.7 else "udp",
        )
        for n in range(8)
    )
    return replace(topology, links=links), flows


SCENARIOS = (
    Scenario(failed_links=("0",)),
    Scenario(failed_links=("2r", "3")),
    Scenario(failed_nodes=("C",)),
    Scenario(failed_nodes=("A",), demand_scale=0.7),
    Scenario(failed_risk_groups=("duct",), demand_scale=1.5),
)
