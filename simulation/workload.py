"""How much work a simulation is, and how far to scale it down when that is too much."""

import math
from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from typing import Any

from routing_engine.errors import InputError
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan
from simulation.kernel.wire import SEGMENTS_PER_ACK
from simulation.scaling import DISTORTIONS, RANGE_WORK, buffers_fit, is_coarse
from simulation.settings import MAX_SCALE_DOWN, SimulationSettings
from simulation.sources import Source, find_sources

BUDGET_HOPS = 600_000_000
BUDGET_BUFFERED_PACKETS = 2_000_000
MOST_BUFFERED_PACKETS = 50_000_000
_QUICK_HOPS = 200_000_000
_TYPICAL_HOPS_PER_SECOND = 15e6
_FLOWS_THAT_FIT_IN_CACHE = 300
_ROUND_SCALES = [step * 10**power for power in range(9) for step in (1, 2, 5)]


@dataclass(frozen=True, slots=True)
class Estimate:
    """`hops`, `seconds` and `over_budget` are at the settings' scale, where "auto" counts as 1.

    A hop is one packet written or crossing one link. `seconds` is a rough wall time.
    """

    hops: int
    seconds: float
    over_budget: bool
    budget_hops: int
    suggested_scale_down: int
    suggested_seconds: float
    message: str

    def to_record(self) -> dict[str, Any]:
        """Return the fields as plain JSON data."""
        return asdict(self)


def estimate(
    plan: Plan,
    solution_index: int,
    settings: SimulationSettings | None = None,
    baseline: Plan | None = None,
    with_range: bool = False,
) -> Estimate:
    """Size up a simulation without running it.

    With a `baseline`, that plan's solution is simulated too, over its own default transport: the
    time is that of both, and the scale suits both. `with_range` adds the time of the coarser runs
    that `simulate_with_range` makes.
    """
    settings = settings or SimulationSettings()
    works = [_Work.of(plan.topology, find_sources(plan, solution_index, settings), settings)]
    if baseline is None:
        return _estimate(works, settings, with_range)
    sources = find_sources(baseline, 0, replace(settings, transport=None))
    works.append(_Work.of(baseline.topology, sources, settings))
    return _estimate(
        works, settings, with_range, f", those of {baseline.algorithm.upper()} included"
    )


def estimate_sources(
    topology: Topology, sources: list[Source], settings: SimulationSettings
) -> Estimate:
    """As `estimate`, for traffic sources that have been worked out already."""
    return _estimate([_Work.of(topology, sources, settings)], settings)


def _estimate(
    works: list["_Work"], settings: SimulationSettings, with_range: bool = False, remark: str = ""
) -> Estimate:
    """The budgets are for each simulation on its own."""
    most_hops = max(work.full_hops for work in works)
    suggested = max(work.suggested_scale() for work in works)
    scale = 1 if settings.scale_down == "auto" else settings.scale_down
    if scale < suggested and settings.scale_down != "auto":
        _check_memory(max(work.buffered_packets(scale) for work in works), scale, suggested)
    hops = sum(work.full_hops for work in works) / scale
    seconds, suggested_seconds = (
        sum(work.seconds(each, with_range) for work in works) for each in (scale, suggested)
    )
    over_budget = not all(work.fits(scale, BUDGET_HOPS) for work in works)
    message = f"About {_count(hops)} packet hops{remark}: roughly {_duration(seconds)}."
    if over_budget:
        budget = (
            f"{_count(BUDGET_HOPS)} hops"
            if most_hops / scale > BUDGET_HOPS
            else f"{_count(BUDGET_BUFFERED_PACKETS)} packets in memory"
        )
        message += (
            f" That is over the budget of {budget}. With rates and capacities divided by "
            f"{suggested:,} it takes roughly {_duration(suggested_seconds)}. {DISTORTIONS}"
        )
    return Estimate(
        hops=round(hops),
        seconds=seconds,
        over_budget=over_budget,
        budget_hops=BUDGET_HOPS,
        suggested_scale_down=suggested,
        suggested_seconds=suggested_seconds,
        message=message,
    )


