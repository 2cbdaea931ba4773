"""A run that buys ports, from end to end."""

from dataclasses import replace

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.evaluation.history import is_over
from routing_engine.goals.expand.bound import CostBound, cost_bound
from routing_engine.goals.expand.circuits import Circuits
from routing_engine.goals.expand.loads import PeakLoads
from routing_engine.goals.expand.needs import Needs
from routing_engine.goals.expand.notes import expansion_notes
from routing_engine.goals.expand.terms import CutOffBy, ExpandReport, ExpandSettings, check_tables
from routing_engine.goals.goal import STOPPED
from routing_engine.goals.tune.circuits import check_locked
from routing_engine.goals.tune.full_check import Point
from routing_engine.goals.tune.notes import metric_notes
from routing_engine.goals.tune.objective import Ports
from routing_engine.goals.tune.search import MetricFront, search_metrics
from routing_engine.model.basis import Basis
from routing_engine.model.growth import Growth
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.planned_series import check_plannable
from routing_engine.model.proof import at_most
from routing_engine.model.records import link_positions
from routing_engine.model.series import Series
from routing_engine.support.progress import SILENT, Monitor, Progress

_SAME_COST = 1e-9


def plan_expand(
    topology: Topology, traffic: FlowSet | Series, settings: ExpandSettings, monitor: Monitor
) -> Plan:
    """Stopped after the ports for today's metrics are known, it keeps the front that it has."""
    check_tables(vars(settings), topology)
    check_locked(topology, settings.locked_links)
    link_positions(topology, settings.set_aside)
    if isinstance(traffic, Series):
        check_plannable(*traffic.demands_mbps.shape)
    run = _Run(Basis(topology, traffic, settings.ack_ratio), settings, monitor)
    try:
        run.prove_bound()
        run.try_metrics()
    except CancelledError:
        run.report["cancelled"] = True
    return run.plan()


