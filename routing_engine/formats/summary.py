"""The figures by which to check that a file was read as meant."""

from math import fsum
from typing import Any

from routing_engine.formats.building.connectivity import unreachable
from routing_engine.formats.parsing.draft import doubts_among
from routing_engine.formats.reading import Imported
from routing_engine.model.series import iso_time


def summarise(imported: Imported) -> dict[str, Any]:
    """Return JSON data. Each direction counts as one link."""
    topology, flows = imported.topology, imported.flows
    nodes, links = topology.nodes, topology.links
    times_s = imported.series.times_s.tolist() if imported.series else []
    return {
        "name": topology.name,
        "format": imported.format,
        "nodes": len(nodes),
        "terminals": sum(node.is_host for node in nodes),
        "links": len(links),
        "flows": len(flows),
        "samples": len(times_s),
        "first_time": iso_time(times_s[0]) if times_s else None,
        "last_time": iso_time(times_s[-1]) if times_s else None,
        "total_capacity_mbps": fsum(link.capacity_mbps for link in links),
        "total_demand_mbps": fsum(flow.demand_mbps for flow in flows),
        "mean_link_delay_ms": fsum(link.delay_ms for link in links) / len(links),
        "geographic": topology.geographic,
        "assumed_capacities": sum(link.capacity_assumed for link in links),
        "inferred_delays": sum(link.delay_inferred for link in links),
        "inferred_positions": sum(node.position_inferred for node in nodes),
        "igp_costs": sum(link.igp_cost is not None for link in links),
        "unreachable_flows": len(unreachable(flows, topology)),
        "doubts": doubts_among(imported.warnings),
        "warnings": list(imported.warnings),
    }
