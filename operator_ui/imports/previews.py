"""What the preview page shows of a reading."""

from typing import Any

from routing_engine.formats import Imported
from routing_engine.formats.summary import summarise
from routing_engine.records import topology_to_record

_SAMPLE_ROWS = 6
# Past this the page would take long to lay out, and show only a blot.
_MAX_MAPPED_LINKS = 20_000


def preview_context(imported: Imported) -> dict[str, Any]:
    topology = imported.topology
    # One direction of each circuit.
    order = topology.link_index
    links = [k for k in topology.links if not k.reverse or order[k.id] < order[k.reverse]]
    samples = {"links": links[:_SAMPLE_ROWS], "flows": imported.flows[:_SAMPLE_ROWS]}
    return {
        "summary": summarise(imported),
        "network": topology_to_record(topology)
        if len(topology.links) <= _MAX_MAPPED_LINKS
        else None,
        **{
            key: [(topology.node(i.source).name, topology.node(i.target).name, i) for i in items]
            for key, items in samples.items()
        },
    }
