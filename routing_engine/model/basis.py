"""What a result rests on: a network, its traffic, and the labels that name both."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import msgspec

from routing_engine.errors import InputError
from routing_engine.model.network import FlowSet, Node, Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.policies import SegmentPolicy
from routing_engine.model.problem import Problem
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.series import Series, flows_of
from routing_engine.model.window import Window
from routing_engine.support.wording import plural, rate

NOT_RECORDED = "not recorded"


@dataclass(frozen=True, eq=False)
class Basis:
    """A network and its traffic, with `ack_ratio` Mbps of acknowledgements for each of TCP.

    A flow may start or end at a node that the network has lost. It then has no path.
    The `outage` is down or drained in every scenario. With a `window`, only the samples that stand
    for it count. `policies` are those that the routers have: by default, the topology's.
    """

    topology: Topology
    traffic: FlowSet | Series
    ack_ratio: float = 0.0
    outage: Scenario = field(default=INTACT, kw_only=True)
    window: Window | None = field(default=None, kw_only=True)
    policies: tuple[SegmentPolicy, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not self.policies:
            object.__setattr__(self, "policies", self.topology.policies)
        if self.window and not isinstance(self.traffic, Series):
            raise InputError("A window needs traffic over time, and this is a single matrix.")
        if self.outage.demand_scale != 1:
            raise InputError("An outage has no demand scale. Scale the traffic itself.")

    @classmethod
    def of_plan(cls, plan: Plan) -> "Basis":
        """Return the plan's own network, and the one matrix in which its flows are shown."""
        return cls(plan.topology, plan.flows, plan.ack_ratio)

    @cached_property
    def series(self) -> Series | None:
        """The traffic in the window, unless it is a single matrix."""
        whole = self.traffic
        if not isinstance(whole, Series):
            return None
        if not self.window:
            return whole
        return whole.only(self.window.samples(whole.times_s))

    @property
    def flows(self) -> FlowSet:
        """Those of the matrix, or of the series."""
        return flows_of(self.traffic)

    @cached_property
    def problem(self) -> Problem:
        """Both as arrays. A node that is gone stands in it as one with no links."""
        flows, topology = self.flows, self.topology
        ends = {flow.source for flow in flows} | {flow.target for flow in flows}
        if gone := sorted(ends - topology.node_index.keys()):
            topology = replace(topology, nodes=(*topology.nodes, *map(Node, gone)))
        return Problem(topology, flows, (), self.ack_ratio)

    @property
    def demands_mbps(self) -> Floats:
        """A row for each sample, and a column for each flow."""
        return self.series.filled_mbps if self.series else self.problem.demand_mbps[None]


class BasisLabels(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Names a basis for a reader. None is what does not apply, or an earlier release did not keep.

    `sample` is the choice of one matrix of a series, which `traffic` puts in a sentence, and
    `samples` the length of a series that is used whole. `without` names what is left out as
    failed. `removed_flows`, of `removed_mbps`, were at nodes that a variant removes. `doubts` are
    those that the traffic was imported with, which would change the answer. `outage` names
    what is down or drained throughout an assessment, and `window` its time and its samples.
    `policies` counts those that the routers already have. `new_demand` names what is added to the
    traffic before it is scaled, and `demand_edits` are the variant's edits that add it.
    `reduced` is the record of a scenario: what a replan has drained or short of members.
    The traffic is `estimated` if any flow is. Of an assessed solution, `edits` are those that the
    network was given, in words, and `lost_edits` name the circuits that it lacks. `growth` says
    which quarter's traffic it is.
    """

    network_name: str | None = None
    version: int | None = None
    variant: int | None = None
    variant_name: str | None = None
    without: list[str] | None = None
    without_links: list[str] | None = None
    reduced: dict[str, list[str]] | None = None
    traffic_name: str | None = None
    sample: str | None = None
    samples: int | None = None
    traffic: str | None = None
    demand_scale: float | None = None
    removed_flows: int | None = None
    removed_mbps: float | None = None
    doubts: list[str] | None = None
    outage: list[str] | None = None
    window: str | None = None
    policies: int | None = None
    new_demand: list[str] | None = None
    demand_edits: dict[str, Any] | None = None
    estimated: bool | None = None
    edits: list[str] | None = None
    lost_edits: list[str] | None = None
    growth: str | None = None

    @classmethod
    def from_record(cls, record: Any) -> "BasisLabels":
        """Read JSON data, or raise `InputError`."""
        try:
            return msgspec.convert(record, cls)
        except msgspec.ValidationError as error:
            raise InputError(f"basis: {error}") from error

    @classmethod
    def of_plan(cls, plan: Plan) -> "BasisLabels":
        return cls.from_record(plan.report.get("basis", {})).of_flows(plan.flows)

    def to_record(self) -> dict[str, Any]:
        return msgspec.to_builtins(self)

    def changed(self, **labels: Any) -> "BasisLabels":
        return msgspec.structs.replace(self, **labels)

    def of_flows(self, flows: FlowSet) -> "BasisLabels":
        """Return them with what the flows themselves say."""
        return self.changed(estimated=any(flow.estimated for flow in flows) or None)

    def during(self, basis: Basis) -> "BasisLabels":
        """Return them with this basis's outage, window and policies, or raise `InputError`."""
        basis.outage.down_positions(basis.topology)
        window = None
        if basis.window and basis.series and isinstance(basis.traffic, Series):
            window = basis.window.coverage(basis.traffic.times_s).text
        outage = basis.outage.outage_names(basis.topology) or None
        labels = self.of_flows(basis.flows)
        return labels.changed(outage=outage, window=window, policies=len(basis.policies) or None)

    @property
    def traffic_title(self) -> str:
        """The traffic's name, marked as estimated unless it says so itself."""
        name = self.traffic_name or NOT_RECORDED
        return f"{name} (estimated)" if self.estimated and "estimated" not in name.lower() else name

    @property
    def routing_name(self) -> str:
        """What routes the traffic where nothing else is decided, to begin a sentence."""
        return "The routing in place" if self.policies else "The IGP"

    def facts(self, counts_acks: bool) -> Iterator[tuple[str, str]]:
        """Yield a heading and a text for each part, in the same words on every page and report."""
        version = f", version {self.version}" if self.version else ""
        yield "Network", (self.network_name or NOT_RECORDED) + version
        if self.variant_name:
            yield "Variant", self.variant_name
        if self.edits:
            yield "Counts on", "; ".join(self.edits)
        if self.policies:
            yield "In place", plural(self.policies, "policy", "policies")
        if self.without:
            yield "Without", "; ".join(self.without)
        if self.outage:
            yield "Out", "; ".join(self.outage)
        yield "Traffic", self.traffic_title
        if self.window:
            yield "Window", self.window
        elif self.samples:
            yield "Samples", f"All {self.samples:,}"
        elif self.traffic:
            yield "Sample", self.traffic
        if self.new_demand:
            yield "New demand", "; ".join(self.new_demand)
        if self.growth:
            yield "Growth", self.growth.capitalize()
        if self.demand_scale not in (None, 1):
            yield "Scale", f"{self.demand_scale:g} times the traffic"
        if self.removed_flows:
            lost = f"{plural(self.removed_flows, 'flow')}, {rate(self.removed_mbps or 0)}"
            yield "At removed nodes", lost
        yield "Acknowledgements", "Counted" if counts_acks else "Not counted"
