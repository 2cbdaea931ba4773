"""Planned loads against measured ones: the tolerance, and the table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.mpls.traffic import wire_of
from benchmarks.support import table
from routing_engine.model.network import Link, Topology
from routing_engine.model.plan import Floats

# Room for four standard deviations of the hashing, and for weights being whole numbers.
TOLERANCE_MBPS, TOLERANCE_SHARE = 75, 0.02
_CLEAR_DIFFERENCE_IN_TOLERANCES = 5


class Trial(NamedTuple):
    name: str
    planned_mbps: Floats
    measured_mbps: Floats

    @property
    def worst_error_mbps(self) -> float:
        return float(abs(self.measured_mbps - self.planned_mbps).max())

    def tolerances_from(self, loads_mbps: Floats) -> float:
        """How far the measurement is from these loads, on the link where it is furthest."""
        allowed_mbps = TOLERANCE_MBPS + TOLERANCE_SHARE * loads_mbps
        return float((abs(self.measured_mbps - loads_mbps) / allowed_mbps).max())


def require_as_planned(topology: Topology, trial: Trial) -> None:
    if trial.tolerances_from(trial.planned_mbps) > 1:
        raise RuntimeError(
            f"{trial.name}: a link is off by more than {TOLERANCE_MBPS} Mbps plus "
            f"{TOLERANCE_SHARE:.0%}. Planned / measured:\n{loads_table(topology, [trial])}"
        )


def require_distinct(trial: Trial, other: Trial) -> None:
    """A trial proves nothing if it would also pass with the other's routing."""
    if trial.tolerances_from(other.planned_mbps) < _CLEAR_DIFFERENCE_IN_TOLERANCES:
        raise RuntimeError(f"The loads of '{trial.name}' are too like those of '{other.name}'.")


def loads_table(topology: Topology, trials: Sequence[Trial]) -> str:
    """Links that are idle in every plan and every measurement are left out."""
    pairs_mbps = np.array([(each.planned_mbps, each.measured_mbps) for each in trials])
    rows = [
        (_name(topology, link), f"{link.capacity_mbps:,.0f}", *_cells(pairs, "{:,.0f}"))
        for link, pairs in zip(topology.links, pairs_mbps.transpose(2, 0, 1), strict=True)
        if pairs.round().any()
    ]
    busiest = (pairs_mbps / [link.capacity_mbps for link in topology.links]).max(axis=2)
    return table(
        ("Link", "Capacity", *(each.name for each in trials)),
        [*sorted(rows), ("Busiest link", "", *_cells(busiest, "{:.1%}"))],
    )


def _cells(pairs: Floats, form: str) -> list[str]:
    return [" / ".join(map(form.format, pair)) for pair in pairs]


def _name(topology: Topology, link: Link) -> str:
    ends = link.source, link.target
    name = " → ".join("LAN" if topology.node(end).lan else end for end in ends)
    parallel = sum((other.source, other.target) == ends for other in topology.links) > 1
    return f"{name} ({wire_of(topology, link).subnet})" if parallel else name
