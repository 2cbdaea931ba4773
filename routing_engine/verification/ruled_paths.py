"""What the flows' rules allow, worked out from the plan alone."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from math import inf

from routing_engine.model.network import Flow, Topology
from routing_engine.model.plan import Plan

# A sum of delays may pass its limit by this share.
_ROUNDING = 1e-9


class RuledPaths:
    """Flows and links are known by their positions, and `flows` are those with rules."""

    def __init__(self, plan: Plan) -> None:
        self._topology = plan.topology
        self.flows = {place: flow for place, flow in enumerate(plan.flows) if flow.has_rules}
        lists = {flow.avoid for flow in self.flows.values()}
        self._closed = {names: _closed_by(plan.topology, names) for names in lists}
        self._tunnels = {
            place: list(self._working_tunnels(flow))
            for place, flow in self.flows.items()
            if flow.tunnels
        }
        self._leaving = defaultdict(list)
        for position, link in enumerate(plan.topology.links if self.flows else ()):
            if link.capacity_mbps > 0:
                self._leaving[link.source].append((position, link.target, link.delay_ms))

    def broken_by(self, flow: Flow, path: tuple[str, ...]) -> str | None:
        """The first of the flow's rules that this path breaks, in words."""
        if flow.tunnels and path not in flow.tunnels:
            return "is not one of the flow's tunnels"
        for link_id in path:
            if self._topology.link_index[link_id] in self._closed[flow.avoid]:
                return f"crosses link {link_id}, which the flow avoids"
        if (delay_ms := sum(self._topology.link(x).delay_ms for x in path)) > _limit_ms(flow):
            return f"takes {delay_ms:.9g} ms, over the flow's limit of {flow.max_delay_ms:.9g}"
        return None

    def cheapest(self, flows: list[int], costs: list[float]) -> list[float]:
        """Each flow's least cost over every path that it may use; infinite where there is none."""
        least, alike = {}, defaultdict(list)
        for place in flows:
            flow = self.flows[place]
            if flow.tunnels:
                sums = (sum(costs[link] for link in path) for path in self._tunnels[place])
                least[place] = min(sums, default=inf)
            else:
                alike[flow.source, flow.avoid, flow.max_delay_ms is not None].append(place)
        for (source, avoid, _), places in alike.items():
            most_ms = max(_limit_ms(self.flows[place]) for place in places)
            fronts = self._fronts(source, self._closed[avoid], costs, most_ms)
            for place in places:
                flow = self.flows[place]
                front = fronts[flow.target] if flow.target != source else []
                least[place] = min((c for c, ms in front if ms <= _limit_ms(flow)), default=inf)
        return [least[place] for place in flows]

    def _fronts(
        self, source: str, closed: set[int], costs: list[float], most_ms: float
    ) -> dict[str, list[tuple[float, float]]]:
        """For each node, the cost and delay of each path that no other beats on both.

        With no limit, delays count as 0, and this is Dijkstra's algorithm.
        """
        fronts: dict[str, list[tuple[float, float]]] = defaultdict(list)
        waiting, weight = [(0.0, 0.0, source)], float(most_ms < inf)
        while waiting:
            cost, delay_ms, node = heappop(waiting)
            if fronts[node] and fronts[node][-1][1] <= delay_ms:
                continue
            fronts[node].append((cost, delay_ms))
            if node != source and self._topology.node(node).terminal:
                continue
            for link, head, link_ms in self._leaving[node]:
                later_ms = delay_ms + weight * link_ms
                is_beaten = fronts[head] and fronts[head][-1][1] <= later_ms
                if later_ms <= most_ms and link not in closed and not is_beaten:
                    heappush(waiting, (cost + costs[link], later_ms, head))
        return fronts

    def _working_tunnels(self, flow: Flow) -> Iterator[list[int]]:
        topology = self._topology
        for path in flow.tunnels:
            visited = [flow.source]
            for link in (topology.link(x) if x in topology.link_index else None for x in path):
                if not link or link.source != visited[-1] or link.target in visited:
                    break
                if not link.capacity_mbps or (visited[1:] and topology.node(link.source).terminal):
                    break
                visited.append(link.target)
            else:
                if visited[-1] == flow.target and not self.broken_by(flow, path):
                    yield [topology.link_index[link_id] for link_id in path]


def _limit_ms(flow: Flow) -> float:
    return inf if flow.max_delay_ms is None else flow.max_delay_ms * (1 + _ROUNDING)


def _closed_by(topology: Topology, names: tuple[str, ...]) -> set[int]:
    """A name is a node, a link or a group, in that order; or says which, as in "link:2"."""
    known: dict[str, Mapping[str, int | list[int]]] = {
        "node": topology.links_at_node,
        "link": topology.link_index,
        "group": topology.links_in_group,
    }
    closed: set[int] = set()
    for name in names:
        said, _, rest = name.partition(":")
        meant = [ids[name] for ids in known.values() if name in ids]
        meant += [known[said][rest]] if rest in known.get(said, ()) else []
        for links in meant[:1]:
            closed.update([links] if isinstance(links, int) else links)
    backs = (topology.links[link].reverse for link in closed)
    return closed | {topology.link_index[back] for back in backs if back is not None}
