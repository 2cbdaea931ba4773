"""Between the engine's Plan and the rows that hold it."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache, lru_cache, partial
from statistics import fmean
from typing import Any

import msgspec
import numpy as np

from operator_ui.errors import ConflictError
from operator_ui.models import Allocation, Blob, Run, Solution
from operator_ui.models.networks import load_flows, load_network, load_series, load_traffic
from operator_ui.models.sample_table import SampleTable
from routing_engine import analysis
from routing_engine.choice import named_points
from routing_engine.evaluation.cautions import cut_off_mbps
from routing_engine.goals import goal_of
from routing_engine.model import plan as engine
from routing_engine.model.decision import follows_segments, is_policed, routing_kind
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import PathTable
from routing_engine.model.planned_series import MAX_PLANNED_VALUES, with_series
from routing_engine.model.policies import Steering
from routing_engine.model.series import Series
from routing_engine.model.series_origin import SeriesOrigin
from routing_engine.storage import named_series
from routing_engine.storage.packing import pack_paths, pack_rates, unpack_paths, unpack_rates
from routing_engine.storage.plan_file import prices_from_records
from routing_engine.storage.policy_records import (
    policies_from_records,
    policies_to_records,
    purchases_from_records,
    steering_from_record,
    steering_to_record,
)

_NO_RATES = np.empty(0)


@dataclass(frozen=True)
class PackedPlan:
    """Everything the dashboard asks of a plan, worked out once by the worker."""

    document: Blob
    paths: Blob
    utilisation: Blob
    solutions: list[Solution]
    allocations: list[bytes]
    summary: dict[str, Any]

    def save(self, run_id: int) -> None:
        Run.objects.filter(pk=run_id).update(
            paths=self.paths.store(), utilisation=self.utilisation.store()
        )
        for solution in self.solutions:
            # An id from a transaction that was rolled back may be another's by now.
            solution.pk, solution.run_id = None, run_id
        Solution.objects.bulk_create(self.solutions)
        Allocation.objects.bulk_create(
            (
                Allocation(solution=solution, packed=packed)
                for solution, packed in zip(self.solutions, self.allocations, strict=True)
            ),
            batch_size=50,
        )

    def to_bytes(self) -> bytes:
        blobs = [(blob.pk, blob.gzipped) for blob in (self.document, self.paths, self.utilisation)]
        columns = [f.attname for f in Solution._meta.concrete_fields]
        rows = [{name: getattr(row, name) for name in columns} for row in self.solutions]
        return msgspec.msgpack.encode((blobs, json.dumps([rows, self.summary]), self.allocations))

    @classmethod
    def from_bytes(cls, packed: bytes) -> "PackedPlan":
        blobs, figures, allocations = msgspec.msgpack.decode(packed)
        document, paths, utilisation = (Blob(digest=pk, gzipped=gzipped) for pk, gzipped in blobs)
        rows, summary = json.loads(figures)
        solutions = [Solution(**row) for row in rows]
        return cls(document, paths, utilisation, solutions, allocations, summary)


def pack_plan(plan: engine.Plan) -> PackedPlan:
    problem = analysis.problem_of(plan)
    demand_mbps = problem.demand_mbps[problem.path_flow]
    rows, allocations, utilisations = [], [], []
    for index, solution in enumerate(plan.solutions):
        worst = analysis.worst_utilisations(plan, solution)
        utilisations.append(_rounded(worst).tolist())
        rows.append(_solution_row(plan, index, float(worst.max(initial=0))))
        arrays = {
            "packed_rates": _as_bytes(pack_rates(solution.rates_mbps, demand_mbps, in_parts=True)),
            "link_loads_mbps": analysis.link_loads_mbps(plan, solution),
            "link_utilisations": analysis.link_utilisations(plan, solution),
        }
        if follows_segments(plan, index):
            arrays["policies"] = _as_bytes(policies_to_records(plan.policies(index)))
        if solution.peaks is not None:
            arrays["peaks"] = solution.peaks
        if solution.purchases:
            arrays["purchases"] = _as_bytes([each._asdict() for each in solution.purchases])
        allocations.append(Allocation.pack(**arrays))
    landmarks = named_points(plan)
    document = {"settings": plan.settings, "report": plan.report, "landmarks": landmarks}
    if plan.steering:  # the run has its own copy of a series
        document["steering"] = steering_to_record(replace(plan.steering, times_s=None))
    return PackedPlan(
        Blob.pack({**document, "prices": list(map(asdict, plan.prices))}),
        Blob.pack(pack_paths(plan.table)),
        Blob.pack({"utilisation": utilisations}),
        rows,
        allocations,
        _summary(plan, rows, landmarks),
    )


def _rounded(utilisations: engine.Floats) -> engine.Floats:
    """Four decimals, unless they end in a 5, which a page would round up where a report may not."""
    rounded = utilisations.round(4)
    return np.where(np.rint(rounded * 1e4) % 10 == 5, utilisations, rounded)


def _as_bytes(record: Any) -> np.ndarray:
    return np.array(json.dumps(record).encode())


def _summary(plan: engine.Plan, rows: list[Solution], landmarks: dict[str, int]) -> dict[str, Any]:
    goal, gaps = goal_of(plan), [row.gap for row in rows if row.gap is not None]
    past_rules = plan.report.get("rules", {}).get("past_rules")
    return {
        "solution_count": len(rows),
        **{h.key: h.axis.value(plan.solutions[landmarks[h.landmark]]) for h in goal.highlights},
        "starved_at_best": rows[landmarks[goal.default_landmark]].starved_flows,
        "cut_off_mbps": cut_off_mbps(plan),
        "mean_gap": fmean(gaps) if gaps else None,
        "max_gap": max(gaps, default=None),
        "seconds": plan.report.get("seconds"),
        **({"flows_past_rules": len(past_rules)} if past_rules else {}),
    }


def _solution_row(plan: engine.Plan, index: int, max_utilisation: float) -> Solution:
    solution = plan.solutions[index]
    return Solution(
        index=index,
        throughput_mbps=float(solution.throughput_mbps),
        delay_ms=float(solution.delay_ms),
        delay_bound_ms=solution.delay_bound_ms,
        gap=goal_of(plan).gap(solution),
        figures=solution.figures,
        churn_mbps=solution.churn_mbps,
        starved_flows=analysis.starved_flows(plan, solution),
        split_flows=analysis.split_flows(plan, solution),
        max_utilisation=max_utilisation,
        routing=routing_kind(plan, index),
        policed=is_policed(plan, index),
        edits=solution.edits,
    )


def inputs_of(run: Run) -> tuple[Topology, FlowSet]:
    return load_network(run.network_id), load_flows(run.flows_id, run.network_id)


def traffic_of(run: Run) -> tuple[Topology, FlowSet | Series]:
    """Its inputs, with every sample if it plans for them all."""
    return load_network(run.network_id), load_traffic(run.flows_id, run.series_id, run.network_id)


def document_of(run: Run) -> dict[str, Any]:
    if run.result_id is None:
        raise ConflictError(f"Run {run.pk} has no plan: its status is {run.status}.")
    return Blob.read(run.result_id)


def whole_plan(run: Run) -> engine.Plan:
    return _plan(run, run.solutions.select_related("allocation"))


def plan_of(solution: Solution) -> engine.Plan:
    """A plan that holds this solution alone, at index 0."""
    return _plan(solution.run, [solution])


def figures_only(run: Run) -> engine.Plan:
    """Enough of a plan to choose a solution from it."""
    document = document_of(run)
    figures = run.solutions.values_list("throughput_mbps", "delay_ms", "figures")
    solutions = tuple(
        engine.Solution(mbps, ms, _NO_RATES, figures=own) for mbps, ms, own in figures
    )
    return engine.Plan(
        Topology((), ()), (), (), solutions, document["settings"], document["report"]
    )


def front_points(run: Run) -> list[list[float]]:
    """The run's solutions as (x, y) pairs on its goal's axes, rounded for drawing."""
    axes = run.front_goal.axes
    columns = [f"figures__{axis.figure}" if axis.measure else axis.figure for axis in axes]
    return [[round(value, 4) for value in point] for point in run.solutions.values_list(*columns)]


def _plan(run: Run, rows: Iterable[Solution]) -> engine.Plan:
    document, (topology, flows) = document_of(run), inputs_of(run)
    paths = _load_paths(run.paths_id, run.network_id)
    demand_mbps = np.array([flow.demand_mbps for flow in flows], float)[paths.path_flow]
    solutions = tuple(
        engine.Solution(
            row.throughput_mbps,
            row.delay_ms,
            _rates_mbps(row.allocation, demand_mbps),
            row.delay_bound_ms,
            row.churn_mbps,
            row.figures,
            edits=row.edits,
            **_steered(row.allocation, topology),
        )
        for row in rows
    )
    settings, report = document["settings"], document["report"] | {"basis": run.basis}
    prices = prices_from_records(document.get("prices", []))
    steering = None
    if "steering" in document:
        steering = steering_from_record(document["steering"], topology, flows)
        steering = _with_its_series(steering, run, len(flows))
    return engine.Plan(topology, flows, paths, solutions, settings, report, prices, steering)


def _with_its_series(steering: Steering, run: Run, flow_count: int) -> Steering:
    """A long one is read only if it is needed, and a plan's file names it.

    With a variant's new demand it is in no file that a user has, and so stays in the plan's.
    """
    if not run.series_id:
        return steering
    load = cache(partial(load_series, run.series_id, run.flows_id, run.network_id))
    times_s, scale = SampleTable.open(run.series_id).times_s, run.basis.get("demand_scale") or 1
    count, is_own = len(times_s) * flow_count, run.basis.get("new_demand")
    if count <= (MAX_PLANNED_VALUES if is_own else named_series.VALUES_ALWAYS_HELD):
        return with_series(steering, load())
    origin = SeriesOrigin(scales=(scale,) * (scale != 1))
    return replace(steering, times_s=times_s, origin=origin, fetch=lambda: load().filled_mbps)


def _steered(allocation: Allocation, topology: Topology) -> dict[str, Any]:
    """The policies, the links' peaks and the purchases, of a solution that has them."""
    found: dict[str, Any] = {}
    with suppress(KeyError):
        entries = json.loads(allocation.array("policies").tobytes())
        found["policies"] = policies_from_records(entries, topology, str(allocation))
    with suppress(KeyError):
        found["peaks"] = allocation.array("peaks")
    with suppress(KeyError):
        entries = json.loads(allocation.array("purchases").tobytes())
        found["purchases"] = purchases_from_records(entries, topology, str(allocation))
    return found


def _rates_mbps(allocation: Allocation, demand_mbps: engine.Floats) -> engine.Floats:
    try:
        record = json.loads(allocation.array("packed_rates").tobytes())
    except KeyError:  # stored before rates were packed
        return allocation.array("rates_mbps")
    return unpack_rates(record, demand_mbps, str(allocation))


@lru_cache(maxsize=8)
def _load_paths(digest: str, network_digest: str) -> PathTable:
    topology, stored = load_network(network_digest), Blob.read(digest)
    if isinstance(stored, dict):
        return unpack_paths(stored, topology)
    # Stored before paths were packed: each flow's, as lists of the links' positions.
    link_id = [link.id for link in topology.links].__getitem__
    return PathTable.of(topology, [tuple(tuple(map(link_id, p)) for p in each) for each in stored])
