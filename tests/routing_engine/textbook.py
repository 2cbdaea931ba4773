"""The link-by-source LP of the textbooks, which knows nothing of paths, trees or prices."""

import networkx as nx
import numpy as np
from scipy.optimize import linprog


def reachable(topology, flow):
    graph = nx.DiGraph(
        (link.source, link.target)
        for link in topology.links
        if link.capacity_mbps > 0
        and (link.source == flow.source or not topology.node(link.source).terminal)
    )
    graph.add_nodes_from((flow.source, flow.target))
    return nx.has_path(graph, flow.source, flow.target)


class Textbook:
    """The variables are each commodity's rate on each link, each flow's rate, and the utilisation.

    A commodity is a source and a protocol. Rates are in units of the largest capacity.
    """

    def __init__(self, topology, flows, ack_ratio):
        links, node = topology.links, topology.node_index
        self.flows = [flow for flow in flows if reachable(topology, flow)]
        self.unit_mbps = max(link.capacity_mbps for link in links)
        self.capacity = np.array([link.capacity_mbps for link in links]) / self.unit_mbps
        self.demand = np.array([flow.demand_mbps for flow in self.flows]) / self.unit_mbps
        commodities = sorted({(flow.source, flow.protocol) for flow in self.flows})
        self.first_flow = len(commodities) * len(links)
        size = self.first_flow + len(self.flows) + 1
        self.balance = np.zeros((len(commodities) * len(node), size))
        self.load, self.cost = np.zeros((len(links), size)), np.zeros(size)
        self.open = []
        for number, (source, protocol) in enumerate(commodities):
            rows = self.balance[number * len(node) :]
            for place, link in enumerate(links):
                column = number * len(links) + place
                rows[node[link.source], column] += 1
                rows[node[link.target], column] -= 1
                self.load[place, column] += 1
                if protocol == "tcp" and link.reverse:
                    self.load[topology.link_index[link.reverse], column] += ack_ratio
                self.cost[column] = link.delay_ms
                relayed = topology.node(link.source).terminal and link.source != source
                self.open.append((0, 0 if relayed else None))
            for column, flow in enumerate(self.flows, self.first_flow):
                if (flow.source, flow.protocol) == (source, protocol):
                    rows[[node[flow.source], node[flow.target]], column] = -1, 1
        self.carried = np.zeros(size)
        self.carried[self.first_flow : -1] = 1

    def least_utilisation(self, held=None):
        """`held` gives some links, by position, a utilisation of their own."""
        return self._minimise(np.eye(len(self.cost))[-1], self.demand, (0, None), held=held)

    def least_delay_ms(self, utilisation, throughput_mbps=None, shares=1.0, held=None):
        """The least rate-weighted mean of the paths' delays."""
        carried = self.demand.sum() if throughput_mbps is None else throughput_mbps / self.unit_mbps
        at_least = [(self.carried, carried * (1 - 1e-10))]
        limits = (0, utilisation * (1 + 1e-9))
        return self._minimise(self.cost, self.demand * shares, limits, at_least, held) / carried

    def most_mbps(self, utilisation=1.0, shares=0.0, priority=None, class_floors_mbps=None):
        """The most that all flows, or those of one priority, can get."""
        floors = [
            (self._of_class(int(key)), mbps / self.unit_mbps)
            for key, mbps in (class_floors_mbps or {}).items()
        ]
        total = self.carried if priority is None else self._of_class(priority)
        return (
            -self._minimise(-total, self.demand * shares, (0, utilisation), floors) * self.unit_mbps
        )

    def _of_class(self, priority):
        total = self.carried.copy()
        total[self.first_flow : -1] = [flow.priority == priority for flow in self.flows]
        return total

    def _minimise(self, objective, least, utilisation, at_least=(), held=None):
        load, most = self.load.copy(), np.zeros(len(self.load))
        load[:, -1] = -self.capacity
        for link, share in (held or {}).items():
            load[link, -1], most[link] = 0, share * self.capacity[link] * (1 + 1e-9)
        result = linprog(
            objective,
            np.vstack([load, *(-row for row, _ in at_least)]),
            [*most, *(-amount for _, amount in at_least)],
            self.balance,
            np.zeros(len(self.balance)),
            [*self.open, *zip(least, self.demand, strict=True), utilisation],
        )
        assert result.success, result.message
        return result.fun
