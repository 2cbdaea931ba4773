"""A made-up week of traffic for the demo: days, nights, a weekend and one busy evening."""

from datetime import UTC, datetime

import numpy as np

from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.series import Series

_MONDAY = datetime(2025, 3, 3, tzinfo=UTC)
_STEP_HOURS = 0.5
_PEAK_SHARE, _BUSIEST_LOCAL_HOUR, _NIGHT_SHARE, _WEEKEND_SHARE, _NOISE = 0.64, 15, 0.35, 0.7, 0.08
_SURGE_HOUR, _SURGE_HOURS, _SURGE_FACTOR = 3 * 24 + 22, 2.0, 2.0


def generated_week(topology: Topology, flows: FlowSet) -> Series:
    """Each flow follows the clock at its source. On Thursday the largest source sends far more."""
    hours = np.arange(0, 7 * 24, _STEP_HOURS)[:, None]
    local_hours = hours + np.array([topology.node(flow.source).x or 0 for flow in flows]) / 15
    daylight = (1 + np.cos(2 * np.pi * (local_hours - _BUSIEST_LOCAL_HOUR) / 24)) / 2
    shares = _PEAK_SHARE * (_NIGHT_SHARE + (1 - _NIGHT_SHARE) * daylight)
    shares *= np.where(local_hours % (7 * 24) >= 5 * 24, _WEEKEND_SHARE, 1)
    shares *= np.random.default_rng(1).lognormal(0, _NOISE, shares.shape)
    largest = max(flows, key=lambda flow: flow.demand_mbps).source
    surge = np.exp(-(((hours - _SURGE_HOUR) / _SURGE_HOURS) ** 2))
    shares *= 1 + (_SURGE_FACTOR - 1) * surge * [flow.source == largest for flow in flows]
    demands_mbps = (shares * [flow.demand_mbps for flow in flows]).round(3)
    return Series(flows, _MONDAY.timestamp() + 3600 * hours[:, 0], demands_mbps)
