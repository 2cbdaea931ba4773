"""What routers' interfaces counted: the traffic on links, and into and out of the network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.model.series import LAST_TIME_S

# How far a counter may be from the true rate, as a fraction of that.
DEFAULT_NOISE = 0.02


@dataclass(frozen=True, slots=True)
class Port:
    """Where traffic is counted: from `source` to its neighbour `target`.

    That is over all their parallel links, unless `links` has the ids of some. With no source it is
    all that enters the network at the target, and with no target all that leaves at the source.
    """

    source: str | None
    target: str | None
    links: tuple[str, ...] = ()

    @property
    def is_edge(self) -> bool:
        """Whether it faces outwards, and so is on no link."""
        return self.source is None or self.target is None


@dataclass(frozen=True, eq=False)
class Counters:
    """`rates_mbps[i, j]` is the traffic at port j at `times_s[i]`, or NaN where it is not known.

    Times are Unix seconds, and rise. With None for them there is one row, of no stated time.
    Raises `InputError` if these do not fit together.
    """

    ports: tuple[Port, ...]
    times_s: Floats | None
    rates_mbps: Floats

    def __post_init__(self) -> None:
        samples = 1 if self.times_s is None else len(self.times_s)
        if self.rates_mbps.shape != (samples, len(self.ports)):
            raise InputError("Counters need a row for each time and a column for each port.")
        if not self.rates_mbps.size:
            raise InputError("Counters need a sample and a port.")
        if len(self.columns) < len(self.ports) or Port(None, None) in self.columns:
            raise InputError("Each port of the counters should have a router, and come once.")
        if self.times_s is not None and not np.all(
            np.diff([-1e-9, *self.times_s, LAST_TIME_S]) > 0
        ):
            raise InputError("The times of counters should rise, and lie between 1970 and 2200.")
        if np.any(self.rates_mbps < 0) or np.isinf(self.rates_mbps).any():
            raise InputError("The rates of counters should be finite, and 0 or more.")

    @cached_property
    def columns(self) -> dict[Port, int]:
        """Each port's position in `ports`."""
        return {port: column for column, port in enumerate(self.ports)}

    def link_positions(self, topology: Topology) -> list[list[int]]:
        """The links that each port counts: none at the edge, or if the network lacks one."""
        between: dict[tuple[str | None, str | None], dict[str, int]] = {}
        for position, link in enumerate(topology.links):
            between.setdefault((link.source, link.target), {})[link.id] = position
        positions = []
        for port in self.ports:
            parallel = between.get((port.source, port.target), {})
            named = port.links or tuple(parallel)
            is_whole = parallel.keys() >= set(named)
            positions.append([parallel[link] for link in named] if is_whole else [])
        return positions
