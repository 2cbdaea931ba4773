"""Every link's load in every sample, and its worst under any single failure."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from routing_engine.assessment.loads import Loads, Peaks
from routing_engine.assessment.routings import IgpRouting, PlannedRouting, PolicyRouting, Routing
from routing_engine.evaluation.result import Assessment, FailureLoad, LinkLoad, check_assessable
from routing_engine.model.failures import Failure, single_failures
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import ACK_RATIO, Plan
from routing_engine.model.problem import Problem
from routing_engine.model.records import check_routable
from routing_engine.model.series import Series, percentile_95
from routing_engine.paths.igp import Igp
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.threads import thread_count

# A failure that adds less than this has only changed the order of a sum.
_WORSE = 1 + 1e-9
_FAILURES_AT_ONCE = 32


def assess_network(
    topology: Topology,
    traffic: FlowSet | Series,
    protect: Collection[str] = (),
    *,
    solution: tuple[Plan, int] | None = None,
    count_acks: bool = False,
    monitor: Monitor = SILENT,
) -> Assessment:
    """Return the links' loads under the IGP, or under a solution's split ratios or policies.

    `protect` names the single failures to try: "links", "nodes" and "groups". A solution's links
    and flows are found again by their ids and ends, so both may have changed since it was planned.
    Raises `InputError` for bad flows, or over 20 million links times samples.
    """
    series = traffic if isinstance(traffic, Series) else None
    flows = traffic.flows if isinstance(traffic, Series) else tuple(traffic)
    check_routable(flows, topology)
    problem = Problem(topology, flows, (), ACK_RATIO if count_acks else 0.0)
    demands_mbps = series.filled_mbps if series else problem.demand_mbps[None]
    check_assessable(len(topology.links), len(demands_mbps))
    failures = list(single_failures(topology, protect))
    monitor.report("Routing the traffic", 0)
    igp = Igp(problem, for_failures=bool(failures))
    routing: Routing = IgpRouting(problem, igp)
    if solution and (policies := solution[0].solutions[solution[1]].policies) is not None:
        routing = PolicyRouting(problem, igp, policies)
    elif solution and solution[0].algorithm != "ecmp":  # whose routes are the IGP's, and reconverge
        routing = PlannedRouting(problem, igp, *solution)
    loads = Loads(problem, routing, demands_mbps)
    utilisations, unreachable = loads.intact()
    worst = _Worst(problem, loads, utilisations, unreachable)
    for failure, peaks in _tried(problem, loads, failures, len(demands_mbps), monitor):
        worst.add(failure, peaks)
    return Assessment(
        tuple(series.times_s.tolist()) if series else (),
        tuple(demands_mbps.sum(axis=1).tolist()),
        tuple(utilisations.max(axis=0).tolist()),
        *worst.ranked(),
        loads.lost(unreachable),
        (
            *routing.notes(),
            *_notes(topology, protect, count_acks),
            *(series.remarks() if series else ()),
        ),
        utilisations,
    )


def _tried(
    problem: Problem, loads: Loads, failures: Sequence[Failure], samples: int, monitor: Monitor
) -> Iterator[tuple[Failure, Peaks]]:
    def peaks(failure: Failure) -> Peaks:
        monitor.check()
        return loads.peaks(np.array(failure.down, dtype=np.int64))

    work = len(np.unique(problem.flow_ends[1])) * len(problem.topology.links) * samples
    with ThreadPoolExecutor(threads := thread_count(work)) as pool:
        for first in range(0, len(failures), _FAILURES_AT_ONCE):
            monitor.report("Trying each failure", first / len(failures))
            some = failures[first : first + _FAILURES_AT_ONCE]
            found = pool.map(peaks, some) if threads > 1 else map(peaks, some)
            yield from zip(some, found, strict=True)


class _Worst:
    """Each link's worst case so far, and what each failure did."""

    def __init__(
        self, problem: Problem, loads: Loads, intact: np.ndarray, unreachable: np.ndarray
    ) -> None:
        self._problem, self._loads, self._intact = problem, loads, intact
        self._reachable, self._ids = ~unreachable, list(problem.topology.link_index)
        self._utilisations, self._samples = intact.max(axis=1), intact.argmax(axis=1)
        self._causes = np.full(len(intact), -1)
        self._failures: list[FailureLoad] = []

    def add(self, failure: Failure, peaks: Peaks) -> None:
        worse = peaks.utilisations > self._utilisations * _WORSE
        np.copyto(self._utilisations, peaks.utilisations, where=worse)
        np.copyto(self._samples, peaks.samples, where=worse)
        self._causes[worse] = len(self._failures)
        lost, own_mbps = peaks.cut_off & self._reachable, 0.0
        if failure.kind == "node":
            node = self._problem.topology.node_index[failure.id]
            sources, targets = self._problem.flow_ends
            own = lost & ((sources == node) | (targets == node))
            lost, own_mbps = lost & ~own, self._loads.peak_mbps(own)
        busiest = int(peaks.utilisations.argmax())
        self._failures.append(
            FailureLoad(
                failure.kind,
                failure.id,
                failure.name,
                tuple(self._ids[link] for link in failure.down),
                float(peaks.utilisations[busiest]),
                self._ids[busiest],
                int(peaks.samples[busiest]),
                self._loads.lost(lost),
                own_mbps,
            )
        )

    def ranked(self) -> tuple[tuple[LinkLoad, ...], tuple[FailureLoad, ...]]:
        failures, intact = self._failures, self._intact
        order = sorted(range(len(failures)), key=lambda index: -failures[index].max_utilisation)
        rank = {index: place for place, index in enumerate(order)}
        columns = (
            *(intact[:, -1], percentile_95(intact, axis=1), intact.max(axis=1)),
            *(intact.argmax(axis=1), self._utilisations, self._samples),
        )
        causes = map(rank.get, self._causes.tolist())
        rows = zip(self._ids, *(column.tolist() for column in columns), causes, strict=True)
        return tuple(LinkLoad(*row) for row in rows), tuple(failures[index] for index in order)


def _notes(topology: Topology, protect: Collection[str], count_acks: bool) -> Iterator[str]:
    if assumed := sum(link.capacity_assumed for link in topology.links):
        yield f"The capacity of {assumed:,} of {len(topology.links):,} links is assumed."
    if count_acks:
        yield f"TCP's acknowledgements are added: {ACK_RATIO:.2%} of each flow, on the way back."
    if "groups" in protect and not any(link.risk_groups for link in topology.links):
        yield "No shared-risk groups are defined, so each circuit is taken to fail by itself."
