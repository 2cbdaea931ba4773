"""A decision's edits in the operator's words."""

from collections.abc import Iterator, Sequence

from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.naming import name_circuit, name_link
from routing_engine.model.network import Link, Topology
from routing_engine.support.wording import listed, rate


def describe_edits(topology: Topology, edits: LinkEdits) -> list[str]:
    """A phrase for each circuit that would change, or for each direction where they differ."""
    if not edits:
        return []
    network, phrases = with_igp_costs(topology), list[str]()
    for link in (link for link in network.links if link.id in edits):
        change, back = _change(network, link, edits), network.link(link.reverse or link.id)
        is_alike = back is not link and change == _change(network, back, edits)
        if change:
            phrases.append(f"{(name_circuit if is_alike else name_link)(network, link)}: {change}")
    return list(dict.fromkeys(phrases))


def count_metric_changes(topology: Topology, edits: LinkEdits) -> int:
    """The circuits that get a new metric."""
    changed = (topology.link(link) for link, values in edits.items() if "igp_cost" in values)
    return len({frozenset((link.id, link.reverse or link.id)) for link in changed})


def counted_on(edits: Sequence[str], lost: Sequence[str]) -> Iterator[str]:
    """For an assessment, from its edits in words and the circuits that its network lacks."""
    if edits:
        yield f"It counts on changes to the network as it was imported: {listed(edits)}."
    if lost:
        yield f"The solution also changes what this network lacks or has down: {listed(lost)}."


def _change(network: Topology, link: Link, edits: LinkEdits) -> str:
    new, parts = edits.get(link.id, {}), []
    members = (network.bundle_of(link.id) or (1, 1))[0]
    for field, label, old, written in (
        ("igp_cost", "metric", link.igp_cost or 0, "{:,.10g}".format),
        ("capacity_mbps", "capacity", link.capacity_mbps, rate),
        ("members", "members", members, "{:,.0f}".format),
    ):
        if new.get(field, old) != old:
            parts.append(f"{label} from {written(old)} to {written(new[field])}")
    return ", ".join(parts)
