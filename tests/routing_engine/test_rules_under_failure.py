"""Rules on paths through failures, against a walk over every path."""

from dataclasses import replace

import numpy as np
import pytest

from routing_engine import (
    Assessment,
    Basis,
    ByPaths,
    ByPolicies,
    Decision,
    Scenario,
    Segment,
    SegmentPolicy,
    Series,
    SolveSettings,
    assess,
    assess_network,
    evaluate,
    solve,
    sweep_failures,
)
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.cautions import deployment_cautions
from routing_engine.model.failures import NO_FAILURE, PROTECTIONS, single_failures
from tests.routing_engine.backbones import backbone, seeds
from tests.routing_engine.networks import TRIANGLE, loads_mbps, network, udp
from tests.routing_engine.walked import Walker, down_ids, planned_rates

LP = SolveSettings("lp", k=2)


def ruled_backbone(seed):
    """Most flows have a rule or two, which some of their paths keep."""
    (topology, flows), rng = backbone(seed), np.random.default_rng([seed, 1])
    walker = Walker(topology)
    names = [*topology.node_index, *topology.link_index, "duct"]

    def ruled(flow):
        if not (paths := walker.paths(flow.source, flow.target)):
            return flow
        some = [paths[n] for n in rng.permutation(len(paths))[:3]]
        rules = {
            "max_delay_ms": walker.delay_ms(some[0]),
            "avoid": tuple(map(str, rng.choice(names, 2))),
            "tunnels": tuple({*some, *walker.igp(flow.source, flow.target, frozenset())}),
        }
        return replace(flow, **{name: rules[name] for name in rules if rng.random() < 0.45})

    return walker, tuple(map(ruled, flows))


def assert_reports_as_walked(walker, flows, decision, routes_of):
    """`routes_of` takes a flow and the links that are down."""
    topology = walker.topology
    found = assess_decision(Basis(topology, flows), decision, PROTECTIONS)
    always, added = {}, {}
    for failure in (None, *found.failures):
        for flow in flows:
            routes = routes_of(flow, frozenset(failure.links if failure else ()))
            for key in ((flow.id, rule) for rule in walker.broken(flow, routes)):
                slowest_ms = max(map(walker.delay_ms, routes))
                if not failure:
                    always[key] = {None: slowest_ms}
                elif key not in always:
                    added.setdefault(key, {})[failure.kind, failure.id] = slowest_ms
    keys = [(failure.kind, failure.id) for failure in found.failures]
    assert sorted((each.id, each.rule) for each in found.breaches) == sorted(always | added)
    for breach in found.breaches:
        delays_ms, under = (always | added)[breach.id, breach.rule], breach.failures
        under = [keys[failure] for failure in under] or [None]
        assert sorted(under) == sorted(delays_ms)
        assert breach.delay_ms == delays_ms[under[0]] == max(delays_ms.values())
    for failure, key in zip(found.failures, keys, strict=True):
        assert failure.flows_past_rules == len({flow for (flow, _), x in added.items() if key in x})
    assert Assessment.from_record(found.to_record()).to_record() == found.to_record()
    return found


@pytest.mark.parametrize("seed", seeds(24))
def test_the_igps_breaches_are_those_of_its_listed_paths(seed):
    walker, flows = ruled_backbone(seed)
    found = assert_reports_as_walked(
        walker, flows, Decision(), lambda flow, down: walker.igp(flow.source, flow.target, down)
    )
    assert found.flows_with_rules == sum(flow.has_rules for flow in flows)


