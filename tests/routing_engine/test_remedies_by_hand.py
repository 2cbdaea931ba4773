"""What `tune` and `expand` state, against their exported edits followed by hand."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

from routing_engine import solve, verify
from routing_engine.storage.plan_file import plan_from_record, plan_to_record
from tests.routing_engine.backbones import seeds
from tests.routing_engine.edited_by_hand import (
    Question,
    circuits_of,
    exported_edits,
    remedy_case,
)


@cache
def solved(seed, goal, free_circuits=None):
    """The plan as it is read back, which `verify` has passed."""
    case = remedy_case(seed, goal, free_circuits)
    plan = plan_from_record(plan_to_record(solve(*case), packed=seed % 2 == 1))
    assert verify(plan).faults == ()
    return plan, Question(*case)


def metrics_of(edits):
    return {link: {"igp_cost": new["igp_cost"]} for link, new in edits.items() if "igp_cost" in new}


def check_changes(plan, index, question):
    metrics = metrics_of(exported_edits(plan, index))
    changed = [links for links in circuits_of(plan.topology) if any(x.id in metrics for x in links)]
    assert len(changed) == plan.solutions[index].figures["metric_changes"]
    assert not {links[0].id for links in changed} & set(question.settings["locked_links"])
    assert question.is_allowed(metrics, question.peaks(metrics))


@pytest.mark.parametrize("seed", seeds(12))
def test_each_tuned_point_is_what_its_exported_edits_give(seed):
    plan, question = solved(seed, "tune")
    for index, solution in enumerate(plan.solutions):
        peaks = question.peaks(exported_edits(plan, index))
        assert solution.figures["busiest_utilisation"] == pytest.approx(question.busiest(peaks))
        check_changes(plan, index, question)
    assert plan.solutions[-1].edits == {}


# The last two lose members of bundles that have grown.
@pytest.mark.parametrize("seed", [*seeds(12), 141, 156])
def test_the_exported_ports_hold_each_quarter_under_the_threshold(seed):
    plan, question = solved(seed, "expand")
    threshold = question.settings["target_utilisation"] * (1 + 1e-8)
    for index, solution in enumerate(plan.solutions):
        edits = exported_edits(plan, index)
        assert question.busiest(peaks := question.peaks(edits)) <= threshold
        assert solution.peaks[question.counted] == pytest.approx(peaks[question.counted])
        check_changes(plan, index, question)
        if "members" in question.settings["protect"]:
            continue
        assert solution.figures["cost"] == question.cost(question.peaks(metrics_of(edits)))
        added_mbps = Counter()
        for quarter in question.quarters:
            for each in (x for x in solution.purchases if x.quarter == quarter):
                for link in {each.link, plan.topology.link(each.link).reverse}:
                    added_mbps[link] += each.ports * each.port_mbps
            so_far = {
                x.id: {**edits.get(x.id, {}), "capacity_mbps": x.capacity_mbps + added_mbps[x.id]}
                for x in plan.topology.links
            }
            assert question.busiest(question.peaks(so_far, [quarter])) <= threshold


@pytest.mark.parametrize("seed", seeds(12))
def test_expand_names_all_the_traffic_that_has_no_path(seed):
    plan, question = solved(seed, "expand")
    never, *failed = (
        each.cut_off(plan.flows) for each in question.by_hand(exported_edits(plan, 0))
    )
    lost = [never, *(each - never for each in failed)]
    masks = [[flow.id in each for flow in plan.flows] for each in lost if each]
    lost_mbps = {round((question.samples @ mask).max(), 2) for mask in masks}
    assert {round(each["mbps"], 2) for each in plan.report["cut_off"]} == lost_mbps


@pytest.mark.parametrize("goal", ["tune", "expand"])
@pytest.mark.parametrize("seed", seeds(4))
def test_proven_points_equal_enumeration_and_no_bound_passes_it(goal, seed):
    plan, question = solved(seed, goal, free_circuits=3)
    if goal == "tune":
        figure, score, bound = "busiest_utilisation", question.busiest, "any_path_bound"
    else:
        figure, score, bound = "cost", question.cost, "cost_bound"
    least = question.least(score, 3)
    is_exact = goal == "tune" or "members" not in question.settings["protect"]
    assert (plan.report | plan.solutions[0].figures).get(bound, 0) <= least[-1] * (1 + 1e-6)
    points = [(x.figures["metric_changes"], x.figures[figure], x) for x in plan.solutions]
    for changes, value, solution in points if is_exact else ():
        assert value >= least[changes] * (1 - 1e-6)
        assert not solution.figures["proven"] or value == pytest.approx(least[changes])
    for settled in range(min(plan.report.get("changes_settled", 0), 3) + 1) if is_exact else ():
        best = np.min([value for changes, value, _ in points if changes <= settled])
        assert best == pytest.approx(least[settled])
