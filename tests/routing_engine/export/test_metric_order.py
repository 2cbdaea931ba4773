"""The order of changed metrics, against every order, with loads worked out by hand."""

from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine import Flow, Scenario
from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.export import metric_order
from routing_engine.export.metrics import stepping
from routing_engine.export.metrics.ordering import greedy_order, states
from routing_engine.model.maintenance import under_maintenance
from tests.routing_engine.by_hand import ByHand, awkward_network, some_policies, some_series
from tests.routing_engine.networks import network, udp

ACKS = 0.05


def with_costs(topology, costs=None, usual=None):
    costs = costs or {}
    links = (replace(x, igp_cost=costs.get(x.id, x.igp_cost or usual)) for x in topology.links)
    return replace(topology, links=tuple(links))


def tuned(topology, flows, costs, **chosen):
    """A plan of one solution, which gives both directions of these circuits their costs."""
    edits = {
        end: {"igp_cost": float(cost)}
        for link, cost in costs.items()
        for end in (link, topology.link(link).reverse)
        if end and not topology.node(topology.link(end).source).lan
    }
    return plan_of_edits(topology, flows, {"ack_ratio": ACKS, **chosen}, [edits])


# A sends 120 Mbps to B, all on the direct link. Every circuit has 100 Mbps and costs 10.
TRIANGLE = with_costs(network(("A", "B", 100, 1), ("A", "C", 100, 2), ("C", "B", 100, 2)), usual=10)
FLOWS = (udp("main", "A", "B", 120),)


def random_case(seed, changes):
    """A plan, and the busiest link by hand for each set of links that have their new metric."""
    rng = np.random.default_rng(seed)
    topology = awkward_network(rng)
    topology = with_costs(topology, {"0": 2.0} | {x.id: x.igp_cost for x in topology.links[1:]})
    series = some_series(rng, topology, [0, 300, 600])
    topology = replace(topology, policies=some_policies(rng, topology, series.flows[:2]))
    circuits = [x.id for x in topology.links if not x.id.endswith("r")]
    chosen = rng.choice(circuits, changes, replace=False).tolist()
    protect = ["groups"] * int(rng.random() < 0.7)
    plan = tuned(topology, series, {x: rng.integers(1, 8) for x in chosen}, protect=protect)
    new = {link: values["igp_cost"] for link, values in plan.solutions[0].edits.items()}
    groups = topology.links_in_group if protect else ()
    scenarios = [Scenario(), *(Scenario(failed_risk_groups=(group,)) for group in groups)]

    @cache
    def busiest(done):
        links = (replace(x, igp_cost=new[x.id]) if x.id in done else x for x in topology.links)
        now = replace(topology, links=tuple(links))
        found = (ByHand(now, each, policies=topology.policies) for each in scenarios)
        return max(x.utilisations(series.flows, series.demands_mbps, ACKS).max() for x in found)

    return plan, busiest


def checked_steps(plan, busiest):
    order, done = metric_order(plan, 0), frozenset()
    assert order.start_utilisation == pytest.approx(busiest(done))
    for step in order.steps:
        for end in step.ends:
            done |= {end.link}
            assert end.busiest_utilisation == pytest.approx(busiest(done))
            assert end.old_metric == plan.topology.link(end.link).igp_cost
            if busiest(done) > order.start_utilisation + 1e-6:
                assert "of the busiest link at the start" in step.warning
    edits = plan.solutions[0].edits
    assert done == {x for x in edits if edits[x]["igp_cost"] != plan.topology.link(x).igp_cost}
    return order


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_no_order_of_a_few_changes_has_a_lower_worst_step(seed):
    plan, busiest = random_case(seed, 3)
    order = checked_steps(plan, busiest)
    circuits = [[end.link for end in step.ends] for step in order.steps]
    every_order = (
        [link for ends in ways for link in ends]
        for turn in permutations(circuits)
        for ways in product(*map(permutations, turn))
    )
    least = min(
        max((busiest(frozenset(links[: n + 1])) for n in range(len(links))), default=None)
        or busiest(frozenset())
        for links in every_order
    )
    assert order.is_exact and order.worst_utilisation == pytest.approx(least)


@settings(max_examples=10)
@given(st.integers(0, 2**32))
def test_every_step_of_many_changes_is_evaluated(seed):
    order = checked_steps(*random_case(seed, 6))
    assert order.is_exact == (len(order.steps) < 6)


def test_a_greedy_order_is_sought_from_the_end_where_the_best_first_step_leads_to_worse():
    scores = {"": 5, "a": 1, "b": 4, "c": 4, "ab": 9, "ac": 9, "bc": 3, "abc": 2}

    def score(done):
        return (scores["".join(sorted(done))],)

    order = greedy_order([("a",), ("b",), ("c",)], score)
    assert [score(done)[0] for done in states(order)] == [4, 3, 2]


