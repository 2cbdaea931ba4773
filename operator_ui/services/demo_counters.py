"""Made-up counters for the demo, worked out from its generated week."""

from dataclasses import replace

import numpy as np
from django.db import transaction

from operator_ui.models import FlowSet
from operator_ui.services.counters import record
from routing_engine.estimation.compared import PortModel
from routing_engine.model.basis import Basis
from routing_engine.model.counters import DEFAULT_NOISE, Counters, Port
from routing_engine.model.network import Topology
from routing_engine.model.series import Series
from routing_engine.model.window import HOUR_S, WEEK_S
from routing_engine.support.wording import percent

_STEP_S = HOUR_S
_SHARE_THE_WEEK_BEFORE = 0.94
_SOURCE = "synthetic counters"
_WARNING = (
    "These counters are made up, not measured: the generated week’s loads each hour, with up to "
    f"{percent(DEFAULT_NOISE)} of noise, after a week at {percent(_SHARE_THE_WEEK_BEFORE)} of that."
)


def add_to_demo(week_id: int) -> None:
    """Unless the week is gone, or counters have come meanwhile."""
    week = FlowSet.objects.filter(pk=week_id).first()
    if week is None or (series := week.load_series()) is None:
        return
    addition = record.prepare(None, synthetic_counters(week.topology.load(), series))
    with transaction.atomic():
        counter_set = record.locked(week.topology)
        if counter_set.series_id is None:
            counter_set.is_synthetic = True
            record.note_reading(counter_set, _SOURCE, [_WARNING], ())
            record.store(None, counter_set, addition)


def synthetic_counters(network: Topology, week: Series) -> Counters:
    ports = (
        *dict.fromkeys(Port(link.source, link.target) for link in network.links),
        *(port for node in network.nodes for port in (Port(None, node.id), Port(node.id, None))),
    )
    blank = Counters(ports, None, np.zeros((1, len(ports))))
    on_the_hour = week.times_s % _STEP_S == 0
    loads_mbps = PortModel(Basis(network, week), blank).loads_mbps(week.filled_mbps[on_the_hour])
    rates_mbps = np.vstack([_SHARE_THE_WEEK_BEFORE * loads_mbps, loads_mbps])
    noise = np.random.default_rng(1).uniform(-DEFAULT_NOISE, DEFAULT_NOISE, rates_mbps.shape)
    times_s = np.concatenate([week.times_s[on_the_hour] - WEEK_S, week.times_s[on_the_hour]])
    return replace(blank, times_s=times_s, rates_mbps=(rates_mbps * (1 + noise)).round(4))
