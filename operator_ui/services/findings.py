"""What a stored assessment found, and the closer looks that it allows."""

import time
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import lru_cache

import numpy as np

from operator_ui.errors import ConflictError
from operator_ui.jobs.assessing import basis_of, decision_of, with_tables
from operator_ui.models import Assessment, Blob, FlowSet
from operator_ui.models.networks import load_flows, load_network, load_traffic
from operator_ui.models.sample_table import SampleTable
from operator_ui.services.stored_series import StoredSeries
from routing_engine.errors import InputError
from routing_engine.evaluation import result as engine
from routing_engine.evaluation.assess import assess_network
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.evaluation.headroom import HeadroomFinder
from routing_engine.evaluation.inside import flows_on_link, scenario_loads
from routing_engine.evaluation.week import by_hour_of_week
from routing_engine.model.blocks import VALUES_IN_MEMORY
from routing_engine.model.failures import failure_scenario
from routing_engine.model.network import FlowSet as Flows
from routing_engine.model.records import Record
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.series import Series, time_text

_MOST_VALUES_AT_ONCE = VALUES_IN_MEMORY
_TOO_EARLY = "An earlier release made this assessment, and kept no {}. Assess it again."


def result_of(assessment: Assessment) -> engine.Assessment:
    """Without its tables of samples and delays."""
    if assessment.result_id is None:
        raise ConflictError(f"{assessment} has no result: its status is {assessment.status}.")
    return _stored_result(assessment.result_id)


def whole_result_of(assessment: Assessment) -> engine.Assessment:
    result_of(assessment)
    return _with_tables(assessment.result_id, assessment.loads_id)


def before_outage(assessment: Assessment) -> engine.Assessment | None:
    """The same question with nothing out, once that has been answered."""
    baseline = assessment.baseline
    is_same = baseline and not assessment.solution_id and not assessment.variant_name
    return result_of(baseline) if baseline and is_same and baseline.has_result else None


def sample_of(assessment: Assessment, index: int) -> Record:
    found = whole_result_of(assessment)
    loads = np.asarray(found.utilisations)
    if index >= loads.shape[1]:
        raise InputError(f"index: expected 0 to {loads.shape[1] - 1}, not {index}")
    time_s = found.times[index] if found.times else None
    return {"time": time_s, "utilisations": _listed(loads[:, index])}


def link_over_time(assessment: Assessment, link_id: str) -> Record:
    found = whole_result_of(assessment)
    ids = [link.id for link in found.links]
    if link_id not in ids:
        raise InputError(f"id: there is no link {link_id!r} in this assessment")
    row, worst = ids.index(link_id), found.worst_utilisations
    return {
        "utilisations": _listed(np.asarray(found.utilisations)[row]),
        "under_failure": [] if worst is None else _listed(worst[row]),
    }


def week_of(
    assessment: Assessment, threshold: float, time_zone: str | None, hours: int | None
) -> Record:
    found = result_of(assessment)
    if not found.times:
        raise InputError("A single matrix has no hours of the week.")
    time_zone = time_zone or found.time_zone
    if not (week := by_hour_of_week(found, threshold, time_zone, time.time(), hours)):
        raise ConflictError(_TOO_EARLY.format("samples under failure"))
    return asdict(week)


def delays_of(assessment: Assessment, search: str, offset: int, limit: int) -> Record:
    """Those of the flows that have every word of the search in their id or an end's name."""
    if not (delays := whole_result_of(assessment).delays):
        raise ConflictError(_TOO_EARLY.format("delays"))
    flows, network = load_flows(assessment.flows_id, None), load_network(assessment.network_id)
    positions = delays.ranked(flows).tolist()
    # These have no path by design, and would bury the rest.
    if down := set(assessment.outage.failed_nodes):
        positions.sort(key=lambda at: flows[at].source in down or flows[at].target in down)
    if words := search.casefold().split():
        names = {node.id: node.name for node in network.nodes}
        # Pages name a terminal by its switch, and put an arrow between the ends.
        for link in network.links:
            if network.node(link.source).terminal:
                names[link.source] += f" {network.node(link.target).name}"

        def is_wanted(position: int) -> bool:
            flow = flows[position]
            ends = (names.get(end, end) for end in (flow.source, flow.target))
            text = " ".join([flow.id, "→", *ends]).casefold()
            return all(word in text for word in words)

        positions = list(filter(is_wanted, positions))
    rows = delays.rows(flows, positions[offset : offset + limit])
    return {"count": len(positions), "results": list(map(asdict, rows))}


