"""This network, with this traffic, changed like this, in these scenarios: the one answer."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from routing_engine.evaluation.delivery import Delivery, Spread
from routing_engine.evaluation.moved_traffic import MovedTraffic
from routing_engine.evaluation.result import CutOff, LostFlow
from routing_engine.model.basis import Basis
from routing_engine.model.blocks import (
    by_column,
    by_row,
    chosen_rows,
    column_blocks,
    fits_in_memory,
    row_blocks,
    side_by_side,
)
from routing_engine.model.decision import ByIgp, ByPolicies, Decision
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.routings.decided import routing_for
from routing_engine.routings.routes import NOTHING, Routes, Routing
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.threads import thread_count

# Samples are routed side by side, as many as keep the working arrays in the processor's cache.
_VALUES_AT_ONCE, _SAMPLES_AT_ONCE = 4_000_000, 256
_SCENARIOS_AT_ONCE, _LOADS_AT_ONCE = 32, 1_000_000
# From so many samples and values on, it is quicker to read only the flows that a failure moves.
_LONG_SAMPLES, _LONG_VALUES = 256, 1_000_000
# For so many scenarios it then pays to lay the series out flow by flow.
_WORTH_TURNING = 8
_FLOWS_NAMED = 20
# All of a flow, less the rounding of a sum.
_ALL = 1 - 1e-12


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One scenario, with the basis's outage in it. `down` are the positions of its failed links.

    `loads_mbps` and `utilisations` have a row for each link and a column for each sample. They are
    what is offered, so can pass capacity. `cut_off` masks the flows with no path, which load none.
    """

    scenario: Scenario
    down: Ints
    loads_mbps: Floats
    cut_off: np.ndarray
    _evaluator: "Evaluator"
    _spread: Spread
    _slowest_ms: Floats
    _moved_links: Ints | None = None

    @property
    def slowest_ms(self) -> Floats:
        """The delay of each flow's slowest route, and infinite where it has none."""
        return self._slowest_ms

    @property
    def routes(self) -> Routes:
        """Where every flow goes."""
        return self._spread.routes

    @property
    def forbidden(self) -> np.ndarray:
        """A mask of the flows that are cut off only because their rules forbid the IGP's routes."""
        forbidden = np.zeros(len(self.cut_off), dtype=bool)
        forbidden[self.routes.forbidden] = True
        return forbidden

    @property
    def utilisations(self) -> Floats:
        """The loads as fractions of the capacities that are left; 0 where a link has none."""
        return self.loads_mbps * self._per_mbps

    def changed_utilisations(self) -> tuple[Ints, Floats]:
        """Return some links and their rows of `utilisations`. The others are as when intact."""
        if self._moved_links is None or self.scenario.failed_members:
            return np.arange(len(self.loads_mbps)), self.utilisations
        links = self._moved_links
        return links, self.loads_mbps[links] * self._per_mbps[links]

    @property
    def _per_mbps(self) -> Floats:
        if not self.scenario.failed_members:
            return self._evaluator.per_mbps
        return self._evaluator.per_mbps / self._capacity_shares[:, None]

    @property
    def _capacity_shares(self) -> Floats:
        """What bundles keep of their capacity. One that is down has no load, and is left at 1."""
        topology = self._evaluator.problem.topology
        shares = np.ones(len(topology.links))
        for link, share in self.scenario.capacity_shares(topology).items():
            shares[link] = share or 1.0
        return shares

    def sent_mbps(self, sample: int = 0) -> Floats:
        """Return what each flow puts into the network in one sample, if it has a path."""
        demands_mbps = self._evaluator.demands_mbps[sample, :, None] * self.scenario.demand_scale
        return self._evaluator.routing.sent_mbps(demands_mbps)[:, 0]

    def delivered(self, sample: int = 0, priority_queues: bool | None = None) -> Delivery:
        """Return each flow's rate and delay in one sample, where overloaded links drop traffic.

        With `priority_queues` they drop the lowest class first. None follows the routing.
        """
        if priority_queues is None:
            priority_queues = self._evaluator.routing.has_priority_queues
        deliver = self._spread.delivered_by_priority if priority_queues else self._spread.delivered
        loads_mbps = self.loads_mbps[:, sample]
        return deliver(self.sent_mbps(sample), loads_mbps, self.down, self._capacity_shares)


