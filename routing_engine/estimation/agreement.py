"""Measured against modelled: where the loads of some traffic differ from the counters, and why."""

from collections.abc import Iterator
from typing import Any

import msgspec
import numpy as np

from routing_engine.estimation.compared import SideBySide, side_by_side
from routing_engine.estimation.hints import (
    OFTEN,
    Hint,
    one_sided_links,
    ports_with_no_link,
    turning_traffic,
    unbalanced_routers,
    wrong_scale,
)
from routing_engine.estimation.tolerance import check_noise, port_names
from routing_engine.estimation.wrong_metric import wrong_metric
from routing_engine.model.basis import Basis
from routing_engine.model.counters import DEFAULT_NOISE, Counters
from routing_engine.model.naming import name_link
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import listed, percent, plural


class PortAgreement(msgspec.Struct, frozen=True, kw_only=True):
    """One port, over the `samples` in which it has a counter. `links` are the ids of its links.

    The loads are means, and a difference is modelled less measured. `beyond_noise` is the share of
    the samples in which noise cannot explain it, and the port `disagrees` if that is 5% or more.
    """

    source: str | None
    target: str | None
    links: tuple[str, ...]
    name: str
    capacity_mbps: float | None
    samples: int
    measured_mbps: float
    modelled_mbps: float
    difference_mbps: float
    worst_difference_mbps: float
    beyond_noise: float
    disagrees: bool


class Agreement(msgspec.Struct, frozen=True, kw_only=True):
    """`compared` says which samples were, and `summary` how it came out. `ports` come worst first.

    `error` is the sum of the differences over the sum of the counters. `unseen_links` are the ids
    of the links that no counter sees, and `hints` the likely causes, the most telling first.
    """

    compared: str
    samples: int
    noise: float
    error: float
    disagreeing: int
    summary: str
    ports: tuple[PortAgreement, ...]
    unseen_links: tuple[str, ...]
    hints: tuple[Hint, ...]
    cautions: tuple[str, ...]

    def to_record(self) -> dict[str, Any]:
        """Return it as JSON data."""
        return msgspec.json.decode(msgspec.json.encode(self))


def agreement(
    basis: Basis, counters: Counters, noise: float = DEFAULT_NOISE, monitor: Monitor = SILENT
) -> Agreement:
    """Compare the loads that the routing in place gives the basis's traffic with the counters.

    Two series are compared wherever their times meet. Otherwise the busiest sample of each is.
    Raises `InputError` if no port of the network has counted any traffic.
    """
    check_noise(noise)
    both, topology = side_by_side(basis, counters, monitor.part(0, 0.8)), basis.topology
    ports, error = _by_port(both, noise)
    disagreeing = sum(port.disagrees for port in ports)
    seen = {link for port in ports for link in port.links}
    unseen = tuple(link.id for link in topology.links if link.id not in seen)
    hints = list(ports_with_no_link(both))
    explained = {node for hint in hints for node in hint.nodes}
    hints += [x for x in unbalanced_routers(both, noise) if not explained.issuperset(x.nodes)]
    if disagreeing:
        causes = list(wrong_scale(both, noise)) or list(wrong_metric(both, noise, monitor))
        hints = [*hints, *causes, *one_sided_links(both, noise)]
        if not causes:
            hints += turning_traffic(both, noise)
    verdict = f"agrees with all {plural(len(ports), 'port')} within"
    if disagreeing:
        verdict = f"disagrees with {disagreeing:,} of {plural(len(ports), 'port')} by more than"
    return Agreement(
        compared=both.compared,
        samples=len(both.rows),
        noise=noise,
        error=error,
        disagreeing=disagreeing,
        summary=f"The model {verdict} the noise of {percent(noise)}. In all it is off by "
        f"{percent(error)} of the counted traffic.",
        ports=ports,
        unseen_links=unseen,
        hints=tuple(hints),
        cautions=tuple(_cautions(both, ports, unseen)),
    )


def _by_port(both: SideBySide, noise: float) -> tuple[tuple[PortAgreement, ...], float]:
    samples, beyond, measured_mbps, modelled_mbps, apart_mbps, worst_mbps = np.zeros(
        (6, len(both.ports))
    )
    for measured, modelled, allowed in both.blocks(noise):
        is_known, differences = ~np.isnan(measured), np.nan_to_num(modelled - measured)
        samples += is_known.sum(axis=0)
        beyond += (np.abs(differences) > allowed).sum(axis=0)
        measured_mbps += np.nansum(measured, axis=0)
        modelled_mbps += (modelled * is_known).sum(axis=0)
        apart_mbps += np.abs(differences).sum(axis=0)
        rivals = np.vstack([worst_mbps, differences])
        worst_mbps = np.take_along_axis(rivals, np.abs(rivals).argmax(axis=0)[None], 0)[0]
    topology, counts = both.basis.topology, np.maximum(samples, 1)
    names, disagrees = port_names(both.ports, topology), beyond >= OFTEN * counts
    ports = tuple(
        PortAgreement(
            source=both.ports[n].source,
            target=both.ports[n].target,
            links=tuple(topology.links[link].id for link in both.links_of(n)),
            name=names[n],
            capacity_mbps=None if both.ports[n].is_edge else float(both.capacities_mbps[n]),
            samples=int(samples[n]),
            measured_mbps=float(measured_mbps[n] / counts[n]),
            modelled_mbps=float(modelled_mbps[n] / counts[n]),
            difference_mbps=float((modelled_mbps[n] - measured_mbps[n]) / counts[n]),
            worst_difference_mbps=float(worst_mbps[n]),
            beyond_noise=float(beyond[n] / counts[n]),
            disagrees=bool(disagrees[n]),
        )
        for n in np.lexsort((-apart_mbps / counts, ~disagrees)).tolist()
        if samples[n]
    )
    return ports, float(apart_mbps.sum() / measured_mbps.sum())


def _cautions(
    both: SideBySide, ports: tuple[PortAgreement, ...], unseen: tuple[str, ...]
) -> Iterator[str]:
    topology = both.basis.topology
    if any(flow.estimated for flow in both.basis.flows):
        has_edges = any(port.source is None or port.target is None for port in ports)
        yield (
            "The traffic is estimated, and so was made to fit its counters. A disagreement with "
            "them shows a fault in the model, but agreement does not rule one out."
            + ("" if has_edges else " Without counters at the edge, few faults can show.")
        )
    if brief := [port.name for port in ports if port.beyond_noise and not port.disagrees]:
        yield f"Beyond the noise in under {percent(OFTEN)} of the samples: {listed(brief)}."
    if unseen:
        named = [name_link(topology, topology.link(link)) for link in unseen]
        yield f"No counter sees {plural(len(unseen), 'link')}: {listed(named)}."
    names = port_names(both.ports, topology)
    if foreign := [names[port] for port in np.flatnonzero(~both.in_network)]:
        yield f"The network lacks these ports, which are left out: {listed(foreign)}."
