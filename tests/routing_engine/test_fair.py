"""Max-min fair shares, against an LP that follows the definition."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from operator_ui.cli import main
from routing_engine import (
    InfeasibleGuaranteeError,
    InputError,
    Monitor,
    Series,
    SolveSettings,
    refine,
    replan,
    solve,
    verify,
)
from routing_engine.analysis import flow_rates_mbps
from routing_engine.goals.throughput.reroute import reroute
from routing_engine.model.rules import allows
from routing_engine.storage.plan_file import read_plan
from routing_engine.whatif.follow import follow
from routing_engine.whatif.upgrades import upgrade_candidates
from tests.routing_engine.max_min import MaxMin
from tests.routing_engine.networks import (
    TRIANGLE,
    assert_valid,
    cases,
    network,
    path_delay_ms,
    routes_of,
    simple_paths,
    udp,
)

FEW = {"population": 8, "generations": 3}
# "long" crosses both links, and so costs twice what it adds.
LINE = network(("A", "B", 10, 1), ("B", "C", 20, 1))
ON_LINE = (udp("long", "A", "C", 10), udp("ab", "A", "B", 30), udp("bc", "B", "C", 20))


def fairly(topology, flows, algorithm="lp", monitor=None, **options):
    asked = SolveSettings(algorithm, fair=True, **(FEW | options))
    return solve(topology, flows, asked, monitor or Monitor())


def rates(plan, index=-1):
    return flow_rates_mbps(plan, plan.solutions[index]).tolist()


def varied(topology, flows, rng):
    """With classes, guarantees and rules at times."""
    classes, nodes = rng.integers(1, 4), [node.id for node in topology.nodes]
    return tuple(
        replace(
            flow,
            priority=int(rng.integers(classes)),
            min_share=float(rng.choice([0.02, 0.3])) if rng.random() < 0.15 else None,
            max_delay_ms=float(rng.integers(4, 14)) if rng.random() < 0.15 else None,
            avoid=(str(rng.choice(nodes)),) if rng.random() < 0.1 else (),
        )
        for flow in flows
    )


def oracle_of(plan):
    if not plan.any_paths:
        return MaxMin(plan, plan.paths)
    topology = plan.topology
    every = ((flow, simple_paths(topology, flow.source, flow.target)) for flow in plan.flows)
    return MaxMin(plan, [[p for p in own if allows(topology, flow, p)] for flow, own in every])


def assert_fair(plan, is_quickest=True):
    """Every solution has the fair shares under its cap, and its bound is the least cost."""
    oracle = oracle_of(plan)
    if not oracle.wanted.any():
        return
    fair, lowest = oracle.shares(), oracle.priority == oracle.priority[oracle.wanted].min()
    assert plan.report["fair"]["least_share"] == pytest.approx(fair[oracle.wanted].min(), abs=1e-3)
    for index, solution in enumerate(plan.solutions):
        capped = np.where(lowest, np.minimum(fair, solution.figures["share_cap"]), fair)
        shares = np.array(rates(plan, index)) / oracle.demand
        assert shares == pytest.approx(np.maximum(capped, oracle.guaranteed), abs=1e-3)
        if index not in (0, len(plan.solutions) - 1):
            continue
        least = oracle.least_cost(shares)
        assert solution.delay_bound_ms * solution.throughput_mbps == pytest.approx(least, rel=1e-4)
        classes = sorted(set(oracle.priority[oracle.wanted]), reverse=True)
        for priority, cost in zip(
            classes[:-1] * is_quickest, oracle.class_costs(shares), strict=False
        ):
            own = [
                (path, mbps)
                for f, path, mbps in routes_of(plan, solution)
                if f.priority == priority
            ]
            found = sum(path_delay_ms(plan, path) * mbps for path, mbps in own)
            assert found == pytest.approx(cost, rel=1e-4, abs=1e-6 * oracle.demand.max())


@given(cases(max_nodes=5, max_flows=6), st.integers(0, 2**32))
def test_shares_are_max_min_fair_and_higher_classes_quickest(case, seed):
    topology, rng = case[0], np.random.default_rng(seed)
    options = {
        "algorithm": str(rng.choice(["lp", "lp", "era", "hybrid"])),
        "path_algorithm": str(rng.choice(["ksp", "ksredp", "any"])),
        "min_share": [0.0, 0.0, 0.0, 0.05, "max"][rng.integers(5)],
        "max_utilisation": float(rng.choice([1, 0.7])),
    }
    try:
        plan = fairly(topology, varied(*case, rng), **options)
    except InfeasibleGuaranteeError:
        plan = fairly(*case, **options | {"min_share": 0.0})
    assert_valid(plan, options["max_utilisation"])
    assert_fair(plan)
    assert plan.report["fair"]["share_error"] <= 0.005
    assert verify(plan).faults == ()


@pytest.mark.parametrize("paths", ["ksp", "any"])
def test_a_long_flow_gets_its_share_and_the_cost_is_said(paths):
    plan = fairly(LINE, ON_LINE, path_algorithm=paths)
    assert rates(plan) == pytest.approx([2.5, 7.5, 17.5])
    assert plan.report["fair"] == pytest.approx(
        {"least_share": 0.25, "throughput_cost_mbps": 2.5, "share_error": 1e-6}
    )
    assert "Fairness costs 2.5 Mbps, or 8.3% of the 30.0 Mbps" in " ".join(plan.report["notes"])
    assert verify(plan).unchecked == ()


@pytest.mark.parametrize("paths", ["ksp", "any"])
@pytest.mark.parametrize("flows", [(udp("1", "A", "B", 0),), (udp("1", "A", "Z", 5),)])
def test_there_may_be_nothing_to_share(flows, paths):
    islands = network(("A", "B", 10, 1), ("Y", "Z", 10, 1))
    plan = fairly(islands, flows, "hybrid", path_algorithm=paths)
    for found in (plan, replan(plan, 0, islands, flows)):
        assert [solution.throughput_mbps for solution in found.solutions] == [0]
        assert verify(found).faults == ()


def test_a_higher_class_fills_first_but_after_the_guarantees():
    flows = (replace(ON_LINE[0], min_share=0.1), replace(ON_LINE[1], priority=1), ON_LINE[2])
    assert rates(fairly(LINE, flows)) == pytest.approx([1, 9, 19])


def test_fairness_in_a_higher_class_can_leave_more_room():
    """The class's most, 20 Mbps, fills the others' links. Its fair 15 Mbps leaves them 15."""
    line = network(*((a, b, 10, 1) for a, b in ("AB", "BC", "CD", "DE", "EF")))
    high = (udp(a + b, a, b, 10, priority=1) for a, b in ("AE", "DF", "EF"))
    plan = fairly(line, (*high, *(udp(a + b, a, b, 10) for a, b in ("AB", "BC", "CD"))))
    assert plan.report["fair"]["throughput_cost_mbps"] == pytest.approx(-10, abs=0.05)
    assert "Fairness carries 10.0 Mbps more" in " ".join(plan.report["notes"])


@pytest.mark.parametrize("algorithm", ["era", "hybrid"])
def test_the_front_trades_the_cap_for_delay_and_grows_live(algorithm):
    seen, flows = [], (udp("big", "A", "B", 30), udp("small", "A", "B", 10))
    plan = fairly(TRIANGLE, flows, algorithm, Monitor(seen.append), population=None)
    first, last = plan.solutions[0], plan.solutions[-1]
    assert (first.figures["share_cap"], first.delay_ms) == pytest.approx((0.25, 1), rel=0.01)
    assert (last.figures["share_cap"], last.throughput_mbps) == pytest.approx((1, 20))
    sizes = [len(progress.front) for progress in seen if progress.front]
    assert sizes[0] == 1 < sizes[-1] == len(plan.solutions)
    assert [p.fraction for p in seen] == sorted(p.fraction for p in seen)


@pytest.mark.parametrize("stage", ["Finding the least", "Lowering the delay", "Searching"])
def test_a_cancelled_run_keeps_a_fair_front(stage):
    seen, flows = [], (udp("big", "A", "B", 30), udp("small", "A", "B", 10))

    def should_stop():
        return any(p.stage.startswith(stage) and len(p.front or ()) > 1 for p in seen)

    monitor = Monitor(seen.append, should_stop)
    plan = fairly(TRIANGLE, flows, "hybrid", monitor, path_algorithm="any")
    assert plan.report["cancelled"]
    assert plan.report["fair"]["throughput_cost_mbps"] is None
    assert len(plan.solutions) > 1
    assert verify(plan).faults == ()


def test_a_further_objective_keeps_the_shares():
    flows = tuple(udp(f"{n}", "A", "B", 4 + n) for n in range(4))
    plan = fairly(TRIANGLE, flows, "era", objectives=("flows_split",))
    assert_fair(plan)
    assert verify(plan).faults == ()


@pytest.mark.parametrize("paths", ["ksp", "any"])
def test_after_a_failure_what_is_left_is_shared_under_the_same_cap(paths):
    flows = (udp("big", "A", "B", 30), udp("small", "A", "B", 10), udp("cb", "C", "B", 2))
    plan = fairly(TRIANGLE, flows, "hybrid", path_algorithm=paths)
    links = tuple(replace(x, capacity_mbps=0) if x.id[0] == "1" else x for x in TRIANGLE.links)
    for index in (0, len(plan.solutions) - 1):
        cap = plan.solutions[index].figures["share_cap"]
        after = reroute(plan, index, replace(TRIANGLE, links=links), flows, Monitor())
        assert rates(after) == pytest.approx([30 * min(cap, 0.25), 10 * min(cap, 0.25), 2 * cap])


@settings(max_examples=settings().max_examples // 3)
@given(cases(max_nodes=4), st.integers(0, 2**32))
def test_a_replan_has_the_fair_shares_of_the_new_traffic(case, seed):
    topology, rng = case[0], np.random.default_rng(seed)
    flows = tuple(replace(flow, min_share=None) for flow in varied(*case, rng))
    plan = fairly(topology, flows, "hybrid", path_algorithm=str(rng.choice(["ksp", "any"])), k=2)
    index = int(rng.integers(len(plan.solutions)))
    later = tuple(replace(f, demand_mbps=f.demand_mbps * rng.uniform(0.3, 3)) for f in flows)
    limit, algorithm = [None, None, 0, 1][rng.integers(4)], ["lp", "lp", "era"][rng.integers(3)]
    found = replan(plan, index, topology, later, max_new_routes=limit, algorithm=algorithm)
    assert verify(found).faults == ()
    assert_valid(found)
    for solution in found.solutions:
        assert solution.figures["share_cap"] == plan.solutions[index].figures["share_cap"]
        assert limit is None or solution.figures["new_routes"] <= limit
    if limit is None or found.report["fair"]["share_error"]:
        assert_fair(found, is_quickest=limit is None)
    if limit is None:
        again = replan(found, 0, topology, later)
        assert again.solutions[again.report["replan"]["recommended"]].churn_mbps == 0


def test_under_a_limit_the_open_routes_are_shared_fairly():
    small = (udp("1", "A", "B", 3), udp("2", "A", "B", 1))
    plan, later = fairly(TRIANGLE, small), (udp("1", "A", "B", 30), udp("2", "A", "B", 10))
    found = replan(plan, 0, TRIANGLE, later, max_new_routes=0)
    assert rates(found) == pytest.approx([7.5, 2.5])
    assert "25.00% of a flow's demand, and would be 50.00%" in " ".join(found.report["notes"])
    assert any("no prices show that" in claim for claim in verify(found).unchecked)
    assert rates(replan(plan, 0, TRIANGLE, later, max_new_routes=1)) == pytest.approx([15, 5])


@pytest.mark.parametrize("paths", ["ksp", "any"])
@pytest.mark.parametrize(("limit", "voice_ms"), [(None, 1), (1, 1), (0, 4)])
def test_a_new_higher_class_moves_running_traffic_off_the_quick_path(limit, voice_ms, paths):
    bulk, voice = udp("bulk", "A", "B", 10), udp("voice", "A", "B", 10, priority=1)
    plan = fairly(TRIANGLE, (bulk,), path_algorithm=paths)
    found = replan(plan, 0, TRIANGLE, (bulk, voice), max_new_routes=limit)
    for solution in found.solutions:
        own = [
            (path, mbps) for flow, path, mbps in routes_of(found, solution) if flow.id == "voice"
        ]
        cost = sum(path_delay_ms(found, path) * mbps for path, mbps in own)
        assert cost == pytest.approx(10 * voice_ms)
    assert found.report["replan"]["forced_churn_mbps"] == pytest.approx(0, abs=1e-5)
    assert verify(found).faults == ()


def test_a_replan_notices_that_only_a_class_has_changed():
    flows = (udp("1", "A", "B", 10, priority=1), udp("2", "A", "B", 10))
    swapped = (replace(flows[0], priority=0), replace(flows[1], priority=1))
    found = replan(fairly(TRIANGLE, flows), 0, TRIANGLE, swapped)
    assert [each.churn_mbps for each in found.solutions] == pytest.approx([20])
    assert_fair(found)


def test_following_a_series_stays_fair():
    series = Series(ON_LINE, np.arange(2.0), np.array([[10, 30, 20], [10, 10, 20.0]]))
    samples = follow(fairly(LINE, ON_LINE), 0, LINE, series, max_new_routes=1).samples
    for figures in ([each.replanned for each in samples], [each.afresh for each in samples]):
        assert [each.throughput_mbps for each in figures] == pytest.approx([27.5, 25])


def test_what_would_undo_fairness_is_refused():
    plan = fairly(LINE, ON_LINE)
    for work in (lambda: refine(plan, 0), lambda: upgrade_candidates(plan)):
        with pytest.raises(InputError, match=r"[Ff]air shares"):
            work()
    with pytest.raises(InputError, match="fair: True has no meaning for the goal balance"):
        solve(LINE, ON_LINE, SolveSettings(goal="balance", fair=True))


def test_shares_that_fit_but_are_not_fair_are_refused():
    plan, unfair = fairly(LINE, ON_LINE), solve(LINE, ON_LINE, SolveSettings("lp"))
    most = replace(unfair.solutions[0], figures={"share_cap": 1.0}, delay_bound_ms=None)
    faults = verify(replace(plan, solutions=(most,))).faults
    assert "solution 0: flow long gets 0 Mbps, and its fair share is 2.5" in faults


def test_a_level_that_leaves_room_is_refused():
    """The plan agrees with itself in every sum, and each flow could still have more."""
    flows = (udp("1", "A", "B", 20), udp("2", "A", "B", 20))
    plan = fairly(LINE, flows, max_utilisation=0.5)
    prices = tuple(
        replace(p, floor=p.floor - p.worth / 2) for p in plan.prices if p.proves == "shares"
    )
    roomy = replace(plan, settings=plan.settings | {"max_utilisation": 1.0}, prices=prices)
    assert "share_error is given as 1e-06, and prices leave 0.25" in " ".join(verify(roomy).faults)


def test_a_higher_class_on_the_detour_is_refused():
    flows = (udp("voice", "A", "B", 10, priority=1), udp("bulk", "A", "B", 10))
    plan = fairly(TRIANGLE, flows)
    assert plan.solutions[0].rates_mbps == pytest.approx([10, 0, 0, 10])
    plan.solutions[0].rates_mbps[:] = 0, 10, 10, 0
    assert verify(plan).faults == (
        "solution 0: priority 1 is slower than the prices show that it can be",
    )


def test_the_papers_case_from_the_command_line(shared, tmp_path, capsys):
    command = ["solve", str(shared / "reference/geant/high150.lgf"), "--algorithm", "lp"]
    command += ["-o", str(tmp_path / "p.json")]
    assert main(command) == 0
    assert "--fair" in capsys.readouterr().err
    assert main([*command, "--fair"]) == 0
    said = capsys.readouterr().err
    assert "The least fair share is 26.97%" in said
    assert "of the 2,350.2 Mbps" in said
    assert "2,018.8 Mbps at" in said
    assert "--fair" not in said
    assert verify(read_plan(tmp_path / "p.json")).faults == ()
    assert main([*command, "--fair", "--write-model", str(tmp_path / "m.lp")]) == 2
