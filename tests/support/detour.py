"""A network whose every remedy can be worked out by hand. All circuits have 100 Mbps and cost 10.

    A ------- B      1 ms
     \\       /
      -- C --        2 ms each

With 120 Mbps from A to B, the direct link is at 120%. A metric of 20 on it, or one policy, splits
the traffic evenly, and nothing does better than those 60%. One more port gives 60% too.
"""

_DELAYS_MS = {"AB": 1, "AC": 2, "CB": 2}

NETWORK = {
    "nodes": [{"id": name} for name in "ABC"],
    "links": [
        {"id": ends, "source": ends[0], "target": ends[1], "reverse": ends[::-1]}
        | {"capacity_mbps": 100, "delay_ms": delay_ms, "igp_cost": 10}
        for circuit, delay_ms in _DELAYS_MS.items()
        for ends in (circuit, circuit[::-1])
    ],
}
FLOW = {"id": "main", "source": "A", "target": "B", "demand_mbps": 120, "protocol": "udp"}
