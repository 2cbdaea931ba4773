"""Turn guaranteed shares and priority classes into floors that are known to fit."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routing_engine.errors import InfeasibleGuaranteeError
from routing_engine.lp.formulation import Formulation
from routing_engine.lp.program import RoutingProgram
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.support.progress import SILENT, Monitor

_LINKS_NAMED = 8
_FAINT_PRICE = 0.01
CLASS_SLACK = 1e-4


class Limits(NamedTuple):
    """Two questions to an LP, each within the floors that the problem already has.

    `highest_scale` gives the largest multiple, up to 1, of some rates that fits, and the links'
    prices there. `class_total` gives a total that a priority class can be held to.
    """

    highest_scale: Callable[[Problem, Floats, Monitor], tuple[float, Floats]]
    class_total: Callable[[Problem, int, Monitor], float]


def with_floors(
    problem: Problem,
    min_share: float | str,
    monitor: Monitor = SILENT,
    limits: Limits | None = None,
) -> Problem:
    """Guarantees come first; then each class, highest first, takes all that it can."""
    limits = limits or WHOLE_LP
    own_shares = np.array([flow.min_share or 0.0 for flow in problem.flows])
    if own_shares.any():
        monitor.report("Checking the guarantees", 0)
        bare = replace(problem, flows=tuple(replace(f, min_share=None) for f in problem.flows))
        scale, links = _highest_share(bare, own_shares, monitor, limits)
        if scale < 1:
            cause = f"The flows' own guarantees do not fit: at most {percent(scale)} of each does."
            raise _refusal(problem, cause, scale, links)
    if min_share:
        monitor.report("Checking the guarantees", 0.3)
        follows_run = np.array([flow.min_share is None for flow in problem.flows], dtype=float)
        highest, links = _highest_share(problem, follows_run, monitor, limits)
        share = highest if min_share == "max" else float(min_share)
        if share > highest:
            cause = (
                f"A guaranteed share of {percent(share)} does not fit: "
                f"the highest feasible is {percent(highest)}."
            )
            raise _refusal(problem, cause, highest, links)
        problem = replace(problem, min_share=share)
    classes = np.unique(problem.priority[problem.reachable]).tolist()
    for priority in classes[:0:-1]:
        monitor.report("Serving the priority classes", 0.6)
        floors = {
            **problem.class_floors_mbps,
            priority: limits.class_total(problem, priority, monitor),
        }
        problem = replace(problem, class_floors_mbps=floors)
    return problem


def _highest_share(
    problem: Problem, shares: Floats, monitor: Monitor, limits: Limits
) -> tuple[float, list[str]]:
    """The largest multiple, up to 1, of these shares that fits, and the links that limit it."""
    wanted_mbps = shares * problem.demand_mbps * problem.reachable
    if not wanted_mbps.any():
        return 1.0, []
    highest, prices = limits.highest_scale(problem, wanted_mbps, monitor)
    weight = prices * problem.capacity_mbps
    limiting = [link for link in np.argsort(-weight, kind="stable") if weight[link] > 1e-9]
    # Rounded down, so that the figure shown can be asked for.
    return math.floor(highest * 1e6 + 1e-7) / 1e6, [problem.topology.links[i].id for i in limiting]


def _highest_scale(problem: Problem, wanted_mbps: Floats, monitor: Monitor) -> tuple[float, Floats]:
    formulation = Formulation(problem)
    scale = formulation.variable("scale")
    for flow in np.flatnonzero(wanted_mbps).tolist():
        formulation.require(f"share_{flow}", formulation.served(flow) >= wanted_mbps[flow] * scale)
    program = RoutingProgram(formulation, monitor)
    return program.maximise(scale.index, 1.0, wanted_mbps.sum())


def _class_total(problem: Problem, priority: int, monitor: Monitor) -> float:
    formulation = Formulation(problem)
    total = formulation.add_class_total(priority)
    program = RoutingProgram(formulation, monitor)
    most_mbps, prices = program.maximise(total.index, problem.demand_mbps.sum())
    if not np.any(prices > 1e-12):  # nothing but their demands limits these flows
        return most_mbps * (1 - 1e-12)
    # Acknowledgements chain links together. Where a link is worth next to nothing to the class,
    # its last bits per second cost the others whole flows and make the LP ill-conditioned.
    chained = np.any((prices > 1e-12) & (prices < _FAINT_PRICE))
    slack_mbps = program.doubt_mbps(total.index, most_mbps) + CLASS_SLACK * most_mbps * chained
    return max(0.0, float(most_mbps - slack_mbps))


WHOLE_LP = Limits(_highest_scale, _class_total)


def percent(share: float) -> str:
    """Every digit of a settled share: rounded up, it would no longer fit."""
    return f"{100 * share:.4f}".rstrip("0").rstrip(".") + "%"


def _refusal(
    problem: Problem, cause: str, highest: float, links: list[str]
) -> InfeasibleGuaranteeError:
    named = ", ".join(map(problem.topology.describe_link, links[:_LINKS_NAMED]))
    if len(links) > _LINKS_NAMED:
        named += f" and {len(links) - _LINKS_NAMED} more"
    return InfeasibleGuaranteeError(f"{cause} Links that limit it: {named}.", highest, links)