@pytest.mark.parametrize("seed", seeds(18))
def test_the_policies_breaches_are_those_of_their_listed_paths(seed):
    (walker, flows), rng = ruled_backbone(seed), np.random.default_rng(seed)

    def waypoints(flow):
        others = sorted(walker.topology.node_index.keys() - {flow.source, flow.target})
        return tuple(map(str, rng.choice(others, rng.integers(3), replace=False)))

    lists = {(f.source, f.target): {waypoints(f): 1, waypoints(f): 2} for f in flows[:6]}
    policies = tuple(
        SegmentPolicy(*ends, {tuple(map(Segment, (*via, ends[1]))): w for via, w in own.items()})
        for ends, own in lists.items()
    )

    def routes_of(flow, down):
        return walker.by_waypoints(flow, lists.get((flow.source, flow.target), {}), down)

    assert_reports_as_walked(walker, flows, Decision(ByPolicies(policies)), routes_of)


@pytest.mark.parametrize("seed", seeds(12))
def test_paths_that_were_planned_before_the_rules_are_reported_and_not_moved(seed):
    walker, flows = ruled_backbone(seed)
    plan = solve(*backbone(seed), LP)
    rates = dict(zip(flows, planned_rates(plan, -1), strict=True))
    decision = Decision.of(plan, len(plan.solutions) - 1, policed=False)
    assert_reports_as_walked(
        walker, flows, decision, lambda flow, down: walker.by_paths(flow, rates[flow], down)
    )


@pytest.mark.parametrize("settings", [LP, SolveSettings("lp", "any")], ids=["k", "any"])
@pytest.mark.parametrize("seed", seeds(9))
def test_no_fallback_breaks_a_rule(seed, settings):
    walker, flows = ruled_backbone(seed)
    plan = solve(walker.topology, flows, settings)
    index, topology = len(plan.solutions) // 2, plan.topology
    rates, basis = planned_rates(plan, index), Basis.of_plan(plan)
    scenarios = [each.scenario for each in (NO_FAILURE, *single_failures(topology, PROTECTIONS))]

    def on_switches(flow, own, down):
        """Its candidates' delays are whole numbers, so only the delay of a tie is compared."""
        if left := [path for path, mbps in own.items() if mbps and down.isdisjoint(path)]:
            return max(map(walker.delay_ms, left))
        spare = walker.paths(flow.source, flow.target, down)
        spare = [p for p in spare if not walker.broken(flow, [p]) and (plan.any_paths or p in own)]
        return min(map(walker.delay_ms, spare), default=np.inf)

    on_routers = evaluate(basis, Decision(ByPaths(plan, index)), scenarios)
    resplit = evaluate(basis, Decision(ByPaths(plan, index, fallback="candidates")), scenarios)
    for scenario, found, switched in zip(scenarios, on_routers, resplit, strict=True):
        down, pairs = down_ids(topology, scenario), list(zip(flows, rates, strict=True))
        routes = [walker.by_paths(flow, own, down) for flow, own in pairs]
        sent = [
            (flow, path, share * flow.demand_mbps)
            for flow, own in zip(flows, routes, strict=True)
            for path, share in own.items()
        ]
        expected = loads_mbps(plan, sent)
        assert found.loads_mbps[:, 0] == pytest.approx([expected[x.id] for x in topology.links])
        assert found.cut_off.tolist() == [not own for own in routes]
        joined = np.array([bool(walker.paths(f.source, f.target, down)) for f in flows])
        assert found.forbidden.tolist() == (found.cut_off & joined).tolist()
        assert switched.slowest_ms.tolist() == [on_switches(*pair, down) for pair in pairs]
    assert assess_network(topology, flows, PROTECTIONS, solution=(plan, index)).breaches == ()


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"max_delay_ms": 3}, "takes 4 ms, over its limit of 3 ms"),
        ({"max_delay_ms": 3.99999}, "takes just over its limit of 4 ms"),
        ({"avoid": ("gone", "C")}, "crosses node C"),
        ({"avoid": ("2r",)}, "crosses B ↔ C"),
        ({"tunnels": (("0",), ("gone",))}, "leaves its tunnels"),
    ],
)
def test_the_igp_takes_a_flow_past_a_rule_where_a_solution_drops_it(rule, cause):
    flows, failed = (udp("voice", "A", "B", 4, **rule), udp("bulk", "A", "B", 5)), Scenario(("0",))
    series = Series(flows, np.array([0.0, 300.0]), np.array([[4.0, 5.0], [6.0, 1.0]]))
    found = assess_network(TRIANGLE, series, ["links"])
    assert found.cautions == (
        f"1 of 3 failures takes 1 flow past its rules: flow voice {cause}, with A – B down.",
    )
    assert found.breaches[0].peak_mbps == 6
    assert any("gone" in note for note in found.notes) == ("gone" in rule.get("avoid", ()))

    plan = solve(TRIANGLE, flows, LP)
    impact = assess(plan, len(plan.solutions) - 1, failed)
    for stage in (impact.reconverged, impact.resplit, impact.reoptimised):
        assert stage.flow_rates_mbps == pytest.approx([0, 5])
        assert stage.lost_mbps == pytest.approx(4)
    assert (impact.cut_off_by_rules, impact.breaches) == (impact.cut_off, ())
    assert impact.cautions[1].endswith("its rules forbid the IGP's route: flow voice.")
    worst = sweep_failures(plan, len(plan.solutions) - 1)[0]
    assert (worst.id, worst.cut_off_mbps, worst.cut_off_by_rules_mbps) == ("0", 4, 4)


