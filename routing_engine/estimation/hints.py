"""Signs, in the counters, of what the model of the network has wrong."""

from collections.abc import Iterator
from typing import Literal

import msgspec
import numpy as np
from scipy import sparse

from routing_engine.estimation.compared import SideBySide
from routing_engine.estimation.observations import edge_routers
from routing_engine.estimation.tolerance import port_names
from routing_engine.model.blocks import by_column
from routing_engine.model.counters import Port
from routing_engine.model.naming import name_circuit
from routing_engine.support.wording import listed, percent, rate

# A sign counts once it shows in this share of the samples.
OFTEN = 0.05
# A load is next to nothing beside one of which it is this share.
_NEXT_TO_NOTHING = 0.01
# Two routers' imbalances are of one link if this share of them, or less, fails to cancel.
_UNCANCELLED = 0.6
_MOST_OF_A_KIND = 5

HintKind = Literal[
    "wrong_metric", "missing_link", "unbalanced", "unmodelled", "silent", "turning", "scale"
]


class Hint(msgspec.Struct, frozen=True):
    """A likely cause of a disagreement, in a sentence, and the ids of what it is about."""

    kind: HintKind
    text: str
    nodes: tuple[str, ...] = ()
    links: tuple[str, ...] = ()


def ports_with_no_link(both: SideBySide) -> Iterator[Hint]:
    """Two routers that count traffic between them, and which the network does not join."""
    topology, peaks_mbps = both.basis.topology, by_column(both.measured_mbps, np.fmax)
    joined = {(link.source, link.target) for link in topology.links}
    lacking: dict[tuple[str, ...], float] = {}
    for port, mbps in zip(both.ports, peaks_mbps.tolist(), strict=True):
        ends = tuple(end for end in (port.source, port.target) if end in topology.node_index)
        if len(ends) == 2 and ends not in joined and mbps > 0:
            pair = tuple(sorted(map(str, ends)))
            lacking[pair] = max(lacking.get(pair, 0), mbps)
    for pair in sorted(lacking, key=lambda pair: -lacking[pair])[:_MOST_OF_A_KIND]:
        names = " and ".join(topology.node(end).name for end in pair)
        amount = f"{_up_to(both)}{rate(lacking[pair])}"
        text = f"{amount} is counted between {names}, where the network has no link."
        yield Hint("missing_link", text, pair)


def unbalanced_routers(both: SideBySide, noise: float) -> list[Hint]:
    """Routers with a counter on every port, at which what arrives is not what leaves.

    Two that are out by the same amount in opposite ways may be the ends of a forgotten link.
    """
    nodes, signs = both.basis.topology.nodes, _arrivals_less_departures(both)
    blocks = [(x @ signs.T, allowed @ abs(signs).T) for x, _, allowed in both.blocks(noise)]
    surpluses_mbps, margins_mbps = (np.concatenate(each).T for each in zip(*blocks, strict=True))
    is_off, known = np.abs(surpluses_mbps) > margins_mbps, (~np.isnan(margins_mbps)).sum(axis=1)
    by_size = np.argsort(-np.where(is_off, np.abs(surpluses_mbps), 0).sum(axis=1)).tolist()
    waiting = [node for node in by_size if is_off[node].sum() >= OFTEN * max(known[node], 1)]
    hints: list[Hint] = []
    while waiting and len(hints) < _MOST_OF_A_KIND:
        node = waiting.pop(0)
        own_mbps, name = surpluses_mbps[node, is_off[node]], nodes[node].name
        mbps = own_mbps[np.abs(own_mbps).argmax()]
        more = f"arrives at {name} than leaves it" if mbps > 0 else f"leaves {name} than arrives"
        text = f"{_up_to(both)}{rate(abs(mbps))} more {more}"
        others_mbps, room_mbps = (
            np.nan_to_num(table[waiting][:, is_off[node]])
            for table in (surpluses_mbps, margins_mbps + margins_mbps[node])
        )
        left_mbps = np.abs(others_mbps + own_mbps).sum(axis=1)
        limits_mbps = np.minimum(room_mbps.sum(axis=1), _UNCANCELLED * np.abs(own_mbps).sum())
        if (cancels := left_mbps <= limits_mbps).any():
            other = nodes[waiting.pop(int(np.where(cancels, left_mbps, np.inf).argmin()))]
            text += (
                f", and {other.name} is out by about as much the other way. The network may lack a "
                "link between them."
            )
            hints.append(Hint("missing_link", text, (nodes[node].id, other.id)))
        else:
            text += ". The network may lack one of its links, or a counter there is wrong."
            hints.append(Hint("unbalanced", text, (nodes[node].id,)))
    return hints


def one_sided_links(both: SideBySide, noise: float) -> Iterator[Hint]:
    """Links that carry traffic where the model has none, and the reverse."""
    counts, peaks_mbps = np.zeros((3, len(both.ports))), np.zeros((2, len(both.ports)))
    for measured_mbps, modelled_mbps, allowed in both.blocks(noise):
        differs = np.abs(modelled_mbps - measured_mbps) > allowed
        counts[2] += (~np.isnan(measured_mbps)).sum(axis=0)
        for side, (high, low) in enumerate(
            [(measured_mbps, modelled_mbps), (modelled_mbps, measured_mbps)]
        ):
            shows = differs & (low <= _NEXT_TO_NOTHING * high)
            counts[side] += shows.sum(axis=0)
            peaks_mbps[side] = np.maximum(peaks_mbps[side], np.where(shows, high, 0).max(axis=0))
    for side, (kind, wording) in enumerate(_ONE_SIDED):
        shares = counts[side] / np.maximum(counts[2], 1)
        ports = [p for p in np.argsort(-peaks_mbps[side]).tolist() if shares[p] >= OFTEN]
        for port, name, links in _by_circuit(both, ports)[:_MOST_OF_A_KIND]:
            amount = _up_to(both).lower() + rate(peaks_mbps[side, port])
            when = f", in {percent(shares[port])} of the samples" if shares[port] < 1 else ""
            yield Hint(kind, wording.format(name=name, amount=amount, when=when), links=links)