def evaluate(
    basis: Basis,
    decision: Decision | None = None,
    scenarios: Iterable[Scenario] = (INTACT,),
    monitor: Monitor = SILENT,
) -> Iterator[Evaluation]:
    """Yield what a decision gives in each scenario, once the network has reconverged.

    With no decision the basis's policies and the IGP's ECMP route everything. Raises
    `InputError` for an edit or a scenario that names what the network lacks.
    """
    return Evaluator.of(basis, decision or Decision()).each(scenarios, monitor)


class Evaluator:
    """One routing of one basis. `demands_mbps` has a row for each sample.

    Every scenario comes on top of the `outage`, so the intact network is the one with that alone.
    """

    def __init__(
        self, problem: Problem, routing: Routing, demands_mbps: Floats, outage: Scenario = INTACT
    ) -> None:
        self.problem, self.demands_mbps, self.outage = problem, demands_mbps, outage
        self.routing = routing if outage == INTACT else routing.during(outage)
        self._drained: dict[Scenario, Evaluator] = {}
        self.per_mbps = problem.utilisations(np.ones(len(problem.topology.links)))[:, None]
        self._is_long = len(demands_mbps) >= _LONG_SAMPLES and demands_mbps.size >= _LONG_VALUES
        self._kept_blocks: list[Floats] = []
        self._by_flow_mbps: Floats | None = None

    @classmethod
    def of(cls, basis: Basis, decision: Decision, for_failures: bool = True) -> "Evaluator":
        """`for_failures` spends a little at the start to make each failure quicker."""
        if basis.policies and decision.keeps_policies and decision.routing == ByIgp():
            decision = replace(decision, routing=ByPolicies(basis.policies))
        routing = routing_for(basis.problem, decision, for_failures)
        return cls(routing.problem, routing, basis.demands_mbps, basis.outage)

    def reconverged(self, scenario: Scenario) -> Evaluation:
        """Once the IGP has found its routes again, and broken paths and lists are given up."""
        if scenario.drained_links or scenario.drained_nodes:
            return self._after_drains(scenario).reconverged(_less_drains(scenario))
        scenario = self.outage.plus(scenario)
        down = self._down(scenario)
        is_intact = len(down) == len(self._intact.routes.down)
        spread = self._intact if is_intact else Spread(self.routing.routes(down))
        if not self._is_long or scenario.demand_scale != 1:
            (loads_mbps, slowest_ms), moved = self._loads(spread.routes, scenario), None
        elif is_intact:
            loads_mbps, slowest_ms = self._intact_mbps.copy(), self._intact_slowest_ms
            moved = NOTHING
        else:
            loads_mbps, moved = self._moved_traffic.loads_mbps(spread.routes, self._sent_by)
            slowest_ms = spread.routes.carry(np.zeros((len(self.problem.flows), 1)))[1]
        cut_off = np.isinf(slowest_ms)
        return Evaluation(scenario, down, loads_mbps, cut_off, self, spread, slowest_ms, moved)

    def frozen(self, scenario: Scenario) -> Evaluation:
        """Before anything reacts: on the intact routes, what meets a failure is lost.

        Drains are planned, so they are complete before anything fails.
        """
        if scenario.drained_links or scenario.drained_nodes:
            return self._after_drains(scenario).frozen(_less_drains(scenario))
        scenario = self.outage.plus(scenario)
        down, spread = self._down(scenario), self._intact
        samples = (sent for block in self._sent_mbps(scenario) for sent in block.T)
        loads_mbps = np.column_stack([spread.loads_mbps(sent, down) for sent in samples])
        cut_off = spread.arriving_shares(down) == 0
        slowest_ms = np.where(cut_off, np.inf, self._intact_slowest_ms)
        return Evaluation(scenario, down, loads_mbps, cut_off, self, spread, slowest_ms)

    def crossing(self, scenario: Scenario) -> np.ndarray:
        """A mask of the flows whose intact routes cross a link that the scenario takes down."""
        down = self._down(self.outage.plus(scenario))
        return self._intact.arriving_shares(down) < self._intact_shares * _ALL

    def each(
        self, scenarios: Iterable[Scenario], monitor: Monitor = SILENT
    ) -> Iterator[Evaluation]:
        """`reconverged` for each scenario in turn, on as many threads as there is work for."""

        def reconverged(scenario: Scenario) -> Evaluation:
            monitor.check()
            return self.reconverged(scenario)

        loads = len(self.per_mbps) * len(self.demands_mbps)
        threads = thread_count(len(np.unique(self.problem.flow_ends[1])) * loads)
        at_once = max(threads, min(_SCENARIOS_AT_ONCE, _LOADS_AT_ONCE // max(loads, 1)))
        first = list(islice(waiting := iter(scenarios), _WORTH_TURNING))
        if self._is_long and self._by_flow_mbps is None and len(first) == _WORTH_TURNING:
            self._by_flow_mbps = side_by_side(self._turned(monitor), self.demands_mbps.T.shape)
        waiting = chain(first, waiting)
        with ThreadPoolExecutor(threads) as pool:
            while some := list(islice(waiting, at_once)):
                yield from pool.map(reconverged, some) if threads > 1 else map(reconverged, some)

    def worst(self, scenarios: Iterable[Scenario]) -> tuple[Floats, list[np.ndarray]]:
        """Each link's highest utilisation, and each `cut_off`: intact, and then in these."""
        highest, cut_offs = np.zeros(len(self.per_mbps)), []
        for found in self.each(chain([INTACT], scenarios)):
            highest = np.maximum(highest, found.utilisations.max(axis=1))
            cut_offs.append(found.cut_off)
        return highest, cut_offs

    def held_back_mbps(self, flows: np.ndarray, demand_scale: float = 1.0) -> float:
        """The most that policing keeps out of the network, of the flows of this mask together."""
        blocks = (block * demand_scale for block in self._blocks())
        held_mbps = ((each - self.routing.sent_mbps(each))[flows].sum(axis=0) for each in blocks)
        return float(max(each.max() for each in held_mbps))

    def peak_mbps(self, flows: np.ndarray) -> float:
        """The most that the flows of this mask ask for together."""
        return float(self.totals_mbps(flows).max())

    def totals_mbps(self, flows: np.ndarray) -> Floats:
        """What the flows of this mask ask for together, in each sample."""
        if not len(positions := np.arange(self.demands_mbps.shape[1])[flows]):
            return np.zeros(len(self.demands_mbps))
        if self._is_long:
            return np.sum([mbps.sum(axis=0) for _, mbps in self._of_flows(positions)], axis=0)
        return by_row(self.demands_mbps, lambda block: block[:, positions].sum(axis=1))

    def lost(self, flows: np.ndarray, demand_scale: float = 1.0) -> CutOff:
        """The demand of the flows of this mask, and the largest of them."""
        if not len(sending := np.flatnonzero(flows & self._sends)):
            return CutOff()
        peaks_mbps, named = self.flow_peaks_mbps * demand_scale, []
        for index in sending[np.argsort(-peaks_mbps[sending], kind="stable")[:_FLOWS_NAMED]]:
            flow = self.problem.flows[index]
            named.append(LostFlow(flow.id, flow.source, flow.target, float(peaks_mbps[index])))
        return CutOff(self.peak_mbps(sending) * demand_scale, len(sending), tuple(named))

    def at_failed_nodes(self, scenario: Scenario) -> np.ndarray:
        """A mask of the flows that start or end at one. They are lost on any network."""
        failed = np.zeros(len(self.problem.topology.nodes), dtype=bool)
        failed[[self.problem.topology.node_index[node] for node in scenario.failed_nodes]] = True
        sources, targets = self.problem.flow_ends
        return failed[sources] | failed[targets]

    def newly_cut_off_mbps(self, found: Evaluation) -> float:
        """The most traffic that a failure leaves with no path, beyond a failed node's own.

        With nothing failed it is what never has one, which no failure is then blamed for.
        """
        lost = found.cut_off & self.entering
        if len(found.down) > len(self._intact.routes.down) and lost.any():
            lost &= np.isfinite(self._intact_slowest_ms) & ~self.at_failed_nodes(found.scenario)
        elif found.scenario != self.outage:
            return 0.0
        return self.peak_mbps(lost)

    @cached_property
    def flow_peaks_mbps(self) -> Floats:
        return by_column(self.demands_mbps, np.maximum)

    @cached_property
    def entering(self) -> np.ndarray:
        """A mask of the flows that ever put traffic into the network."""
        sent_mbps = self.routing.sent_mbps(self.flow_peaks_mbps[:, None])[:, 0]
        return (sent_mbps > 0) & np.not_equal(*self.problem.flow_ends)

    @cached_property
    def _sends(self) -> np.ndarray:
        return self.flow_peaks_mbps > 0

    @cached_property
    def _intact(self) -> Spread:
        return Spread(self.routing.routes(self._down(self.outage)))

    @cached_property
    def _intact_shares(self) -> Floats:
        return self._intact.arriving_shares(NOTHING)

    @cached_property
    def _intact_slowest_ms(self) -> Floats:
        return self._intact.routes.carry(np.zeros((len(self.problem.flows), 1)))[1]

    @cached_property
    def _intact_mbps(self) -> Floats:
        return self._loads(self._intact.routes, INTACT)[0]

    @cached_property
    def _moved_traffic(self) -> MovedTraffic:
        return MovedTraffic(self._intact.routes, self._intact_mbps)

    def _of_flows(self, flows: Ints) -> Iterator[tuple[Ints, Floats]]:
        """A few of them at a time, and a row of demands for each."""
        if self._by_flow_mbps is not None:
            return chosen_rows(self._by_flow_mbps, flows)
        columns = column_blocks(self.demands_mbps, flows)
        return ((some, np.ascontiguousarray(mbps.T)) for some, mbps in columns)

    def _sent_by(self, flows: Ints) -> Iterator[tuple[Ints, Floats]]:
        most_mbps = self.routing.sent_mbps(np.full((len(self.problem.flows), 1), np.inf))
        for some, mbps in self._of_flows(flows):
            yield some, mbps if np.isinf(most_mbps).all() else np.minimum(mbps, most_mbps[some])

    def _after_drains(self, scenario: Scenario) -> "Evaluator":
        """The same basis and routing, with the scenario's drains added to the outage."""
        drains = Scenario(
            drained_links=scenario.drained_links, drained_nodes=scenario.drained_nodes
        )
        if (found := self._drained.get(drains)) is None:
            outage = self.outage.plus(drains)
            found = Evaluator(self.problem, self.routing, self.demands_mbps, outage)
            self._drained = {drains: found}
        return found

    def _down(self, scenario: Scenario) -> Ints:
        return np.array(scenario.down_positions(self.problem.topology), dtype=np.int64)

    def _blocks(self, again: bool = True) -> Iterable[Floats]:
        """A few samples at a time, with a row for each flow. A long series is not held twice."""
        if again and not self._kept_blocks and fits_in_memory(self.demands_mbps.size):
            self._kept_blocks = list(self._turned())
        return self._kept_blocks or self._turned()

    def _turned(self, monitor: Monitor = SILENT) -> Iterator[Floats]:
        rows = max(len(self.problem.flows), len(self.problem.topology.links), 1)
        size = min(_SAMPLES_AT_ONCE, max(1, _VALUES_AT_ONCE // rows))
        for block in row_blocks(self.demands_mbps, size):
            monitor.check()
            yield np.ascontiguousarray(block.T)

    def _sent_mbps(self, scenario: Scenario) -> Iterator[Floats]:
        scale = scenario.demand_scale
        blocks = self._blocks(again=not self._is_long or scale != 1)
        return (self.routing.sent_mbps(x if scale == 1 else x * scale) for x in blocks)

    def _loads(self, routes: Routes, scenario: Scenario) -> tuple[Floats, Floats]:
        """Those of every flow in every sample, and each flow's slowest delay."""
        blocks = [self._carried(routes, sent) for sent in self._sent_mbps(scenario)]
        return np.concatenate([loads_mbps for loads_mbps, _ in blocks], axis=1), blocks[0][1]

    def _carried(self, routes: Routes, sent_mbps: Floats) -> tuple[Floats, Floats]:
        """Acknowledgements go back along the reverse of each link that their data crosses."""
        problem = self.problem
        loads_mbps, slowest_ms = routes.carry(sent_mbps)
        if problem.ack_ratio:
            acks_mbps = sent_mbps * problem.flow_ack_ratio[:, None]
            loads_mbps += problem.reversal @ routes.carry(acks_mbps)[0]
        return loads_mbps, slowest_ms


def _less_drains(scenario: Scenario) -> Scenario:
    return replace(scenario, drained_links=(), drained_nodes=())
