"""Exactly which routes differ between two solutions."""

from dataclasses import dataclass
from math import isclose

from routing_engine.model.network import Topology
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.routings.carry_over import CarryOver, used_routes


@dataclass(frozen=True)
class RouteChange:
    """Ids are the later plan's, except for a flow or a path that it no longer has."""

    flow_id: str
    path: LinkPath
    nodes: tuple[str, ...]
    before_mbps: float
    after_mbps: float


def route_changes(
    before_plan: Plan, before_index: int, after_plan: Plan, after_index: int
) -> list[RouteChange]:
    """Return each route whose rate differs between two solutions, in the order of the flows."""
    carry_over = CarryOver(before_plan, after_plan.topology, after_plan.flows)
    unmatched = used_routes(after_plan, after_index)
    changes = []
    for earlier_id, routes in used_routes(before_plan, before_index).items():
        flow_id = carry_over.flow_ids.get(earlier_id)
        for earlier_path, before_mbps in routes.items():
            path = carry_over.path(earlier_path)
            after_mbps = unmatched[flow_id].pop(path, 0.0) if flow_id is not None and path else 0.0
            if not isclose(before_mbps, after_mbps, rel_tol=1e-6):
                nodes = _nodes(before_plan.topology, earlier_path)
                name = earlier_id if flow_id is None else flow_id
                changes.append(
                    RouteChange(name, path or earlier_path, nodes, before_mbps, after_mbps)
                )
    changes += [
        RouteChange(flow_id, path, _nodes(after_plan.topology, path), 0.0, after_mbps)
        for flow_id, routes in unmatched.items()
        for path, after_mbps in routes.items()
    ]
    order = {flow.id: position for position, flow in enumerate(after_plan.flows)}
    return sorted(changes, key=lambda change: order.get(change.flow_id, len(order)))


def _nodes(topology: Topology, path: LinkPath) -> tuple[str, ...]:
    return (topology.link(path[0]).source, *(topology.link(link_id).target for link_id in path))
