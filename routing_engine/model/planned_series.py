"""The series that a plan of policies keeps, to be verified and replanned on."""

from dataclasses import replace

from routing_engine.model.plan import Plan
from routing_engine.model.policies import Steering
from routing_engine.model.series import Series


def with_series(steering: Steering, series: Series | None) -> Steering:
    if series is None:
        return steering
    return replace(steering, times_s=series.times_s, demands_mbps=series.filled_mbps)


def series_of(plan: Plan) -> Series | None:
    """The series that a plan of policies was made for, if it was."""
    if not (own := plan.steering) or own.times_s is None or own.demands_mbps is None:
        return None
    return Series(plan.flows, own.times_s, own.demands_mbps)
