"""How the traffic is expected to grow, quarter by quarter."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, overload

import numpy as np

from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Floats
from routing_engine.model.series import Series, flows_of
from routing_engine.support.wording import percent, plural

MAX_GROWTH = 10
_QUARTERS_A_YEAR = 4


@dataclass(frozen=True)
class Growth:
    """A year's growth as a fraction: `by_router` where it is given, and `yearly` elsewhere.

    A flow grows by the geometric mean of its two routers' factors. Quarter 0 is today. A link's
    load is then a sum of exponentials in time, so it is highest today or in the last quarter.
    """

    yearly: float = 0.0
    quarters: int = 0
    by_router: Mapping[str, float] = field(default_factory=dict, hash=False)

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Growth":
        """Read a run's settings. Those of a goal that looks no further than today have none."""
        by_router = {row["node"]: row["growth"] for row in settings.get("router_growth", ())}
        return cls(settings.get("growth", 0.0), settings.get("quarters", 0), by_router)

    @property
    def is_even(self) -> bool:
        """Whether every flow grows alike."""
        return all(rate == self.yearly for rate in self.by_router.values())

    def factor(self, quarter: int) -> float:
        """The traffic in this quarter as a multiple of today's, at the `yearly` rate."""
        return float((1 + self.yearly) ** (quarter / _QUARTERS_A_YEAR))

    def factors(self, flows: FlowSet, quarter: int) -> Floats:
        """Each flow's traffic in this quarter, as a multiple of today's."""
        if self.is_even:
            return np.full(len(flows), self.factor(quarter))
        rate, years = self.by_router.get, quarter / _QUARTERS_A_YEAR
        ends = [(rate(flow.source, self.yearly), rate(flow.target, self.yearly)) for flow in flows]
        return (1 + np.array(ends, float).reshape(-1, 2)).prod(axis=1) ** (years / 2)

    def peak_quarters(self) -> list[int]:
        """The one or two quarters in which every link has its highest load."""
        rates = [self.yearly, *self.by_router.values()]
        if not self.quarters or max(rates) <= 0:
            return [0]
        return [self.quarters] if min(rates) >= 0 else [0, self.quarters]

    @overload
    def grown(self, traffic: FlowSet, quarter: int) -> FlowSet: ...
    @overload
    def grown(self, traffic: Series, quarter: int) -> Series: ...
    def grown(self, traffic: FlowSet | Series, quarter: int) -> FlowSet | Series:
        """Return the traffic as it is in this quarter."""
        factors = self.factors(flows_of(traffic), quarter)
        if isinstance(traffic, Series):
            return traffic.changed(traffic.flows, lambda block: block * factors)
        return tuple(
            replace(flow, demand_mbps=flow.demand_mbps * factor)
            for flow, factor in zip(traffic, factors.tolist(), strict=True)
        )

    def at_peaks(self, traffic: FlowSet | Series) -> FlowSet | Series:
        """Return the traffic of the `peak_quarters`. Two make one series, with no dates."""
        if len(quarters := self.peak_quarters()) == 1:
            return self.grown(traffic, quarters[0]) if quarters[0] else traffic
        flows = flows_of(traffic)
        today_mbps = np.array([[flow.demand_mbps for flow in flows]])
        if isinstance(traffic, Series):
            today_mbps = traffic.filled_mbps
        rows_mbps = np.vstack([today_mbps * self.factors(flows, q) for q in quarters])
        return Series(flows, np.arange(len(rows_mbps), dtype=np.float64), rows_mbps)

    def describe(self) -> str:
        """Such as "30% a year for 8 quarters"."""
        text = f"{percent(self.yearly)} a year for {plural(self.quarters, 'quarter')}"
        if self.is_even:
            return text
        return f"{text}, or at its own rate at {plural(len(self.by_router), 'router')}"
