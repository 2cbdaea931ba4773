"""The pairs whose traffic was measured, beside the counters."""

from dataclasses import replace

import numpy as np

from routing_engine.estimation.alignment import NO_SAMPLE, lined_up
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Floats
from routing_engine.model.series import Series, flows_of


class MeasuredPairs:
    """A pair is measured in a sample of the counters if all of its flows are.

    Flows that are themselves estimated are no measurement, and are left out of `flows`.
    """

    def __init__(
        self, measured: FlowSet | Series | None, pairs: FlowSet, times_s: Floats | None
    ) -> None:
        given = flows_of(measured)
        self._columns = [column for column, flow in enumerate(given) if not flow.estimated]
        taken = {pair.id for pair in pairs}
        self.flows = tuple(
            replace(flow, id=f"{flow.id} measured") if flow.id in taken else flow
            for flow in (given[column] for column in self._columns)
        )
        self.rows = lined_up(measured or (), times_s)
        self._table_mbps = (
            measured.demands_mbps
            if isinstance(measured, Series)
            else np.array([[flow.demand_mbps for flow in given]], dtype=np.float64)
        )
        position = {(x.source, x.target): n for n, x in enumerate(pairs if self.flows else ())}
        # A flow from a node to itself is of no pair, and goes in a place after the last.
        places = [position.get((flow.source, flow.target), len(pairs)) for flow in self.flows]
        self._places = np.array(places, dtype=np.int64)
        self._has_flows = np.bincount(self._places, minlength=len(pairs) + 1) > 0

    def by_pair_mbps(self, sample: int) -> Floats:
        """NaN where the pair is not measured in this sample of the counters."""
        sums_mbps = np.bincount(self._places, self._given_mbps(sample), len(self._has_flows))
        return np.where(self._has_flows, sums_mbps, np.nan)[:-1]

    def by_flow_mbps(self, sample: int) -> Floats:
        """0 where the flow's pair is not measured, as the pair's estimate then has its traffic."""
        given_mbps = self._given_mbps(sample)
        is_whole = ~np.isnan(np.append(self.by_pair_mbps(sample), 0))[self._places]
        return np.nan_to_num(given_mbps) * is_whole

    def _given_mbps(self, sample: int) -> Floats:
        if (row := self.rows[sample]) == NO_SAMPLE:
            return np.full(len(self.flows), np.nan)
        return self._table_mbps[row, self._columns]
