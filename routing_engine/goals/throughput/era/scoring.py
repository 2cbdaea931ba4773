"""The two objectives that every run has, compiled."""

from routing_engine.goals.throughput.era.layout import Layout
from routing_engine.model.plan import Floats
from routing_engine.support.compiled import compiled


@compiled
def throughput_and_delay(genes: Floats, scores: Floats, layout: Layout) -> None:
    """Write negated throughput (Eq 9) and delay (Eq 10) into the first two columns."""
    for row in range(len(genes)):
        own, throughput_mbps, cost = genes[row], 0.0, 0.0
        for flow in range(len(layout.demand_mbps)):
            rate_mbps, slowest_ms = 0.0, 0.0
            for path in range(layout.flow_start[flow], layout.flow_start[flow + 1]):
                rate_mbps += own[path]
                slowest_ms = max(slowest_ms, layout.path_delay_ms[path] * (own[path] > 0))
            throughput_mbps += rate_mbps
            cost += rate_mbps * slowest_ms
        scores[row, 0] = -throughput_mbps
        scores[row, 1] = cost / throughput_mbps if throughput_mbps else 0.0
        if not throughput_mbps:
            # Sending nothing must not pass for the lowest delay.
            for path in range(len(layout.path_delay_ms)):
                scores[row, 1] = max(scores[row, 1], layout.path_delay_ms[path])
