"""The series that a plan of policies or edits keeps, to be verified and replanned on."""

from dataclasses import replace

from routing_engine.errors import InputError
from routing_engine.model.plan import Plan
from routing_engine.model.policies import Steering
from routing_engine.model.series import Series

# The most that a plan's file holds, and that the goals which change the network plan for.
MAX_PLANNED_VALUES = 20_000_000


def check_plannable(samples: int, flows: int) -> None:
    if samples * flows > MAX_PLANNED_VALUES:
        raise InputError(
            f"This goal plans for up to {MAX_PLANNED_VALUES // flows:,} samples of {flows:,} "
            f"flows ({MAX_PLANNED_VALUES:,} values), and this series has {samples:,}. Plan for its "
            "busiest sample, its 95th percentile or a part of it, and then assess the solution on "
            "the whole."
        )


def with_series(steering: Steering, series: Series | None) -> Steering:
    if series is None:
        return steering
    whole = replace(steering, times_s=series.times_s, demands_mbps=series.filled_mbps)
    return replace(whole, origin=series.origin, digest=None, fetch=None)


def with_samples(steering: Steering) -> Steering:
    """With the demands of a series that it only names, or else it raises `InputError`."""
    if steering.demands_mbps is not None or steering.fetch is None:
        return steering
    return replace(steering, demands_mbps=steering.fetch())


def series_of(plan: Plan) -> Series | None:
    """The series that a plan was made for, if it was. Raises `InputError` if that is not found."""
    own = with_samples(plan.steering or Steering())
    if own.times_s is None or own.demands_mbps is None:
        return None
    return Series(plan.flows, own.times_s, own.demands_mbps, own.origin)
