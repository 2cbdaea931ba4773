"""Random cases in which flows of 1 kbps to 1.5 Tbps share links of up to 3.2 Tbps."""

from dataclasses import dataclass, replace

import numpy as np

from routing_engine import library
from routing_engine.errors import InfeasibleGuaranteeError
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.scenario import Scenario
from routing_engine.refine import refine
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.impact import assess
from routing_engine.whatif.replan import replan
from routing_engine.whatif.upgrades import upgrade_candidates

BACKBONES = ("Abilene", "Nsfnet", "Sprint", "Aarnet", "Janetbackbone", "Geant2012", "Bics")
CORE_MBPS = (400e3, 800e3, 1600e3, 3200e3)
LEAST_MBPS, MOST_MBPS = 1e-3, 1.5e6


@dataclass(frozen=True)
class WideCase:
    topology: Topology
    flows: FlowSet
    settings: SolveSettings
    scenario: Scenario
    later_flows: FlowSet


def wide_case(seed):
    rng = np.random.default_rng(seed)
    topology = _with_capacities(library.load(str(rng.choice(BACKBONES))).topology, rng)
    flows = _flows(topology, int(rng.integers(10, 151)), rng)
    settings = SolveSettings(
        str(rng.choice(["lp", "lp", "hybrid", "era"])),
        str(rng.choice(["ksp", "ksredp"])),
        count_acks=bool(rng.random() < 0.8),
        min_share=[0.0, 0.0, 0.01, 0.05, "max", "max"][rng.integers(6)],
        max_utilisation=float(rng.choice([1, 1, 0.8])),
        population=8,
        generations=2,
    )
    scenario = Scenario(
        (topology.links[rng.integers(len(topology.links))].id,),
        demand_scale=float(rng.choice([1, 1.3])),
    )
    kept = [
        replace(flow, demand_mbps=flow.demand_mbps * float(rng.choice([1, 1, 0.7, 1.5])))
        for flow in flows
        if rng.random() < 0.9
    ]
    added = [replace(flow, id=f"new {flow.id}") for flow in _flows(topology, 5, rng)]
    return WideCase(topology, flows, settings, scenario, (*kept, *added))


def plans_of(case):
    """Solve, break, upgrade, refine and replan. Only a guarantee may be refused."""
    try:
        plan = solve(case.topology, case.flows, case.settings)
    except InfeasibleGuaranteeError:
        flows = tuple(replace(flow, min_share=None) for flow in case.flows)
        plan = solve(case.topology, flows, replace(case.settings, min_share="max"))
    yield plan
    for index in {len(plan.solutions) // 2, len(plan.solutions) - 1}:
        assess(plan, index, case.scenario)
    upgrade_candidates(plan)
    yield refine(plan, index, time_limit_s=0.3)
    try:
        yield replan(plan, index, case.topology, case.later_flows)
    except InfeasibleGuaranteeError:
        return


def _log_uniform(low, high, rng):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _with_capacities(topology, rng):
    """Core links, and in some networks a few as thin as 10 kbps."""
    thin_share, capacities = rng.choice([0, 0, 0.2]), {}
    for link in topology.links:
        thin = rng.random() < thin_share
        drawn_mbps = _log_uniform(0.01, 1e5, rng) if thin else float(rng.choice(CORE_MBPS))
        capacities[link.id] = capacities.get(link.reverse, drawn_mbps)
    links = tuple(replace(link, capacity_mbps=capacities[link.id]) for link in topology.links)
    return replace(topology, links=links)


def _flows(topology, count, rng):
    """Either spread evenly over the orders of magnitude, or mice and elephants."""
    mice_and_elephants, classes = rng.random() < 0.6, int(rng.choice([1, 1, 2, 3, 5]))
    own_shares, mice_first = rng.choice([0, 0, 0.1]), rng.random() < 0.2
    flows = []
    for number in range(count):
        source, target = rng.choice(len(topology.nodes), 2, replace=False)
        span = (LEAST_MBPS, MOST_MBPS)
        if mice_and_elephants:
            span = (LEAST_MBPS, 0.01) if rng.random() < 0.4 else (1e3, MOST_MBPS)
        demand_mbps = _log_uniform(*span, rng)
        flows.append(
            Flow(
                str(number),
                topology.nodes[source].id,
                topology.nodes[target].id,
                demand_mbps,
                "tcp" if rng.random() < 0.9 else "udp",
                priority=classes if mice_first and demand_mbps < 1 else int(rng.integers(classes)),
                min_share=float(rng.choice([0.1, 1])) if rng.random() < own_shares else None,
            )
        )
    return tuple(flows)
