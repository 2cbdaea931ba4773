"""Traffic that is not there yet: new customers, and growth between some routers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, overload

import numpy as np

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.model.blocks import column_blocks
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.records import Record
from routing_engine.model.series import Series
from routing_engine.support.wording import plural, rate

# The parts of a variant's edits that are new demand.
DEMAND_EDITS = ("added_flows", "growth")
_MOST_NAMED = 6


@dataclass(frozen=True)
class Growth:
    """The flows from `source` to `target`, where None is any node, grow by a factor or an amount.

    They share an amount in proportion to their mean traffic.
    """

    source: str | None = None
    target: str | None = None
    factor: float = 1.0
    added_mbps: float = 0.0

    def covers(self, flow: Flow) -> bool:
        return self.source in (None, flow.source) and self.target in (None, flow.target)

    def text(self, topology: Topology) -> str:
        ends = (("from", self.source), ("to", self.target))
        which = " ".join(f"{word} {_name(topology, node)}" for word, node in ends if node)
        by = f"plus {rate(self.added_mbps)}" if self.added_mbps else f"times {self.factor:g}"
        return f"Traffic {which}: {by}"


@dataclass(frozen=True)
class NewDemand:
    """Each `growth` applies in turn to the flows that are there. Then `flows` join every sample."""

    flows: FlowSet = ()
    growth: tuple[Growth, ...] = ()

    @classmethod
    def of_edits(cls, edits: Record | None) -> "NewDemand":
        """Each value is taken to be of the right type and range."""
        flows = (
            Flow(each.get("name", ""), each["source"], each["target"], each["demand_mbps"])
            for each in (edits or {}).get("added_flows", ())
        )
        return cls(tuple(flows), tuple(Growth(**each) for each in (edits or {}).get("growth", ())))

    def __bool__(self) -> bool:
        return bool(self.flows or self.growth)

    def faults(self, topology: Topology) -> Iterator[str]:
        """Yield what does not fit this network."""
        parts: tuple[Growth | Flow, ...] = (*self.growth, *self.flows)
        for text, each in zip(self.texts(topology), parts, strict=True):
            ends = [end for end in (each.source, each.target) if end is not None]
            if unknown := [end for end in ends if end not in topology.node_index]:
                yield f"{text}: there is no node {unknown[0]!r}"
            elif each.source == each.target:
                yield f"{text}: traffic goes between two different nodes"

    def texts(self, topology: Topology) -> list[str]:
        """Each growth in words, and then each new flow."""
        flows = (
            f"{flow.id or 'New flow'}, {_name(topology, flow.source)} → "
            f"{_name(topology, flow.target)}: {rate(flow.demand_mbps)}"
            for flow in self.flows
        )
        return [*(each.text(topology) for each in self.growth), *flows]

    def labels(self, topology: Topology, flows: FlowSet) -> list[str]:
        """The `texts` for a result on these flows. Many new flows are summed up."""
        texts, grown = self.texts(topology), len(self.growth)
        for place, each in enumerate(self.growth):
            if not each.added_mbps and not any(map(each.covers, flows)):
                texts[place] += ", but there is no such traffic"
        if len(self.flows) > _MOST_NAMED:
            total_mbps = sum(flow.demand_mbps for flow in self.flows)
            texts[grown:] = [f"{plural(len(self.flows), 'new flow')}: {rate(total_mbps)} in all"]
        return texts

    @overload
    def added_to(self, traffic: FlowSet) -> FlowSet: ...
    @overload
    def added_to(self, traffic: Series) -> Series: ...
    def added_to(self, traffic: FlowSet | Series) -> FlowSet | Series:
        """Return the traffic with it. The flows that were there keep their ids and places."""
        if not self:
            return traffic
        if isinstance(traffic, Series):
            return traffic.changed(*self._applied(traffic.flows, traffic.demands_mbps))
        demands_mbps = np.array([[flow.demand_mbps for flow in traffic]])
        flows, change = self._applied(traffic, demands_mbps)
        pairs = zip(flows, change(demands_mbps)[0].tolist(), strict=True)
        return tuple(replace(flow, demand_mbps=mbps) for flow, mbps in pairs)

    def _applied(
        self, flows: FlowSet, demands_mbps: Floats
    ) -> tuple[FlowSet, Callable[[Floats], Floats]]:
        """Return all the flows, and what makes their demands from any rows of these."""
        steps: list[_Step] = []
        new = list(self.flows)
        for each in self.growth:
            if covered := [place for place, flow in enumerate(flows) if each.covers(flow)]:
                columns, added_mbps = np.array(covered), np.zeros(len(covered))
                if each.added_mbps:
                    added_mbps = _shares(demands_mbps, columns, steps) * each.added_mbps
                steps.append(_Step(columns, each.factor, added_mbps))
            elif each.added_mbps and each.source and each.target:
                new.append(Flow("", each.source, each.target, each.added_mbps))
            elif each.added_mbps:
                which = f"from {each.source}" if each.source else f"to {each.target}"
                raise InputError(
                    f"No flow goes {which}, so none can take {rate(each.added_mbps)} more. "
                    "Add a new flow instead."
                )
        limits.check_count(len(flows) + len(new), limits.MAX_FLOWS, "flows", "The new demand")

        def change(block_mbps: Floats) -> Floats:
            new_mbps = np.tile([flow.demand_mbps for flow in new], (len(block_mbps), 1))
            block_mbps = np.hstack([_grown(block_mbps, np.arange(len(flows)), steps), new_mbps])
            if (block_mbps > limits.MAX_RATE_MBPS).any():
                raise InputError("The new demand makes a flow impossibly large.")
            return block_mbps

        return (*flows, *_with_unused_ids(new, {flow.id for flow in flows})), change


class _Step(NamedTuple):
    """One growth, of the flows in these columns. Each has its own `added_mbps`."""

    columns: Ints
    factor: float
    added_mbps: Floats


def _grown(demands_mbps: Floats, columns: Ints, steps: list[_Step]) -> Floats:
    """The demands are those of the flows in these columns."""
    grown_mbps = demands_mbps.astype(float)
    for step in steps:
        _, here, there = np.intersect1d(columns, step.columns, True, return_indices=True)
        grown_mbps[:, here] = grown_mbps[:, here] * step.factor + step.added_mbps[there]
    return grown_mbps


def _shares(demands_mbps: Floats, columns: Ints, earlier: list[_Step]) -> Floats:
    blocks = column_blocks(demands_mbps, columns)
    means_mbps = np.concatenate(
        [np.nanmean(_grown(block, some, earlier), axis=0) for some, block in blocks]
    )
    weights = means_mbps if means_mbps.any() else np.ones_like(means_mbps)
    return weights / weights.sum()


def _with_unused_ids(flows: list[Flow], taken: set[str]) -> Iterator[Flow]:
    numbers = count(1)
    for flow in flows:
        flow_id = flow.id
        while not flow_id or flow_id in taken:
            flow_id = f"{flow.id or 'new'} #{next(numbers)}"
        taken.add(flow_id)
        yield replace(flow, id=flow_id)


def _name(topology: Topology, node_id: str) -> str:
    return topology.node(node_id).name if node_id in topology.node_index else node_id
