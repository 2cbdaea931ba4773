"""Rules on paths, against an LP over every loop-free path that a plain reading of them allows."""

import json
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from operator_ui.cli import main
from routing_engine import (
    InputError,
    Series,
    SolveSettings,
    flows_csv,
    links_csv,
    read_plan,
    refine,
    replan,
    solve,
    verify,
)
from routing_engine.goals import goal_of
from routing_engine.model.problem import Problem
from routing_engine.paths import candidate_paths
from routing_engine.paths.ruled import quickest_allowed
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.storage.plan_file import plan_from_record, plan_to_json
from routing_engine.support.progress import SILENT
from routing_engine.verification.facts import Facts
from routing_engine.whatif.upgrades import upgrade_candidates
from tests.routing_engine.networks import (
    TRIANGLE,
    assert_valid,
    cases,
    loads_mbps,
    network,
    routes_of,
    served_mbps,
    simple_paths,
    udp,
)

LP = SolveSettings(algorithm="lp")
ANY = replace(LP, path_algorithm="any")
FEW = {"population": 8, "generations": 3}


def delay_ms(topology, path):
    return sum(topology.link(link).delay_ms for link in path)


def obeys(topology, flow, path):
    links = [topology.link(link) for link in path]
    links += [topology.link(link.reverse) for link in links]
    touched = {name for x in links for name in (x.id, x.source, x.target, *x.risk_groups)}
    return (
        touched.isdisjoint(flow.avoid)
        and (flow.max_delay_ms is None or delay_ms(topology, path) <= flow.max_delay_ms)
        and (not flow.tunnels or path in flow.tunnels)
    )


def allowed(topology, flow):
    return [
        path
        for path in simple_paths(topology, flow.source, flow.target)
        if obeys(topology, flow, path) and all(topology.link(x).capacity_mbps for x in path)
    ]


def with_random_rules(topology, flows, rng):
    """Limits are often exactly a path's delay, and tunnels may break the other rules."""
    names = [*topology.node_index, *topology.link_index, "duct"]

    def ruled(flow):
        paths, rules = simple_paths(topology, flow.source, flow.target), {}
        if paths and rng.random() < 0.5:
            delays_ms = [delay_ms(topology, path) for path in paths]
            rules["max_delay_ms"] = max(0.0, float(rng.choice(delays_ms) - (rng.random() < 0.2)))
        if rng.random() < 0.5:
            inner = [name for name in names if name not in (flow.source, flow.target)]
            rules["avoid"] = tuple(map(str, rng.choice(inner, rng.integers(1, 3), replace=False)))
        if paths and rng.random() < 0.25:
            rules["tunnels"] = tuple(paths[n] for n in rng.permutation(len(paths))[:3])
        return replace(flow, **rules)

    return tuple(map(ruled, flows))


@st.composite
def ruled_cases(draw):
    topology, flows = draw(cases(max_flows=8))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    links = (replace(x, risk_groups=("duct",) * (rng.random() < 0.15)) for x in topology.links)
    topology = replace(topology, links=tuple(links))
    return topology, with_random_rules(topology, flows, rng), rng


def optimum(topology, flows, ack_ratio):
    """The most throughput over the allowed paths, and there the least mean delay."""
    routes = [(flow, path) for flow in flows for path in allowed(topology, flow)]
    if not routes:
        return 0, 0
    about = SimpleNamespace(topology=topology, ack_ratio=ack_ratio)
    loads = [loads_mbps(about, [(*route, 1.0)]) for route in routes]
    rows = [[load[link.id] for load in loads] for link in topology.links]
    rows += [[float(owner is flow) for owner, _ in routes] for flow in flows]
    limits = [link.capacity_mbps for link in topology.links] + [f.demand_mbps for f in flows]
    most_mbps = -linprog([-1] * len(routes), rows, limits).fun
    delays_ms = [delay_ms(topology, path) for _, path in routes]
    least = linprog(delays_ms, rows, limits, [[1] * len(routes)], [most_mbps * (1 - 1e-9)])
    return most_mbps, least.fun / most_mbps


def assert_obeyed(plan):
    for flow, paths in zip(plan.flows, plan.paths, strict=True):
        assert all(obeys(plan.topology, flow, path) for path in paths), flow