@dataclass(frozen=True)
class _Work:
    full_hops: float
    sources: list[Source]
    settings: SimulationSettings

    @classmethod
    def of(cls, topology: Topology, sources: list[Source], settings: SimulationSettings) -> "_Work":
        full_hops = _count_hops(topology, sources)
        if not full_hops / MAX_SCALE_DOWN <= _QUICK_HOPS:
            raise InputError(
                "The plan's rates are too high to simulate at any scale; are they Mbps?"
            )
        return cls(full_hops, sources, settings)

    def seconds(self, scale: float, with_range: bool) -> float:
        slowdown = 1 + math.log10(max(1, len(self.sources) / _FLOWS_THAT_FIT_IN_CACHE))
        repeated = with_range and scale > 1 and buffers_fit(self.settings.buffer_packets, scale)
        hops = self.full_hops / scale * (RANGE_WORK if repeated else 1)
        return hops / _TYPICAL_HOPS_PER_SECOND * slowdown

    def buffered_packets(self, scale: float) -> int:
        bdps = self.settings.socket_buffer_bdp
        return sum(sum(source.socket_buffers(bdps, scale)) for source in self.sources)

    def fits(self, scale: float, most_hops: int) -> bool:
        return (
            self.full_hops / scale <= most_hops
            and self.buffered_packets(scale) <= BUDGET_BUFFERED_PACKETS
        )

    def suggested_scale(self) -> int:
        """Once the scale has to change anyway, prefer a short wait, unless that is too coarse."""
        least = self._least_scale(BUDGET_HOPS)
        if least == 1:
            return 1
        quick = self._least_scale(_QUICK_HOPS)
        is_fair = buffers_fit(self.settings.buffer_packets, quick)
        return quick if is_fair and not is_coarse(self.sources, quick) else least

    def _least_scale(self, most_hops: int) -> int:
        return next((s for s in _ROUND_SCALES if self.fits(s, most_hops)), MAX_SCALE_DOWN)


def _check_memory(packets: int, scale: float, suggested: int) -> None:
    if packets > MOST_BUFFERED_PACKETS:
        raise InputError(
            f"scale_down: at {scale:g} the connections would hold {_count(packets)} packets in "
            f"memory, and the limit is {_count(MOST_BUFFERED_PACKETS)}; try {suggested}"
        )


def _count_hops(topology: Topology, sources: list[Source]) -> float:
    """Each path carries its rate, less its share of the excess on its most overloaded link."""
    load_mbps: dict[str, float] = defaultdict(float)
    for source in sources:
        for connection in source.connections:
            for path, rate in connection.rates_mbps.items():
                for link_id in path:
                    load_mbps[link_id] += rate
    passes = {
        link_id: min(1.0, topology.link(link_id).capacity_mbps / load)
        for link_id, load in load_mbps.items()
    }
    hops = 0.0
    for source in sources:
        for connection in source.connections:
            ack_hops = len(connection.ack_path or ()) / SEGMENTS_PER_ACK
            for path, rate in connection.rates_mbps.items():
                carried = min(passes[link_id] for link_id in path)
                hops += source.packets(rate) * (1 + carried * (len(path) + ack_hops))
    return hops


def _count(number: float) -> str:
    for unit, name in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if number >= unit:
            return f"{float(f'{number / unit:.2g}'):g} {name}"
    return f"{float(f'{number:.2g}'):,.0f}"


def _duration(seconds: float) -> str:
    for unit, name in ((86_400, "days"), (3600, "hours"), (60, "minutes")):
        if seconds >= 2 * unit:
            return f"{seconds / unit:,.0f} {name}"
    return f"{max(1.0, seconds):.0f} s"
