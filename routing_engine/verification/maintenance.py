"""Whether a plan for maintenance is made on what its outage leaves of the real network."""

from collections.abc import Iterator

from routing_engine.model.plan import Plan
from routing_engine.verification.claims import Unchecked


def maintenance_findings(plan: Plan) -> Iterator[str]:
    if not (own := plan.topology.maintenance):
        return
    real, planned, out = own.network, plan.topology, own.as_planned
    if any(
        [x.id for x in a] != [x.id for x in b]
        for a, b in ((real.nodes, planned.nodes), (real.links, planned.links))
    ):
        yield "maintenance: its network has other nodes or links than the plan"
        return
    nodes, groups = (set(out.get(name, ())) for name in ("failed_nodes", "failed_risk_groups"))
    for link in real.links:
        both = [link, *([real.link(link.reverse)] if link.reverse else [])]
        members = max(each.members or 1 for each in both)
        left = members - sum(out.get("failed_members", []).count(each.id) for each in both)
        is_down = left < max(each.min_members or 1 for each in both) or any(
            x.id in out.get("failed_links", ())
            or x.source in nodes
            or x.target in nodes
            or groups.intersection(x.risk_groups)
            for x in both
        )
        capacity_mbps = 0.0 if is_down else link.capacity_mbps * left / members
        if planned.link(link.id).capacity_mbps > capacity_mbps * (1 + 1e-12):
            yield f"maintenance: link {link.id} has more than its {capacity_mbps:.9g} Mbps"
    for node in out.get("drained_nodes", ()):
        if not planned.node(node).terminal:
            yield f"maintenance: node {node} is drained, and the plan lets it relay"
    if out.get("drained_links"):
        yield Unchecked("maintenance: that the drained links' costs are above every detour.")