_ONE_SIDED: tuple[tuple[HintKind, str], ...] = (
    (
        "unmodelled",
        "{name} carries {amount} where the model has next to nothing{when}. Its metric may be too "
        "high in the model, or a policy or a flow is missing.",
    ),
    (
        "silent",
        "{name} carries next to nothing where the model has {amount}{when}. It may be down or "
        "drained, or its metric too low in the model.",
    ),
)


def wrong_scale(both: SideBySide, noise: float) -> Iterator[Hint]:
    """Where one factor on all the traffic would take away most of the difference."""
    measured_mbps = modelled_mbps = np.zeros(len(both.ports))
    for measured, modelled, _ in both.blocks(noise):
        measured_mbps = measured_mbps + np.nansum(measured, axis=0)
        modelled_mbps = modelled_mbps + np.where(np.isnan(measured), 0, modelled).sum(axis=0)
    factor = modelled_mbps.sum() / measured_mbps.sum()
    if factor and abs(factor - 1) > 2 * noise + OFTEN:
        before, after = (np.abs(modelled_mbps / x - measured_mbps).sum() for x in (1, factor))
        if after < before / 2:
            yield Hint(
                "scale",
                f"The model has {percent(factor)} of the counted traffic, and much the same share "
                "everywhere. Check the units, and whether the flows are of that time and complete.",
            )


def turning_traffic(both: SideBySide, noise: float) -> Iterator[Hint]:
    """Routers whose edge counts more than the model has, by the same amount both ways."""
    nodes = both.basis.topology.nodes
    columns = {port: column for column, port in enumerate(both.ports)}
    pairs = {node: (Port(None, node.id), Port(node.id, None)) for node in nodes}
    routers = [node for node, ports in pairs.items() if columns.keys() >= set(ports)]
    entering, leaving = ([columns[pairs[node][way]] for node in routers] for way in (0, 1))
    counts = np.zeros(len(routers))
    for measured_mbps, modelled_mbps, allowed in both.blocks(noise):
        more_in, more_out = ((measured_mbps - modelled_mbps)[:, x] for x in (entering, leaving))
        margins_mbps = allowed[:, entering] + allowed[:, leaving]
        is_alike = np.abs(more_in - more_out) <= 2 * margins_mbps
        counts += (is_alike & (np.minimum(more_in, more_out) > margins_mbps / 2)).sum(axis=0)
    if found := [x for x, n in zip(routers, counts, strict=True) if n >= OFTEN * len(both.rows)]:
        yield Hint(
            "turning",
            "More enters and leaves than the model has, by about the same both ways, at "
            f"{listed([node.name for node in found])}. That may be traffic between ports of one "
            "router, which is on no link and needs no flow.",
            tuple(node.id for node in found),
        )


def _by_circuit(both: SideBySide, ports: list[int]) -> list[tuple[int, str, tuple[str, ...]]]:
    """Of these ports those on links, with their names and links. Two ways of a circuit are one."""
    topology, names = both.basis.topology, port_names(both.ports, both.basis.topology)
    links = {
        port: [topology.links[link] for link in both.links_of(port)]
        for port in ports
        if not both.ports[port].is_edge
    }
    waiting, found = {link.id for each in links.values() for link in each}, []
    for port, own in links.items():
        ids = tuple(link.id for link in own)
        back = tuple(link.reverse for link in own if link.reverse and link.reverse in waiting)
        if not waiting.isdisjoint(ids):
            name = name_circuit(topology, own[0]) if back and len(own) == 1 else names[port]
            found.append((port, name, ids + back))
            waiting.difference_update(ids + back)
    return found


def _arrivals_less_departures(both: SideBySide) -> sparse.csr_array:
    """Nodes by ports. A node has nothing unless its links and its edge are all counted."""
    topology = both.basis.topology
    node, signs = topology.node_index, sparse.lil_array((len(topology.nodes), len(both.ports)))
    is_covered = np.zeros(len(topology.links), dtype=bool)
    # A link may be counted by itself and among its parallels, and must be added once.
    for port in np.argsort(-both.counted.sum(axis=1), kind="stable").tolist():
        links = both.links_of(port)
        if len(links) and not is_covered[links].any():
            is_covered[links], link = True, topology.links[links[0]]
            signs[node[link.target], port] += 1
            signs[node[link.source], port] -= 1
    edge_ports = np.zeros(len(node))
    for routers, sign in zip(edge_routers(both.ports, topology), (1, -1), strict=True):
        for port in np.flatnonzero(routers >= 0).tolist():
            signs[routers[port], port] = sign
            edge_ports[routers[port]] += 1
    is_whole = [
        (count == 2 or (each.junction and not count))
        and is_covered[topology.links_at_node[each.id]].all()
        for each, count in zip(topology.nodes, edge_ports, strict=True)
    ]
    return sparse.diags_array(np.array(is_whole, dtype=float)) @ signs.tocsr()


def _up_to(both: SideBySide) -> str:
    return "Up to " if len(both.rows) > 1 else ""
