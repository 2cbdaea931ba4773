"""Max-min fair shares by the definition, from SciPy's LP over every path. It reads no prices."""

import numpy as np
from scipy.optimize import linprog

from tests.routing_engine.networks import loads_mbps, path_delay_ms

_GIVE, _STUCK = 1e-11, 1e-6


class MaxMin:
    """The variables are the share of its flow's demand on each path, and then a common level."""

    def __init__(self, plan, paths):
        self.flows = plan.flows
        routes = [(at, path) for at, own in enumerate(paths) for path in own]
        self.demand = np.array([flow.demand_mbps for flow in plan.flows])
        self.priority = np.array([flow.priority for flow in plan.flows])
        self.served = np.zeros((len(plan.flows), len(routes) + 1))
        self.load = np.zeros((len(plan.topology.links), len(routes) + 1))
        self.cost = np.zeros(len(routes) + 1)
        for column, (at, path) in enumerate(routes):
            self.served[at, column] = 1
            self.cost[column] = path_delay_ms(plan, path) * self.demand[at]
            for link_id, mbps in loads_mbps(
                plan, [(plan.flows[at], path, self.demand[at])]
            ).items():
                limit_mbps = plan.topology.link(link_id).capacity_mbps
                share = mbps / limit_mbps / plan.settings["max_utilisation"]
                self.load[plan.topology.link_index[link_id], column] = share
        self.wanted = self.served.any(axis=1) & (self.demand > 0)
        usual = plan.report["guaranteed_share"]
        own = [usual if flow.min_share is None else flow.min_share for flow in plan.flows]
        self.guaranteed = np.array(own, float) * self.wanted

    def shares(self):
        shares, level = self.guaranteed.copy(), np.eye(len(self.cost))[-1]
        for priority in sorted(set(self.priority), reverse=True):
            rising = self.wanted & (self.priority == priority)
            while rising.any():
                reached = -self._minimise(-level, shares, level - self.served[rising])
                shares[rising] = np.maximum(shares[rising], reached)
                most = np.array([-self._minimise(-row, shares) for row in self.served[rising]])
                gains = most - shares[rising]
                rising[rising] = gains > max(_STUCK, gains.min())
        return shares

    def class_costs(self, shares):
        """The least rate times delay of each class in turn, highest first, at these shares."""
        rows, costs = [], []
        for priority in sorted(set(self.priority[self.wanted]), reverse=True):
            own = self.cost * self.served[self.priority == priority].any(axis=0)
            costs.append(self._minimise(own, shares, rows, np.array(costs) * (1 + 1e-9) + 1e-9))
            rows.append(own)
        return costs

    def least_cost(self, shares):
        return self._minimise(self.cost, shares)

    def _minimise(self, objective, least, rows=(), most=0.0):
        result = linprog(
            objective,
            np.vstack([self.load, self.served, -self.served, *rows]),
            [
                *np.ones(len(self.load) + len(least)),
                *(_GIVE - least),
                *(np.zeros(len(rows)) + most),
            ],
            bounds=(0, 1),
        )
        assert result.success, result.message
        return result.fun
