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
    two_way_seen: set[str | None] = set()
    links = []
    for link in topology.links:
        if link.id not in two_way_seen and len(links) < _SAMPLE_ROWS:
            two_way_seen.add(link.reverse)
            links.append(link)
    return {
        "summary": summarise(imported),
        "network": topology_to_record(topology)
        if len(topology.links) <= _MAX_MAPPED_LINKS
        else None,
        **{
            key: [(topology.node(i.source).name, topology.node(i.target).name, i) for i in items]
            for key, items in (("links", links), ("flows", imported.flows[:_SAMPLE_ROWS]))
        },
    }
