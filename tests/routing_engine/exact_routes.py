"""The most throughput under a limit on new routes, from a plain mixed-integer model."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.routing_engine.networks import loads_mbps, routes_of


def is_new_route(earlier, index):
    """A test of a flow and a path, for plans whose ids have stayed the same."""
    had_demand = {flow.id for flow in earlier.flows if flow.demand_mbps > 0}
    routes = routes_of(earlier, earlier.solutions[index])
    running = {(flow.id, path) for flow, path, rate_mbps in routes if rate_mbps > 0}
    return lambda flow, path: flow.id in had_demand and (flow.id, path) not in running


def new_routes(earlier, index, plan, solution):
    is_new = is_new_route(earlier, index)
    return sum(is_new(flow, path) for flow, path, mbps in routes_of(plan, solution) if mbps > 0)


def most_by_class_mbps(earlier, index, plan, limit, paths=None, min_share=0.0):
    """Each class's throughput, the highest first; or None if the guarantee cannot be met."""
    pairs = zip(plan.flows, paths or plan.paths, strict=True)
    routes = [(flow, path) for flow, own in pairs for path in own]
    if not routes:
        return {}
    is_new, count = is_new_route(earlier, index), len(routes)
    unit_mbps = max(flow.demand_mbps for flow in plan.flows)
    demands = np.array([flow.demand_mbps for flow in plan.flows]) / unit_mbps
    columns = [loads_mbps(plan, [(flow, path, 1.0)]) for flow, path in routes]
    loads = [[column[link.id] for column in columns] for link in plan.topology.links]
    served = np.array([[owner is flow for owner, _ in routes] for flow in plan.flows], float)

    def on_rates(rows, lower, upper):
        rows = sparse.csr_array(np.atleast_2d(rows))
        return LinearConstraint(sparse.hstack([rows, sparse.csr_array(rows.shape)]), lower, upper)

    opening = sparse.hstack([sparse.eye_array(count), -sparse.diags_array(demands @ served)])
    constraints = [
        on_rates(loads, 0, [link.capacity_mbps / unit_mbps for link in plan.topology.links]),
        on_rates(served, min_share * demands * served.any(axis=1), demands),
        LinearConstraint(opening, -np.inf, 0),
        LinearConstraint([0] * count + [is_new(*route) for route in routes], 0, limit),
    ]
    totals_mbps = {}
    for priority in sorted({flow.priority for flow, _ in routes}, reverse=True):
        members = np.array([flow.priority == priority for flow, _ in routes], float)
        found = milp(
            [*-members, *[0] * count],
            integrality=[0] * count + [1] * count,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"mip_rel_gap": 1e-5},
        )
        if not found.success:
            assert not totals_mbps, found.message
            return None
        totals_mbps[priority] = -found.fun * unit_mbps
        constraints.append(on_rates(members, -found.fun - 1e-5, np.inf))
    return totals_mbps