def test_the_end_that_helps_is_changed_first():
    order = metric_order(tuned(TRIANGLE, (udp("back", "B", "A", 120),), {"0": 20}), 0)
    (step,) = order.steps
    assert [(end.router, end.busiest_utilisation) for end in step.ends] == [("B", 0.6), ("A", 0.6)]
    assert (step.circuit, step.warning, order.start_utilisation) == ("A – B", "", 1.2)
    assert "Micro-loops" in order.cautions[-1]


def test_a_half_done_step_that_cannot_be_avoided_is_warned_of():
    """Both directions' traffic goes round by C, and each link there carries the other's acks."""
    flows = (Flow("1", "A", "B", 100), Flow("2", "B", "A", 100))
    edits = {x: {"igp_cost": 30.0} for x in ("0", "0r")}
    links = (replace(x, capacity_mbps=50) if x.id[0] == "1" else x for x in TRIANGLE.links)
    plan = plan_of_edits(replace(TRIANGLE, links=tuple(links)), flows, {"ack_ratio": 0.1}, [edits])
    start = "above the 110% of the busiest link at the start."
    assert metric_order(plan, 0).steps[0].warning == (
        f"With only A changed, A → C reaches 200%, {start} "
        f"Once it is done, A → C reaches 220%, {start}"
    )


def test_an_overload_is_not_hidden_by_a_busier_link_or_by_the_worst_failure():
    circuits = [("A", "B", 100, 1), ("A", "C", 50, 1), ("C", "B", 100, 1), ("B", "D", 10, 1)]
    topology, flows = with_costs(network(*circuits), usual=10), (udp("1", "A", "B", 80),)
    (step,) = metric_order(tuned(topology, flows, {"0": 30}, protect=["links"]), 0).steps
    assert (step.busiest_utilisation, step.intact_utilisation) == (1.6, 1.6)
    assert "A → C reaches 160% with nothing failed, above the 80%" in step.warning

    plan = tuned(topology, (*flows, udp("2", "B", "D", 30)), {"0": 30})
    plan = replace(plan, report=plan.report | {"held": {"1": 1.0}})
    assert "A → C reaches 160%, and is exempt" in metric_order(plan, 0).steps[0].warning


def test_ports_are_not_counted_until_the_network_has_them():
    edits = {"0": {"igp_cost": 30.0}, **{x: {"capacity_mbps": 200.0} for x in "12"}}
    plan = plan_of_edits(TRIANGLE, FLOWS, {"ack_ratio": 0}, [edits])
    order = metric_order(plan, 0)
    assert order.worst_utilisation == 1.2 and "count none" in order.cautions[0]
    links = (replace(x, capacity_mbps=200) if x.id in "12" else x for x in TRIANGLE.links)
    assert metric_order(plan, 0, replace(TRIANGLE, links=tuple(links))).worst_utilisation == 0.6


def test_the_steps_start_from_todays_metrics():
    plan = tuned(TRIANGLE, FLOWS, {"0": 20})
    order = metric_order(plan, 0, with_costs(TRIANGLE, {"0": 15, "0r": 20, "1": 30}))
    assert [(x.link, x.old_metric, x.busiest_utilisation) for x in order.steps[0].ends] == [
        ("0", 15, 1.2)
    ]
    said = " ".join(order.cautions)
    assert "reaches 120%. The solution was planned for 60%" in said
    assert "A → B from 10 to 15" in said

    loaded = metric_order(plan, 0, with_costs(TRIANGLE, {"0": 20, "0r": 20}))
    assert loaded.steps == metric_order(plan, 0).steps
    assert "has these metrics already" in loaded.cautions[0]


def test_traffic_that_has_lost_its_path_leads():
    wider = with_costs(network(*[(a, b, 100, 1) for a, b in ("AB", "AC", "CB", "BD")]), usual=10)
    plan = tuned(wider, (*FLOWS, udp("far", "A", "D", 5)), {"0": 20})
    order = metric_order(plan, 0, replace(wider, links=wider.links[:6]))
    assert order.cautions[0].startswith("The network now has no path for 1 flow, of 5 Mbps")


def test_a_remedy_for_an_outage_is_also_tried_with_nothing_out():
    circuits = [(a, b, 100, 1) for a, b in ("AB", "AC", "CB", "AB")]
    real = with_costs(network(*circuits), usual=10)
    plan = tuned(under_maintenance(real, Scenario(("3",))), FLOWS, {"0": 20})
    for today in (None, real):
        order = metric_order(plan, 0, today)
        assert (order.start_utilisation, order.worst_utilisation) == (1.2, 0.6)
        assert "the busiest link from 60% to 120%" in order.cautions[0]


def test_a_quick_order_says_when_it_leaves_failures_out(monkeypatch):
    plan = tuned(TRIANGLE, FLOWS, {"0": 20}, protect=["links"])
    assert metric_order(plan, 0, quick=True) == metric_order(plan, 0)
    monkeypatch.setattr(stepping, "MOST_QUICK_WORK", 0)
    assert metric_order(plan, 0).is_exact
    quick = metric_order(plan, 0, quick=True)
    assert not quick.is_exact and "may be worse under others" in quick.cautions[0]