class _Run:
    """`front` has the metrics and the ports of each solution, by rising count of changes."""

    def __init__(self, basis: Basis, settings: ExpandSettings, monitor: Monitor) -> None:
        assert settings.target_utilisation is not None
        self.basis, self.settings, self.monitor = basis, settings, monitor
        self.threshold, self.growth = settings.target_utilisation, Growth.of(settings.to_record())
        self.circuits = Circuits(basis.topology, settings)
        self.report: ExpandReport = {}
        self.searched: MetricFront | None = None
        self.bound = CostBound(float(self.circuits.circuit_cost.sum()), [])
        monitor.report("Counting the ports for today's metrics", 0.0)
        self.unchanged = self._needs({}, monitor)
        self.front: list[tuple[LinkEdits, Needs]] = [({}, self.unchanged)]
        self._show("Counting the ports for today's metrics", 0.05)

    def prove_bound(self) -> None:
        given = self.basis, self.circuits, self.unchanged.loads, self.growth, self.threshold
        self.bound = cost_bound(*given, self.monitor.part(0.05, 0.2))

    def try_metrics(self) -> None:
        """The search has only the quarters in which loads peak. What it finds is priced anew."""
        circuits, fixed = self.circuits, float(self.circuits.circuit_cost.sum())
        if not self.settings.max_changes or self._is_at_bound(self.unchanged):
            return

        def show(points: tuple[Point, ...], fraction: float) -> None:
            front = [[point.count, point.score + fixed] for point in points]
            self._show("Trying metrics", 0.2 + 0.7 * fraction, front)

        sizes_mbps = np.where(circuits.port_mbps > 0, circuits.port_mbps, 1.0)
        ports = Ports(
            self.threshold, *np.array([sizes_mbps, circuits.port_cost])[:, circuits.of_link]
        )
        searching, floor = self.monitor.part(0.2, 0.9).without_fronts(), self.bound.cost - fixed
        at_peaks = replace(self.basis, traffic=self.growth.at_peaks(self.basis.traffic))
        found = search_metrics(at_peaks, self.settings, searching, ports, floor, show)
        self.searched = found
        self.report["metric_range"] = found.check.circuits.metric_range
        if not circuits.loses_members:  # the search prices those only roughly
            self.report["changes_settled"] = found.changes_settled
        if found.cancelled:
            self.report["cancelled"] = True
        for done, point in enumerate(found.points[1:]):
            self._show("Scheduling the ports", 0.9 + 0.1 * done / len(found.points))
            needs = self._needs(point.edits, SILENT)  # to stop now would lose the search's work
            if needs.cost < self.front[-1][1].cost * (1 - _SAME_COST):
                self.front.append((point.edits, needs))

    def plan(self) -> Plan:
        record, front = self.settings.to_record(), self.front
        edits = [_joined(metrics, self.circuits.edits(needs.ports[-1])) for metrics, needs in front]
        # The peaks are known already, and are those of the grown traffic.
        intact = record | {"protect": ()}
        plan = plan_of_edits(self.basis.topology, self.basis.traffic, intact, edits)
        solutions = tuple(
            self._completed(solution, *point)
            for solution, point in zip(plan.solutions, front, strict=True)
        )
        ids, peaks = list(self.basis.topology.link_index), self.unchanged.peaks()
        over = np.flatnonzero(is_over(peaks, self.threshold))
        report: ExpandReport = self.report | {
            "bound": self._bound_line(),
            "cost_proof": self.bound.proof,
            "cut_off": self._cut_off(),
            "over_threshold": {ids[link]: float(peaks[link]) for link in over},
        }
        plan = replace(plan, solutions=solutions, settings=record, report=plan.report | report)
        plan.report["notes"] = [
            *[STOPPED] * report.get("cancelled", False),
            *expansion_notes(plan, [needs for _, needs in front]),
            *(metric_notes(self.searched) if self.searched else ()),
        ]
        return plan

    def _is_at_bound(self, needs: Needs) -> bool:
        return needs.cost <= self.bound.cost * (1 + _SAME_COST)

    def _needs(self, metrics: LinkEdits, monitor: Monitor) -> Needs:
        loads = PeakLoads(self.basis, metrics, self.settings.protect, self.growth, monitor)
        return Needs(self.circuits, loads, self.threshold)

    def _changes(self, metrics: LinkEdits) -> int:
        position = self.basis.topology.link_index
        return len({self.circuits.of_link[position[link]] for link in metrics})

    def _completed(self, solution: Solution, metrics: LinkEdits, needs: Needs) -> Solution:
        bound = at_most(self.bound.cost, needs.cost, "the bound", "the cost")
        changes = self._changes(metrics)
        is_settled = needs.is_exact and changes <= self.report.get("changes_settled", 0)
        figures = {
            "metric_changes": changes,
            "ports": int(needs.ports[-1].sum()),
            "cost_bound": bound,
            "proven": int(is_settled or self._is_at_bound(needs)),
        }
        if needs.ports.any():
            figures["first_quarter"] = int(needs.ports.any(axis=1).argmax())
        purchases = tuple(needs.purchases())
        return replace(solution, figures=figures, peaks=needs.peaks(), purchases=purchases)

    def _cut_off(self) -> list[CutOffBy]:
        """A bundle that is given a spare member no longer cuts any off."""
        loads, circuits = self.unchanged.loads, self.circuits
        spared = {circuits.ids[circuit] for circuit in np.flatnonzero(self.unchanged.ports[0])}
        found = [
            CutOffBy(failure=failure.key, name=failure.name, mbps=mbps)
            for failure, mbps in loads.cut_off_mbps.items()
            if failure in loads.failures or failure.id not in spared
        ]
        return sorted(found, key=lambda each: (each["failure"] != "", -each["mbps"]))

    def _bound_line(self) -> list[list[float]]:
        ends = dict.fromkeys([0, self._changes(self.front[-1][0])])
        return [[changes, self.bound.cost] for changes in ends]

    def _show(self, stage: str, fraction: float, front: list[list[float]] | None = None) -> None:
        front = front or [[self._changes(metrics), needs.cost] for metrics, needs in self.front]
        self.monitor.on_progress(Progress(stage, fraction, front=front, bound=self._bound_line()))


def _joined(metrics: LinkEdits, ports: LinkEdits) -> LinkEdits:
    return {link: {**metrics.get(link, {}), **ports.get(link, {})} for link in {**metrics, **ports}}