def without(topology, circuit):
    down = (circuit, topology.link(circuit).reverse)
    links = (replace(x, capacity_mbps=0.0) if x.id in down else x for x in topology.links)
    return replace(topology, links=tuple(links))


@given(ruled_cases())
def test_a_flow_gets_the_k_quickest_paths_that_it_may_use(case):
    topology, flows, _ = case
    by_ksp = candidate_paths(topology, flows, SolveSettings(k=3))
    by_ksredp = candidate_paths(topology, flows, SolveSettings(k=3, path_algorithm="ksredp"))
    for flow, paths, disjoint in zip(flows, by_ksp, by_ksredp, strict=True):
        every = allowed(topology, flow)
        least_ms = sorted(delay_ms(topology, path) for path in every)
        assert {*paths, *disjoint} <= set(every)
        assert [delay_ms(topology, path) for path in paths] == least_ms[:3]
        assert [delay_ms(topology, path) for path in disjoint[:1]] == least_ms[:1]
        quickest = quickest_allowed(topology, flow)
        assert delay_ms(topology, quickest) == least_ms[0] if every else quickest is None


def test_ksredp_shares_the_only_way_out_that_a_rule_leaves():
    ends = ("AB", "AX", "XE", "BC", "BD", "CE", "DE")
    topology = network(*((a, b, 10, 1) for a, b in ends))
    flow = udp("f", "A", "E", 1, avoid=("X",), path_algorithm="ksredp")
    assert len(candidate_paths(topology, (flow,), LP)[0]) == 2


@given(ruled_cases())
def test_both_searches_find_the_cheapest_allowed_path_at_any_prices(case):
    topology, flows, rng = case
    prices = rng.integers(0, 20, len(topology.links)) * (rng.random(len(topology.links)) < 0.6)
    price_of = dict(zip(topology.link_index, prices.tolist(), strict=True))
    least = [
        min((sum(map(price_of.get, path)) for path in allowed(topology, flow)), default=np.inf)
        for flow in flows
    ]
    problem = Problem(topology, flows, ((),) * len(flows), 0.0)
    assert AnyPathFinder(problem).least_costs(0.0, prices.astype(float)).tolist() == least
    nothing = problem.plan([problem.solution(np.zeros(0))], {"ack_ratio": 0.0}, {})
    assert Facts(nothing).cheapest(0 * prices, prices.astype(float), True).tolist() == least