def scenario_of(assessment: Assessment, failure: int | None, sample: int | None) -> Record:
    scenario = _scenario(assessment, failure)
    found = scenario_loads(_evaluator(assessment), scenario, sample)
    return asdict(found) | {"utilisations": _listed(np.array(found.utilisations))}


def flows_on(
    assessment: Assessment, link: str, failure: int | None, sample: int | None, limit: int
) -> Record:
    scenario = _scenario(assessment, failure)
    return asdict(flows_on_link(_evaluator(assessment), scenario, link, sample, limit))


def headroom_of(assessment: Assessment, source: str, target: str, threshold: float) -> Record:
    found, basis = result_of(assessment), basis_of(assessment, with_samples=False)
    finder = HeadroomFinder(basis, decision_of(assessment), _evaluator(assessment), found)
    ways = (source, target), (target, source)
    return {"directions": [asdict(finder.between(a, b, threshold)) for a, b in ways]}


def igp_loads(flow_set: FlowSet) -> engine.Assessment:
    """With nothing failed, and of a long series' latest samples: quick enough to need no job."""
    return _igp_loads(flow_set.topology.network_id, flow_set.flows_id, flow_set.series_id)


def samples_left_out(flow_set: FlowSet, found: engine.Assessment) -> Iterator[str]:
    if len(found.times) < flow_set.sample_count:
        yield (
            f"These loads are those of the latest {len(found.times):,} of {flow_set.sample_count:,}"
            f" samples, from {time_text(found.times[0])}. An assessment takes them all."
        )


def _scenario(assessment: Assessment, failure: int | None) -> Scenario:
    failures = result_of(assessment).failures
    if failure is None:
        return INTACT
    if failure >= len(failures):
        raise InputError(f"failure: {len(failures):,} were tried, so there is no number {failure}")
    return failure_scenario(failures[failure].kind, failures[failure].id)


def _evaluator(assessment: Assessment) -> Evaluator:
    return _kept_evaluator(assessment, assessment.created_at)


@lru_cache(maxsize=2)
def _kept_evaluator(assessment: Assessment, _: object) -> Evaluator:
    """A model is told apart by its id alone, which a restored database can give out again."""
    return Evaluator.of(basis_of(assessment), decision_of(assessment))


@lru_cache(maxsize=8)
def _stored_result(digest: str) -> engine.Assessment:
    return engine.Assessment.from_record(Blob.read(digest))


@lru_cache(maxsize=2)
def _with_tables(result_digest: str, tables_digest: str) -> engine.Assessment:
    return with_tables(_stored_result(result_digest), Blob.read(tables_digest))


@lru_cache(maxsize=16)
def _igp_loads(network_id: str, flows_id: str, series_id: str | None) -> engine.Assessment:
    table, flows = SampleTable.open(series_id), load_flows(flows_id, network_id)
    traffic: Flows | Series
    if (older := len(table.times_s) - _MOST_VALUES_AT_ONCE // len(flows)) > 0:
        traffic = StoredSeries(flows, table).only(np.arange(len(table.times_s)) >= older)
    else:
        traffic = load_traffic(flows_id, series_id, network_id)
    found = assess_network(load_network(network_id), traffic)
    return replace(found, utilisations=None, worst_utilisations=None, delays=None)


def _listed(utilisations: np.ndarray) -> list[float]:
    return utilisations.astype(float).round(6).tolist()
