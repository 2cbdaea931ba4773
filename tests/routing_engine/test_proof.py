"""A wrong proof or a wrong solution stops the run; it is never tidied into a right one."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine.errors import InputError, SolverError
from routing_engine.goals.throughput.bound import DelayBound
from routing_engine.lp.exact_delay import ExactDelayModel
from routing_engine.lp.program import RoutingProgram
from routing_engine.model.network import Flow
from routing_engine.model.plan import Prices, Solution
from routing_engine.model.problem import Problem
from routing_engine.refine import refine
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import plan_from_record, plan_to_record
from routing_engine.whatif.replan import replan
from tests.routing_engine.networks import TRIANGLE, udp

LP = SolveSettings("lp")
# One path, so the bound is exactly the delay; and two, so that it is half of it.
DIRECT, SPLIT = (udp("f", "A", "B", 5),), (udp("f", "A", "B", 15),)


def inflate_the_bound(monkeypatch, factor):
    true_bound = DelayBound.delay_ms
    monkeypatch.setattr(DelayBound, "delay_ms", lambda *given: true_bound(*given) * factor)


@pytest.mark.parametrize("factor", [10, 1.0001, np.nan])
@pytest.mark.parametrize("algorithm", ["lp", "era", "hybrid"])
def test_a_bound_above_the_delay_fails_the_run(monkeypatch, algorithm, factor):
    inflate_the_bound(monkeypatch, factor)
    with pytest.raises(SolverError, match="proof failed its check: the delay bound"):
        solve(TRIANGLE, DIRECT, SolveSettings(algorithm, population=8, generations=2))


def test_rounding_is_allowed(monkeypatch):
    inflate_the_bound(monkeypatch, 1 + 1e-9)
    (solution,) = solve(TRIANGLE, DIRECT, LP).solutions
    assert (solution.delay_bound_ms, solution.gap) == (1, 0)


def test_a_wrong_bound_fails_a_replan(monkeypatch):
    plan = solve(TRIANGLE, DIRECT, LP)
    inflate_the_bound(monkeypatch, 10)
    with pytest.raises(SolverError, match="the delay bound is 10, above"):
        replan(plan, 0, TRIANGLE, DIRECT)


def test_a_wrong_floor_fails_a_refinement(monkeypatch):
    plan = solve(TRIANGLE, SPLIT, LP)
    monkeypatch.setattr(ExactDelayModel, "search", lambda *_: (None, 10 * 4 * 15))
    with pytest.raises(SolverError, match="the delay bound is 40, above"):
        refine(plan, 0)


def test_a_maximum_that_a_solution_beats_fails_the_run(monkeypatch):
    monkeypatch.setattr(RoutingProgram, "max_throughput", lambda _: (12.0, None))
    with pytest.raises(SolverError, match="above the LP's maximum of 12"):
        solve(TRIANGLE, SPLIT, SolveSettings(population=8, generations=2))


def test_a_maximum_over_any_paths_below_the_lps_fails_the_run(monkeypatch):
    wrong = Prices("unconstrained_throughput", -19.0, {}, 1.0)
    monkeypatch.setattr(
        "routing_engine.goals.throughput.planner.prove_unconstrained", lambda *_: wrong
    )
    with pytest.raises(SolverError, match="above the maximum over any paths of 19"):
        solve(TRIANGLE, (udp("f", "A", "B", 30),), LP)


def test_a_wrong_bound_has_no_gap_and_is_not_read_from_a_file():
    with pytest.raises(SolverError, match="the bound is 40"):
        _ = Solution(15, 4, np.array([10, 5]), delay_bound_ms=40).gap
    record = plan_to_record(solve(TRIANGLE, SPLIT, LP))
    record["solutions"][0]["delay_bound_ms"] = 40
    with pytest.raises(InputError, match=r"solutions\[0\]: delay_bound_ms is above delay_ms"):
        plan_from_record(record)


PROBLEM = Problem(
    TRIANGLE,
    (Flow("out", "A", "B", 12, min_share=0.25), udp("back", "B", "A", 10, priority=1)),
    ((("0",), ("1", "2")), (("0r",),)),
    ack_ratio=0.05,
    class_floors_mbps={1: 2},
)


@pytest.mark.parametrize(
    ("rates_mbps", "fault"),
    [
        ([10.0001, 0, 5], "link 0 is over its capacity"),
        ([10, 0, 9.6], "link 0r is over its capacity"),  # by the acknowledgements alone
        ([10, 2.0001, 5], "flow out is over its demand"),
        ([2.999, 0, 5], "flow out is under its guarantee"),
        ([5, 0, 1.99], "priority class 1 is under its total"),
        ([5, -1e-9, 5], "a rate is negative or not a number"),
        ([5, np.nan, 5], "a rate is negative or not a number"),
    ],
)
def test_each_broken_limit_is_named_and_makes_no_plan(rates_mbps, fault):
    rates_mbps = np.array(rates_mbps, float)
    assert PROBLEM.violations(rates_mbps) == [fault]
    with pytest.raises(SolverError, match=f"failed its final check: {fault}"):
        PROBLEM.plan([Solution(1, 1, rates_mbps)], {"algorithm": "lp"}, {})


def test_limits_may_be_met_exactly_and_headroom_is_one():
    full = np.array([10, 2, 9.5])
    assert PROBLEM.violations(full) == []
    assert replace(PROBLEM, max_utilisation=0.99).violations(full) == [
        "link 0 is over its capacity",
        "link 0r is over its capacity",
    ]