@settings(max_examples=settings().max_examples // 2)
@given(ruled_cases(), st.sampled_from([ANY, replace(LP, k=50)]))
def test_the_optimum_and_its_cost_are_those_of_the_allowed_paths(case, run):
    topology, flows, _ = case
    plan = solve(topology, flows, run)
    assert_obeyed(plan)
    assert_valid(plan)
    assert verify(plan).faults == ()
    free = [replace(flow, max_delay_ms=None, avoid=(), tunnels=()) for flow in flows]
    if run is not ANY and any(len(allowed(topology, flow)) > run.k for flow in free):
        return
    (most_mbps, least_ms), (free_mbps, free_ms) = (
        optimum(topology, each, plan.ack_ratio) for each in (flows, free)
    )
    top = plan.solutions[-1]
    assert top.throughput_mbps == pytest.approx(most_mbps, rel=1e-5)
    assert top.delay_bound_ms == pytest.approx(least_ms, rel=1e-3, abs=1e-4)
    assert plan.report["unconstrained_throughput_mbps"] == pytest.approx(most_mbps, rel=1e-5)
    if rules := plan.report.get("rules"):
        pairs = zip(flows, free, strict=True)
        cut = [f.id for f, bare in pairs if allowed(topology, bare) and not allowed(topology, f)]
        assert rules["without_path"] == cut
        lost_mbps = pytest.approx(free_mbps - most_mbps, abs=1e-5 * free_mbps)
        assert rules["throughput_cost_mbps"] == lost_mbps
        if most_mbps:
            assert rules["delay_cost_ms"] == pytest.approx(least_ms - free_ms, abs=1e-2)


@settings(max_examples=settings().max_examples // 2)
@given(
    ruled_cases(),
    st.sampled_from(["lp", "era", "hybrid", "ospf", "balance"]),
    st.sampled_from(["ksp", "ksredp", "any"]),
)
def test_no_path_of_a_solution_a_failure_or_a_replan_breaks_a_rule(case, algorithm, paths):
    topology, flows, rng = case
    flows = tuple(replace(flow, priority=int(rng.integers(2))) for flow in flows)
    run = SolveSettings(algorithm.replace("balance", "lp"), k=2, path_algorithm=paths, **FEW)
    plan = solve(topology, flows, SolveSettings(goal="balance") if algorithm == "balance" else run)
    failed = without(topology, str(rng.choice(list(topology.link_index))))
    rerouted = goal_of(plan).reroute(plan, len(plan.solutions) - 1, failed, flows, SILENT)
    later = with_random_rules(topology, flows, rng)
    replanned = replan(plan, len(plan.solutions) - 1, failed, later)
    assert replanned.flows == later
    for each in (rerouted, replanned) if plan.is_baseline else (plan, rerouted, replanned):
        assert_obeyed(each)
    for flow, own in zip(flows, rerouted.paths, strict=True):
        assert bool(own) == bool(allowed(failed, flow))
    assert verify(plan).faults == verify(replanned).faults == ()


def test_a_limit_finds_a_path_that_no_weighing_of_price_and_delay_would():
    """Of three links side by side, the middle one is above the line between the others."""
    topology = network(("A", "B", 1, 0), ("A", "B", 1, 6), ("A", "B", 1, 10))
    problem = Problem(topology, (udp("f", "A", "B", 1, max_delay_ms=6.0),), (), 0.0)
    prices = np.repeat([10.0, 8, 0], 2)
    assert AnyPathFinder(problem).least_costs(0.0, prices).tolist() == [8]


def test_a_path_at_its_limit_is_within_it_whatever_the_rounding():
    topology = network(("A", "B", 5, 0.1), ("B", "C", 5, 0.2))
    for run in (LP, ANY):
        plan = solve(topology, (udp("f", "A", "C", 1, max_delay_ms=0.3),), run)
        assert plan.solutions[-1].throughput_mbps == 1
        assert verify(plan).faults == ()


def test_the_notes_say_what_rules_cost_and_why_a_flow_has_no_path():
    flows = (
        udp("kept", "A", "B", 15, avoid=("C", "Atlantis")),
        udp("hasty", "C", "B", 1, max_delay_ms=1.5),
        udp("stuck", "C", "A", 1, avoid=("1",), tunnels=(("1r",),)),
    )
    plan = solve(TRIANGLE, flows, LP)
    assert plan.report["rules"]["without_path"] == ["hasty", "stuck"]
    notes = "\n".join(plan.report["notes"])
    assert "hasty (2 ms at best, with a limit of 1.5); stuck (none of its tunnels" in notes
    assert "cost 7 Mbps of throughput (41.2%), and the mean path delay is 1 ms lower" in notes
    assert "closes nothing: 'Atlantis'" in notes
    assert "are not used: 1, of stuck" in notes


@pytest.mark.parametrize("run", [LP, ANY])
def test_refining_and_upgrading_keep_to_the_rules(run):
    plan = solve(TRIANGLE, (udp("f", "A", "B", 30, avoid=("C",)),), run)
    refined = refine(plan, len(plan.solutions) - 1)
    assert_obeyed(refined)
    assert verify(refined).faults == ()
    assert [upgrade.link_id for upgrade in upgrade_candidates(plan)] == ["0"]


def test_steer_refuses_rules_and_a_baseline_names_the_flows_that_it_takes_past_theirs():
    flows = udp("far", "A", "B", 1, avoid=("0",)), udp("near", "A", "B", 1, max_delay_ms=1.0)
    steer = SolveSettings(goal="steer")
    with pytest.raises(InputError, match=r"steer cannot keep to rules on paths.*far; near"):
        solve(TRIANGLE, flows, steer)
    with pytest.raises(InputError, match="steer cannot keep to rules"):
        replan(solve(TRIANGLE, (udp("far", "A", "B", 1),), steer), 0, TRIANGLE, flows)
    plan = solve(TRIANGLE, flows, SolveSettings("ecmp"))
    assert plan.report["rules"]["past_rules"] == ["far"]
    assert "takes 1 flow past its own: far." in plan.report["notes"][0]


@pytest.mark.parametrize("packed", [False, True])
def test_a_plan_with_rules_is_of_version_5_and_reads_back(packed):
    flows = (udp("f", "A", "B", 3, max_delay_ms=4.0, avoid=("0",), tunnels=(("1", "2"),)),)
    record = json.loads(plan_to_json(solve(TRIANGLE, flows, LP), packed))
    assert (record["version"], plan_from_record(record).flows) == (5, flows)


def test_rules_follow_their_links_to_other_ids():
    """The first row is dropped, so each of two parallel links takes the id before its own."""
    circuits = ("B", "C", 5, 1), ("A", "B", 5, 1), ("A", "B", 5, 2), ("A", "B", 5, 3)
    flows = (
        udp("shy", "A", "B", 20, avoid=("1",)),
        udp("fixed", "B", "A", 20, tunnels=(("2r",),)),
        udp("other", "A", "B", 0, avoid=("0",)),
    )
    plan = solve(network(*circuits), flows, LP)
    replanned = replan(plan, len(plan.solutions) - 1, later := network(*circuits[1:]), plan.flows)
    delays_ms = [{delay_ms(later, path) for path in paths} for paths in replanned.paths]
    assert delays_ms == [{2, 3}, {2}, {1, 2, 3}]
    assert any("closes nothing: 'link:0 (removed)'" in note for note in replanned.report["notes"])


def test_a_series_takes_the_plans_rules():
    plan = solve(TRIANGLE, (udp("f", "A", "B", 5, avoid=("C",)),), LP)
    series = Series((udp("1", "A", "B", 0),), np.arange(2.0), np.array([[5.0], [18.0]]))
    replanned = replan(plan, len(plan.solutions) - 1, TRIANGLE, series)
    assert replanned.solutions[-1].throughput_mbps == pytest.approx(10)


def test_the_commands_keep_tunnels_and_rules_until_a_file_lifts_them(tmp_path, capsys):
    def run(*words):
        assert main([str(tmp_path / x) if "." in x else x for x in words]) == 0
        return capsys.readouterr().err

    def served(name):
        plan = read_plan(tmp_path / name)
        return served_mbps(plan, plan.solutions[-1])

    mesh = network(*((a, b, 10, 1) for a, b in combinations("ABC", 2)))
    flows = udp("up", "A", "B", 30), udp("down", "B", "A", 30)
    for name, text in {
        "net.csv": links_csv(mesh),
        "bare.csv": flows_csv(flows, mesh),
        "ruled.csv": flows_csv((flows[0], replace(flows[1], avoid=("C",))), mesh),
        "lifted.csv": "id,source,target,demand_mbps,protocol,avoid\nup,A,B,30,udp,\n"
        "down,B,A,30,udp,\n",
        "tunnels.csv": "flow,nodes\nup,A > C > B\n",
    }.items():
        (tmp_path / name).write_text(text)
    solving = "solve", "net.csv", "--algorithm", "lp", "--flows"
    run(*solving, "ruled.csv", "--candidates", "tunnels.csv", "--output", "p.json")
    plan = read_plan(tmp_path / "p.json")
    assert [path for _, path, _ in routes_of(plan, plan.solutions[-1])] == [("1", "2r"), ("0r",)]
    run("export", "p.json", "--format", "csv", "--output", "used.csv")
    run(*solving, "bare.csv", "--candidates", "used.csv", "--output", "again.json")
    assert list(read_plan(tmp_path / "again.json").paths) == list(plan.paths)
    said = run("replan", "p.json", "--flows", "bare.csv", "--output", "kept.json")
    assert "the plan's are kept for 2 flows" in said
    assert served("kept.json") == pytest.approx({"up": 10, "down": 10})
    said = run("replan", "p.json", "--flows", "lifted.csv", "--output", "lifted.json")
    assert "lifts a rule from 1 flow: down" in said
    assert served("lifted.json") == pytest.approx({"up": 10, "down": 20})
