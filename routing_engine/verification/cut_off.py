"""The traffic that failures leave with no path, which no metric and no port can mend."""

from collections.abc import Iterator

import numpy as np

from routing_engine.verification.claims import misstated
from routing_engine.verification.ecmp import distances
from routing_engine.verification.steering import Steered

# A series may be kept in 32 bits.
_DIGITS = 1e-6


def cut_off_mbps(steered: Steered) -> dict[str, float]:
    """The most of today's traffic that each failure cuts off, beyond a failed node's own."""
    facts, ends = steered.facts, np.divmod(steered.pair_legs, steered.size)
    found, had_a_path = {}, ends[0] != ends[1]
    for key, failure in steered.failures.items():
        metrics = facts.metric[None].copy()
        metrics[0, list(failure.down)] = np.inf
        lost = np.isinf(distances(facts, metrics, np.arange(steered.size))[0][ends]) & had_a_path
        if failure.kind == "node":
            lost &= ~np.equal(ends, facts.plan.topology.node_index[failure.id]).any(axis=0)
        if not key:
            had_a_path &= ~lost
        if mbps := float(steered.traffic_mbps[0, lost].sum(axis=0).max(initial=0)):
            found[key] = mbps
    return found


def _is_named(name: str, stated: str) -> bool:
    """Earlier releases named a parallel link by its ends alone."""
    return stated == name or name.startswith(f"{stated} (link ")


def cut_off_faults(steered: Steered, lost_mbps: dict[str, float]) -> Iterator[str]:
    stated = {each["failure"]: each for each in steered.facts.plan.report.get("cut_off", ())}
    for key in sorted(lost_mbps.keys() - stated.keys()):
        cause = f"the loss of {steered.failures[key].name}" if key else "the network as it is"
        yield f"cut_off leaves out {lost_mbps[key]:.9g} Mbps that have no path, by {cause}"
    for key, each in stated.items():
        if key not in lost_mbps or not _is_named(steered.failures[key].name, each["name"]):
            yield f"cut_off names {each['name']!r}, which cuts no traffic off as {key!r}"
        else:
            name = f"cut_off: {each['name']}"
            yield from misstated(name, each["mbps"], lost_mbps[key], "the flows", _DIGITS)
