"""How much gets through in one stage of a scenario."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from routing_engine.analysis import ClassFigures, by_class
from routing_engine.model.plan import Floats
from routing_engine.model.problem import TOLERANCE, Problem


@dataclass(frozen=True)
class ClassOutcome(ClassFigures):
    """One class in one stage. No other class's gain makes up for its `lost_mbps`."""

    lost_mbps: float
    cut_off_mbps: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """One stage. Loads are what is offered, so can pass capacity; rates are what gets through.

    `classes` has one entry for each priority, the highest first. `cut_off_mbps` is the demand that
    has no path once reconverged, and none in this stage either.
    """

    throughput_mbps: float
    lost_mbps: float
    delay_ms: float
    starved_flows: int
    link_loads_mbps: Floats
    flow_rates_mbps: Floats
    max_utilisation: float | None = None
    classes: tuple[ClassOutcome, ...] = ()
    cut_off_mbps: float = 0.0

    def to_record(self) -> dict[str, Any]:
        """Return the fields as plain JSON data."""
        record = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in vars(self).items()}
        return record | {"classes": list(map(asdict, self.classes))}


def outcome_of(
    problem: Problem,
    planned_mbps: float,
    loads_mbps: Floats,
    rates_mbps: Floats,
    delays_ms: Floats,
    uncounted_mbps: float = 0.0,
    demand_scale: float = 1.0,
    classes: tuple[ClassOutcome, ...] = (),
) -> Outcome:
    """`rates_mbps` and `delays_ms` are those of the flows.

    `uncounted_mbps` is what some flows gain that makes up for no other's loss.
    """
    throughput_mbps = float(rates_mbps.sum())
    return Outcome(
        throughput_mbps,
        _lost_mbps(planned_mbps, throughput_mbps - uncounted_mbps),
        float(rates_mbps @ delays_ms) / (throughput_mbps or 1.0),
        problem.starved_at(rates_mbps / demand_scale),
        loads_mbps,
        rates_mbps,
        float(problem.utilisations(loads_mbps).max(initial=0)),
        classes,
        sum(each.cut_off_mbps for each in classes),
    )


def class_outcomes(
    problem: Problem,
    planned_mbps: Floats,
    rates_mbps: Floats,
    delays_ms: Floats,
    cut_off: np.ndarray,
    uncounted_mbps: Mapping[int, float],
    demand_scale: float,
) -> tuple[ClassOutcome, ...]:
    """As `outcome_of`. The arrays are by flow, and `uncounted_mbps` is by priority."""

    def outcome(figures: ClassFigures) -> ClassOutcome:
        own = problem.priority == figures.priority
        mbps = float(rates_mbps[own].sum())
        scaled = replace(
            figures, demand_mbps=figures.demand_mbps * demand_scale, throughput_mbps=mbps
        )
        counted_mbps = mbps - uncounted_mbps[figures.priority]
        lost_mbps = _lost_mbps(float(planned_mbps[own].sum()), counted_mbps)
        cut_off_mbps = float(problem.demand_mbps[own & cut_off].sum()) * demand_scale
        return ClassOutcome(**vars(scaled), lost_mbps=lost_mbps, cut_off_mbps=cut_off_mbps)

    return tuple(map(outcome, by_class(problem, rates_mbps / demand_scale, delays_ms)))


def _lost_mbps(planned_mbps: float, counted_mbps: float) -> float:
    lost_mbps = planned_mbps - counted_mbps
    return lost_mbps if lost_mbps > TOLERANCE * planned_mbps else 0.0
