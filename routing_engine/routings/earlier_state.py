"""An earlier solution's rates, tied to the flows and links of a later network."""

from routing_engine.model.earlier_state import EarlierFlow, EarlierLink, EarlierState
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan
from routing_engine.routings.carry_over import counterparts, used_routes


def earlier_state(plan: Plan, index: int, topology: Topology, flows: FlowSet) -> EarlierState:
    """Every flow of the solution is in it, starved ones too, and every route, broken ones too."""
    routes, flow_ids = used_routes(plan, index), counterparts(plan.flows, flows)
    link_ids = counterparts(plan.topology.links, topology.links)
    return EarlierState(
        tuple(
            EarlierFlow(
                flow.id,
                flow_ids.get(flow.id),
                flow.source,
                flow.target,
                flow.protocol,
                flow.priority,
                float(flow.demand_mbps),
                tuple(routes[flow.id].items()),
            )
            for flow in plan.flows
        ),
        {
            link.id: EarlierLink(link_ids.get(link.id), link.source, link.target)
            for link in plan.topology.links
            if link_ids.get(link.id) != link.id
        },
    )
