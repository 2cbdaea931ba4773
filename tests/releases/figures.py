"""Break's and Assess's figures for some plans, worked out through the public library alone.

`figures.json.gz` holds the plans and the figures that release d4edc94 gave for them.
"""

import json
from pathlib import Path

import numpy as np

from routing_engine import Scenario, Series, assess, assess_network
from tests.releases.databases import read_packed

RECORD = Path(__file__).with_name("figures.json.gz")
RELEASED_STAGES = ("before", "immediate", "resplit")


def recorded():
    return json.loads(read_packed(RECORD))


def break_figures(plan, scenario):
    """Re-optimising may end at any of several equal optima, so only its total is compared."""
    impact = assess(plan, 0, Scenario.from_record(scenario)).to_record()
    stages = {stage: impact[stage] for stage in RELEASED_STAGES}
    if plan.goal == "throughput":
        stages["reoptimised"] = {"throughput_mbps": impact["reoptimised"]["throughput_mbps"]}
    return {"down_links": impact["down_links"], **stages}


def assess_figures(plan, of_solution):
    """Over three samples, in which the flows rise and fall apart."""
    demands_mbps = np.array([flow.demand_mbps for flow in plan.flows])
    factors = 1 + 0.6 * np.sin(np.outer([0, 1, 2], 1 + np.arange(len(plan.flows))))
    found = assess_network(
        plan.topology,
        Series(plan.flows, np.array([0.0, 300, 600]), factors * demands_mbps),
        ("links", "nodes", "groups"),
        solution=(plan, 0) if of_solution else None,
        count_acks=bool(plan.ack_ratio),
    )
    return {
        "busiest": list(found.busiest),
        "unreachable_mbps": found.unreachable.peak_mbps,
        "links": [[link.now, link.p95, link.peak, link.utilisation] for link in found.links],
        "failures": {
            f"{each.kind}:{each.id}": [each.max_utilisation, each.cut_off.peak_mbps, each.own_mbps]
            for each in found.failures
        },
    }