def test_a_baseline_follows_the_igp_past_a_rule_and_break_says_so():
    plan = solve(TRIANGLE, (udp("voice", "A", "B", 4, avoid=("C",)),), SolveSettings("ospf"))
    impact = assess(plan, 0, Scenario(("0",)))
    assert (impact.reconverged.lost_mbps, impact.reoptimised.lost_mbps) == (0, 4)
    assert impact.cautions == (
        "Once reconverged, the routing takes 1 flow past its rules: flow voice crosses node C.",
    )
    counts = {harm.id: harm.flows_past_rules for harm in sweep_failures(plan, 0)}
    assert counts == {"0": 1, "1": 0, "2": 0}


def test_a_baseline_that_breaks_a_rule_is_not_approved_without_a_word():
    plan = solve(TRIANGLE, (udp("voice", "A", "B", 4, avoid=("0",)),), SolveSettings("ecmp"))
    (caution,) = deployment_cautions(plan, 0, np.zeros(len(TRIANGLE.links)))
    assert caution == "Its routes break the rules of 1 flow: voice."


def test_a_flow_with_no_rate_is_held_back_if_policed_and_else_has_no_path():
    topology = network(("A", "B", 10, 1), ("A", "C", 10, 2), ("C", "B", 10, 2))
    flows = (udp("gold", "A", "B", 20, priority=1), udp("idle", "A", "B", 3, avoid=("0",)))
    flows += (udp("walled", "A", "B", 2, avoid=("0", "C")),)
    plan = solve(topology, flows, LP)
    solution = plan, len(plan.solutions) - 1
    policed = assess_network(topology, flows, solution=solution, policed=True)
    assert [flow.id for flow in policed.unreachable_by_rules.flows] == ["walled"]
    assert (policed.held_back_mbps, policed.breaches) == (pytest.approx(3), ())
    free = assess_network(topology, flows, solution=solution)
    assert [flow.id for flow in free.unreachable_by_rules.flows] == ["idle", "walled"]
    assert (free.max_utilisation, free.breaches) == (pytest.approx(1), ())


def test_a_tunnel_for_each_equal_cost_path_is_needed_though_fewer_cover_every_link():
    topology = network(*(("A", "B", 10, 1),) * 2, *(("B", "C", 10, 1),) * 2)
    tunnels = (("0", "2"), ("1", "3"), ("0", "3"), ("1", "2"))
    flows = tuple(udp(str(n), "A", "C", 1, tunnels=tunnels[:n]) for n in (2, 3, 4))
    assert [breach.id for breach in assess_network(topology, flows).breaches] == ["2", "3"]
