"""The series that a plan of policies or edits keeps, to be verified and replanned on."""

from dataclasses import replace

from routing_engine.errors import InputError
from routing_engine.model.plan import Plan
from routing_engine.model.policies import Steering
from routing_engine.model.series import Series

# The search holds every sample in memory, and the plan's file has them all in one piece.
MAX_PLANNED_VALUES = 20_000_000


def check_plannable(samples: int, flows: int) -> None:
    if samples * flows > MAX_PLANNED_VALUES:
        raise InputError(
            f"A run plans for up to {MAX_PLANNED_VALUES // flows:,} samples of {flows:,} "
            f"flows ({MAX_PLANNED_VALUES:,} values), and this series has {samples:,}. Plan for its "
            "busiest sample, its 95th percentile or a part of it, and then assess the solution on "
            "the whole."
        )


def with_series(steering: Steering, series: Series | None) -> Steering:
    if series is None:
        return steering
    return replace(steering, times_s=series.times_s, demands_mbps=series.filled_mbps)


def series_of(plan: Plan) -> Series | None:
    """The series that a plan was made for, if it was."""
    if not (own := plan.steering) or own.times_s is None or own.demands_mbps is None:
        return None
    return Series(plan.flows, own.times_s, own.demands_mbps)
