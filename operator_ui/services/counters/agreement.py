"""Measured against modelled: a flow set's loads on today's network, beside the counters.

It is answered in the request, so only so many of the samples are compared: the latest.
"""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

import numpy as np

from operator_ui.errors import ConflictError
from operator_ui.models import FlowSet
from operator_ui.models.counters import NO_TIME_S, counters_in
from operator_ui.models.networks import load_flows, load_network
from operator_ui.models.sample_table import Chosen, SampleTable
from operator_ui.services.counters.record import counter_set_of
from routing_engine.errors import InputError
from routing_engine.estimation.agreement import agreement
from routing_engine.estimation.compared import SideBySide, side_by_side
from routing_engine.model.basis import Basis
from routing_engine.model.counters import Counters
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record
from routing_engine.model.series import Series, iso_time, nearest_samples, usual_step_s

MOST_SAMPLES, _MOST_VALUES = 2016, 5_000_000


@dataclass(frozen=True)
class _Question:
    """Digests, so that an answer holds for ever."""

    network_id: str
    flows_id: str
    series_id: str | None
    counters_id: str
    noise: float
    until_s: float


@dataclass(frozen=True)
class _Span:
    """The rows of each table, and whether the two share more before and after those."""

    counted: Chosen
    traffic: Chosen
    has_earlier: bool = False
    has_later: bool = False


def agreement_of(flow_set: FlowSet, until_time: datetime | None = None) -> Record:
    return _agreement(_question(flow_set, until_time))


def port_over_time(
    flow_set: FlowSet,
    source: str | None,
    target: str | None,
    link: list[str],
    until_time: datetime | None = None,
) -> Record:
    both = _side_by_side(_question(flow_set, until_time))
    links = both.basis.topology.links
    for column, port in enumerate(both.ports):
        counted = {links[position].id for position in both.links_of(column)}
        is_named = counted == set(link) if link else not port.links
        if (port.source, port.target) == (source, target) and is_named:
            return {
                "times": [] if both.times_s is None else both.times_s.tolist(),
                "measured_mbps": _listed(both.measured_mbps[:, column]),
                "modelled_mbps": _listed(both.modelled_mbps[:, column]),
            }
    raise InputError("The counters have no such port.")


def _question(flow_set: FlowSet, until_time: datetime | None) -> _Question:
    topology = flow_set.topology
    if not (counter_set := counter_set_of(topology)) or counter_set.series_id is None:
        raise ConflictError(f"“{topology}” has no counters to compare with.")
    return _Question(
        topology.network_id,
        flow_set.flows_id,
        flow_set.series_id,
        counter_set.series_id,
        counter_set.noise,
        until_time.timestamp() if until_time else math.inf,
    )


@lru_cache(maxsize=8)
def _agreement(question: _Question) -> Record:
    basis, counters, span = _inputs(question)
    times_s = counters.times_s
    return agreement(basis, counters, question.noise).to_record() | {
        "first_time": None if times_s is None else iso_time(times_s[0]),
        "last_time": None if times_s is None else iso_time(times_s[-1]),
        "has_earlier": span.has_earlier,
        "has_later": span.has_later,
    }


@lru_cache(maxsize=1)
def _side_by_side(question: _Question) -> SideBySide:
    return side_by_side(*_inputs(question)[:2])


def _inputs(question: _Question) -> tuple[Basis, Counters, _Span]:
    network = load_network(question.network_id)
    flows = load_flows(question.flows_id, question.network_id)
    counted, traffic = SampleTable.open(question.counters_id), SampleTable.open(question.series_id)
    span = _shared(counted, traffic, question.until_s) or _Span(
        _busiest(counted), _busiest(traffic)
    )
    counters = counters_in(counted, span.counted)
    assert counters
    if not traffic.pages:
        return Basis(network, flows), counters, span
    series = Series(flows, traffic.times_s[span.traffic], traffic.read(span.traffic, filled=True))
    return Basis(network, series), counters, span


def _shared(counted: SampleTable, traffic: SampleTable, until_s: float) -> _Span | None:
    if not traffic.pages or counted.times_s[0] == NO_TIME_S:
        return None
    own_s, times_s = traffic.times_s, counted.times_s
    leeway_s = (usual_step_s(own_s) or usual_step_s(times_s)) / 2
    nearest = nearest_samples(own_s, times_s)
    if not len(shared := np.flatnonzero(np.abs(own_s[nearest] - times_s) <= leeway_s)):
        return None
    if not len(wanted := shared[times_s[shared] <= until_s]):
        raise InputError("The traffic and the counters have no sample in common up to that time.")
    most = max(1, min(MOST_SAMPLES, _MOST_VALUES // max(traffic.width, counted.width)))
    rows = wanted[-most:]
    is_more = bool(rows[0] > shared[0]), bool(rows[-1] < shared[-1])
    return _Span(rows, np.unique(nearest[rows]), *is_more)


def _busiest(table: SampleTable) -> slice:
    row = int(table.totals.argmax()) if table.pages else 0
    return slice(row, row + 1)


def _listed(rates_mbps: Floats) -> list[float | None]:
    return [None if math.isnan(mbps) else mbps for mbps in np.round(rates_mbps, 6).tolist()]
