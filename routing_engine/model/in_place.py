"""What the policies that routers have come to on a network, which may have lost parts of them."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from routing_engine.model.network import Link, Topology
from routing_engine.model.policies import SegmentPolicy, Segments
from routing_engine.support.wording import listed, plural

# The ends of a stretch that follows the IGP, or a link that is crossed.
Step = tuple[str, str] | Link


def is_known(topology: Topology, source: str, segments: Segments) -> bool:
    """Whether the network has all that a list names. A link's id may have passed to another."""
    nodes, links = topology.node_index, topology.link_index
    return source in nodes and all(
        each.end in nodes
        and all(link in links for link in each.links)
        and (not each.links or topology.link(each.links[-1]).target == each.end)
        for each in segments
    )


def walk(topology: Topology, source: str, segments: Segments) -> tuple[list[str], list[Step]]:
    """A known list's stops from end to end, and the steps between them."""
    stops, steps = [source], list[Step]()
    for segment in segments:
        for link in [*map(topology.link, segment.links), None]:
            if (start := link.source if link else segment.end) != stops[-1]:
                steps.append((stops[-1], start))
                stops.append(start)
            if link:
                steps.append(link)
                stops.append(link.target)
    return stops, steps


def steps_of(topology: Topology, source: str, segments: Segments) -> list[Step] | None:
    """None if the list names what is gone, turns at a terminal or crosses a closed link."""
    if not is_known(topology, source, segments):
        return None
    stops, steps = walk(topology, source, segments)
    relays = not any(topology.node(stop).terminal for stop in stops[1:-1])
    is_open = all(step.capacity_mbps > 0 for step in steps if isinstance(step, Link))
    return steps if relays and is_open else None


def legs_and_links(
    topology: Topology, steps: Sequence[Step]
) -> tuple[list[tuple[int, int]], list[Link]]:
    """The ends of each stretch along the IGP, as positions, and the links that are crossed."""
    node = topology.node_index
    legs = [(node[step[0]], node[step[1]]) for step in steps if isinstance(step, tuple)]
    return legs, [step for step in steps if isinstance(step, Link)]


def with_lists(
    policies: Iterable[SegmentPolicy], is_kept: Callable[[str, Segments], bool]
) -> tuple[SegmentPolicy, ...]:
    """With only the lists that are kept, given their source. A policy left with none goes."""
    left = (
        SegmentPolicy(*p.ends, {x: n for x, n in p.lists.items() if is_kept(p.source, x)})
        for p in policies
    )
    return tuple(policy for policy in left if policy.lists)


def in_place(topology: Topology) -> tuple[SegmentPolicy, ...]:
    """Its policies, less the lists that name what it lacks. Those carry nothing."""
    return with_lists(topology.policies, lambda *each: is_known(topology, *each))


def lost_lists(topology: Topology) -> Iterator[str]:
    """A sentence, if any policy names what the network lacks."""
    names = {node.id: node.name for node in topology.nodes}
    if lacking := [
        " → ".join(names.get(end, end) for end in policy.ends)
        for policy in topology.policies
        if not all(is_known(topology, policy.source, segments) for segments in policy.lists)
    ]:
        yield (
            f"The network lacks a router or a link of {plural(len(lacking), 'policy', 'policies')} "
            f"in place: {listed(lacking)}. Those lists give their traffic to the others, or to "
            "the IGP."
        )


def describe_list(topology: Topology, segments: Segments) -> str:
    """As a table of policies has it. What is gone goes by its id."""
    nodes = topology.node_index
    return " > ".join(
        " > ".join(f"link {link}" for link in each.links)
        or (topology.node(each.end).name if each.end in nodes else each.end)
        for each in segments
    )
