"""A network small enough to plan by hand.

A and B are joined directly (1 ms) and by way of C (2 + 2 ms), at 10 Mbps a link. The flow "big"
wants 30 Mbps from A to B and can have 20; the flow "back" wants 4 from B to A and has them all.
Both are UDP, so there are no acknowledgements to count.
"""

from routing_engine.model.network import Flow, Link, Node, Topology

NETWORK = Topology(
    tuple(map(Node, "ABC")),
    tuple(
        Link(source + target, source, target, 10.0, delay_ms, reverse=target + source)
        for one, other, delay_ms in (("A", "B", 1.0), ("A", "C", 2.0), ("C", "B", 2.0))
        for source, target in ((one, other), (other, one))
    ),
    name="Triangle",
)
FLOWS = (Flow("big", "A", "B", 30.0, "udp"), Flow("back", "B", "A", 4.0, "udp"))
LINK_IDS = [link.id for link in NETWORK.links]
