"""Whether a solution's purchases, its edits and its figures say the same."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.network import Topology
from routing_engine.model.plan import Ints, Solution
from routing_engine.verification.claims import figure_findings, misstated
from routing_engine.verification.ports import Ports

_DIGITS = 1e-9


def ports_by_quarter(topology: Topology, ports: Ports, solution: Solution) -> Ints:
    """How many each link has been given by then."""
    added = np.zeros((len(ports.growth), len(topology.links)), dtype=np.int64)
    for each in solution.purchases:
        if 0 <= each.quarter < len(added) and 0 < each.ports < 2**31:
            link = topology.link_index[each.link]
            added[each.quarter, [link, ports.back[link]]] += each.ports
    return added.cumsum(axis=0)


def purchase_faults(
    topology: Topology, ports: Ports, solution: Solution, bought: Ints
) -> Iterator[str]:
    """`bought` are its `ports_by_quarter`."""
    for_circuits = np.zeros(len(topology.links))
    for quarter, link_id, count, size_mbps, cost in solution.purchases:
        link, name = topology.link_index[link_id], f"for link {link_id} in quarter {quarter}"
        is_in_time = 0 <= quarter < (len(bought) if count else 1)
        if not (is_in_time and 0 <= count < 2**31 and ports.first[link]):
            yield f"it buys {count} ports {name}, which the run does not allow"
        elif count:
            stated = {"size": size_mbps, "cost": cost}
            values = ports.size_mbps[link], ports.price[link] * count
            for what, value in zip(stated, values, strict=True):
                yield from misstated(
                    f"the ports' {what} {name}", stated[what], value, "the settings", _DIGITS
                )
        else:
            for_circuits[link] += cost
    if not np.allclose(for_circuits, ports.circuit_cost, _DIGITS, 0):
        yield "it does not pay for just the proposed circuits, at their prices"
    last = bought[-1] * ports.first
    figures = {
        "cost": last @ ports.price + ports.circuit_cost.sum(),
        "ports": last.sum(),
        "first_quarter": bought.any(axis=1).argmax() if last.any() else np.inf,
    }
    yield from figure_findings(solution, figures, "its purchases", _DIGITS)
    yield from _edit_faults(topology, ports, solution, bought[-1])


def _edit_faults(topology: Topology, ports: Ports, solution: Solution, last: Ints) -> Iterator[str]:
    """Members are stated for a bundle, and wherever one may be lost."""
    capacity_mbps, members = ports.capacity_mbps(last), ports.stated_members(last)
    for at, link in enumerate(topology.links):
        edit, name = solution.edits.get(link.id, {}), f"link {link.id}"
        stated_mbps = edit.get("capacity_mbps", link.capacity_mbps)
        yield from misstated(
            f"the capacity of {name}", stated_mbps, capacity_mbps[at], "its purchases", _DIGITS
        )
        today = link.members or topology.links[ports.back[at]].members
        if "members" in edit or (last[at] and (today or ports.loses_members)):
            stated = edit.get("members", today or 1)
            yield from misstated(f"the members of {name}", stated, members[at], "its purchases", 0)
