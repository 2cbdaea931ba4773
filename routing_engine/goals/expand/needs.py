"""The fewest ports that carry given loads, each in the last quarter that will do."""

from collections.abc import Callable, Iterator

import numpy as np

from routing_engine.errors import InputError
from routing_engine.evaluation.history import is_over
from routing_engine.goals.expand.circuits import Circuits
from routing_engine.goals.expand.loads import PeakLoads
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.purchases import MAX_PORTS, Purchase


class Needs:
    """`ports` has a row for each quarter: how many each circuit has been given by then.

    A bundle that would cut traffic off by losing one member gets a spare at once.
    """

    def __init__(self, circuits: Circuits, loads: PeakLoads, threshold: float) -> None:
        self.circuits, self.loads, self._threshold = circuits, loads, threshold
        position = circuits.topology.link_index
        self._without = {
            int(circuits.of_link[position[link]]): loads_mbps
            for link, loads_mbps in loads.without_bundle_mbps.items()
        }
        ports = np.zeros(len(circuits.ids), dtype=np.int64)
        for failure in loads.cut_off_mbps.keys() - set(loads.failures):
            circuit = circuits.of_link[position[failure.id]]
            ports[circuit] = circuits.counted[circuits.links[circuit]].any()
        by_quarter = []
        for quarter, worst_mbps in enumerate(loads.worst_mbps):
            # A bundle that needs ports anyway stays up, so the rest need not make up for it.
            ports = self._enough(ports, quarter, worst_mbps)
            if self._without:
                ports = self._enough(ports, quarter, self._worst_mbps(ports)[quarter])
            by_quarter.append(ports)
        self.ports: Ints = np.array(by_quarter)

    @property
    def cost(self) -> float:
        return sum(purchase.cost for purchase in self.purchases())

    @property
    def is_exact(self) -> bool:
        """Whether nothing cheaper will do on these routes.

        A spare member might save more ports elsewhere, and mixed speeds are counted with caution.
        """
        circuits, last = self.circuits, self.ports[-1]
        is_cautious = self._without or (circuits.loses_members and circuits.is_mixed(last).any())
        return not (is_cautious and last.any())

    def purchases(self) -> Iterator[Purchase]:
        circuits = self.circuits
        for at in np.flatnonzero(circuits.circuit_cost).tolist():
            yield Purchase(0, circuits.ids[at], 0, 0.0, float(circuits.circuit_cost[at]))
        added = np.diff(self.ports, axis=0, prepend=0)
        for quarter, at in np.argwhere(added).tolist():
            count, size_mbps = int(added[quarter, at]), float(circuits.port_mbps[at])
            cost = count * float(circuits.port_cost[at])
            yield Purchase(quarter, circuits.ids[at], count, size_mbps, cost)

    def peaks(self) -> Floats:
        """Each link's worst utilisation in any quarter, with all the ports in place."""
        last = self.ports[-1]
        worst_mbps, intact_mbps = self._worst_mbps(last), self.loads.intact_mbps
        return self._utilisations(last, worst_mbps.max(axis=0), intact_mbps.max(axis=0))

    def _worst_mbps(self, ports: Ints) -> Floats:
        still_fragile = (loads for circuit, loads in self._without.items() if not ports[circuit])
        return np.maximum.reduce([self.loads.worst_mbps, *still_fragile])

    def _utilisations(self, ports: Ints, worst_mbps: Floats, intact_mbps: Floats) -> Floats:
        """A member's loss moves no traffic: the rest of its bundle carries the intact load.

        A closed direction has no utilisation, whatever acknowledgements it is offered.
        """
        capacity_mbps = self.circuits.with_ports_mbps(ports)
        loads_mbps = np.array([worst_mbps, intact_mbps]) * (capacity_mbps > 0)
        room_mbps = np.array([capacity_mbps, capacity_mbps * self.circuits.share_left(ports)])
        with np.errstate(divide="ignore"):
            shares = np.divide(loads_mbps, room_mbps, loads_mbps * 0, where=loads_mbps > 0)
        return shares.max(axis=0)

    def _enough(self, ports: Ints, quarter: int, worst_mbps: Floats) -> Ints:
        circuits = self.circuits

        def are_too_few(tried: Ints) -> np.ndarray:
            shares = self._utilisations(tried, worst_mbps, self.loads.intact_mbps[quarter])
            return (is_over(shares, self._threshold) & circuits.counted)[circuits.links].any(axis=1)

        found = _least_from(ports, are_too_few)
        if (found > MAX_PORTS).any():
            link = circuits.topology.describe_link(circuits.ids[found.argmax()])
            raise InputError(
                f"Link {link} would need over {MAX_PORTS:,} ports by quarter {quarter}. "
                "Check the ports' size, the growth and the traffic's unit."
            )
        return found


def _least_from(start: Ints, are_too_few: Callable[[Ints], np.ndarray]) -> Ints:
    """Each count as it is, or the least above it that will do. That is past `MAX_PORTS` if none."""
    low, high = start, np.where(are_too_few(start), MAX_PORTS + 1, start)
    while (is_open := high - low > 1).any():
        middle = np.where(is_open, (low + high) // 2, high)
        is_short = are_too_few(middle) & is_open
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return high
