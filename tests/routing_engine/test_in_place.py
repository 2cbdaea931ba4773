"""Goals that start from the policies in place, or plan for maintenance, against sums by hand."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from routing_engine import (
    Flow,
    InputError,
    Scenario,
    Segment,
    SegmentPolicy,
    SolveSettings,
    assess_network,
    choice,
)
from routing_engine.export.policies import policies_json
from routing_engine.export.rollout import Rollout
from routing_engine.export.routers.files import router_files
from routing_engine.export.solution import solution_json
from routing_engine.export.steps import steps_json
from routing_engine.formats import parse_policies
from routing_engine.solve import solve
from routing_engine.storage.plan_file import plan_from_record, plan_to_json, plan_to_record
from routing_engine.verification import verify
from routing_engine.whatif.outages import UnplannableDrainError
from routing_engine.whatif.remedy import for_outage
from routing_engine.whatif.replan import replan
from tests.routing_engine.by_hand import (
    ByHand,
    awkward_network,
    further_failures,
    routers_of,
    some_outage,
    some_policies,
    some_series,
)
from tests.routing_engine.networks import network, udp

KINDS = {"links": "link", "nodes": "node", "groups": "risk_group", "members": "member"}
STEER = SolveSettings(goal="steer")


def some_case(seed):
    rng = np.random.default_rng(seed)
    topology = awkward_network(rng)
    series = some_series(rng, topology, range(2))
    policies = some_policies(rng, topology, series.flows) or some_policies(
        rng, topology, series.flows
    )

    def at_times(value, otherwise):
        return value if rng.random() < 0.25 else otherwise

    settings = SolveSettings(
        goal="steer",
        protect=tuple(kind for kind in KINDS if rng.random() < 0.35),
        count_acks=at_times(True, False),
        set_aside=at_times((topology.links[0].id,), ()),
        max_added_delay_ms=at_times(2.0, None),
        excluded_flows=at_times(("f0",), ()),
        excluded_nodes=at_times((str(rng.choice(routers_of(topology))),), ()),
        max_policies=at_times(2, None),
    )
    outage = some_outage(rng, topology) if seed % 2 else Scenario()
    return replace(topology, policies=policies), series, settings, outage


def worst_by_hand(topology, series, plan, outage, policies):
    kinds = {KINDS[kind] for kind in plan.settings["protect"]}
    failures = [each for (kind, _), each in further_failures(topology).items() if kind in kinds]
    return np.max(
        [
            ByHand(topology, outage, failure, policies=policies)
            .utilisations(series.flows, series.demands_mbps, plan.ack_ratio)
            .max(axis=1)
            for failure in (Scenario(), *failures)
        ],
        axis=0,
    )


def exported(plan, index, topology):
    """The policies that routers have once they have made the export's change."""
    record = json.loads(policies_json(plan, index, Rollout(network=topology)))

    def read(entries):
        text = json.dumps({"format": record["format"], "version": 1, "policies": entries})
        return {p.ends: p for p in parse_policies(text.encode(), "p.json", topology).policies}

    gone = read(record.get("remove", []))
    left = {p.ends: p for p in topology.policies if p.ends not in gone}
    return list((left | read(record.get("add", record["policies"]))).values())


@pytest.mark.parametrize("seed", [*range(24), 50])
def test_a_front_starts_at_today_and_its_exports_give_the_loads_that_it_claims(seed):
    topology, series, settings, outage = some_case(seed)
    try:
        planned_on, settings = for_outage(topology, outage, settings)
    except UnplannableDrainError:
        planned_on, outage = topology, Scenario()

    plan = plan_from_record(json.loads(plan_to_json(solve(planned_on, series, settings))))

    assert verify(plan).faults == ()
    today = worst_by_hand(topology, series, plan, outage, topology.policies)
    assert plan.solutions[-1].peaks == pytest.approx(today)
    held = np.array([link.id in settings.set_aside for link in topology.links])
    for index, solution in enumerate(plan.solutions):
        worst = worst_by_hand(topology, series, plan, outage, exported(plan, index, topology))
        assert solution.peaks == pytest.approx(worst)
        assert worst[~held].max() <= today[~held].max() + 1e-9
        assert (worst[held] <= today[held] + 1e-9).all()
    assert verify(plan_from_record(json.loads(solution_json(plan, 0)))).faults == ()
    if planned_on.policies:
        assert plan_to_record(plan)["version"] == 6
        assert plan.solutions[-1].figures["changes"] == 0


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_no_single_change_beats_the_proven_floor(seed):
    topology, series, settings, outage = some_case(seed)
    plan = solve(topology, series, SolveSettings(goal="steer", protect=settings.protect[:1]))
    own = {policy.ends: policy for policy in topology.policies}
    floors = [s.figures["busiest_bound"] for s in plan.solutions if s.figures.get("changes", 0)]
    turns = [node.id for node in topology.nodes if not (node.lan or node.terminal)]

    for ends, by in product(own, turns):
        for kept in own[ends].lists:
            detour = Segment(by), Segment(ends[1])
            for lists in ({kept: 1}, {kept: 1, detour: 1}):
                policies = list((own | {ends: SegmentPolicy(*ends, lists)}).values())
                busiest = worst_by_hand(topology, series, plan, outage, policies).max()
                assert busiest >= max(floors, default=0) * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_a_replan_keeps_the_lists_that_the_routers_had(seed):
    topology, series, settings, outage = some_case(seed)
    plan = solve(topology, series, settings)
    later = replace(series, demands_mbps=series.demands_mbps[:, ::-1].copy())

    replanned = replan(plan, len(plan.solutions) - 1, topology, later)

    assert verify(replanned).faults == ()
    today = worst_by_hand(topology, later, plan, outage, topology.policies)
    assert replanned.report["replan"]["unchanged_utilisation"] == pytest.approx(
        max(
            x
            for x, link in zip(today, topology.links, strict=True)
            if link.id not in settings.set_aside
        )
    )
    assert "forced_changes" not in replanned.report["replan"]


@pytest.fixture
def parallel():
    """Two parallel links from A to B, of which the IGP uses one, and a policy that names both."""
    topology = network(("A", "B", 100, 1), ("A", "B", 100, 5), ("B", "C", 500, 1))
    over = [(Segment("B", (x.id,)),) for x in topology.links if x.source == "A"]
    idle = SegmentPolicy("C", "A", {(Segment("B"), Segment("A")): 70_000})
    policies = SegmentPolicy("A", "B", {over[0]: 9, over[1]: 1}), idle
    return replace(topology, policies=policies), (udp("f", "A", "B", 100),)


def test_lists_that_no_waypoint_gives_are_weighted_anew_and_an_idle_policy_stays(parallel):
    plan = solve(*parallel, replace(STEER, target_utilisation=0.6))

    assert [s.figures["busiest_utilisation"] for s in plan.solutions] == pytest.approx([0.5, 0.9])
    figures = plan.solutions[choice.select(plan)].figures
    assert (figures["policies"], figures["changes"], figures["policies_changed"]) == (2, 1, 1)
    record = json.loads(policies_json(plan, 0))
    assert record["changes"] == [{"source": "A", "target": "B", "change": "changed"}]
    assert record["policies"][1]["segment_lists"][0]["weight"] == 70_000


def test_a_policy_that_does_harm_is_removed():
    topology = network(("A", "B", 100, 1), ("A", "C", 20, 1), ("C", "B", 20, 1))
    harmful = SegmentPolicy("A", "B", {(Segment("C"), Segment("B")): 1})
    flows = udp("f", "A", "B", 10), udp("g", "A", "C", 10)

    plan = solve(
        replace(topology, policies=(harmful,)),
        flows,
        replace(STEER, target_utilisation=0.5, excluded_flows=("g",)),
    )

    assert plan.report["in_place"] == [1.0, 0]
    assert plan.solutions[choice.select(plan)].figures["policies_removed"] == 1
    assert json.loads(policies_json(plan, 0))["add"] == []


@pytest.mark.parametrize(
    ("alter", "fault"),
    [
        (lambda r: r["policies_in_place"][0]["lists"][0].update(weight=3), "not those in place"),
        (lambda r: r["solutions"][0]["figures"].update(policies_removed=1), "policies_removed"),
        (lambda r: r["report"].update(in_place=[0.95, 0]), "today's busiest link"),
        (
            lambda r: r["solutions"][0]["policies"][0]["lists"][0]["segments"].insert(
                0, {"to": "C"}
            ),
            "no waypoint",
        ),
        (lambda r: r["settings"].update(excluded_flows=["f"]), "may not be changed"),
    ],
)
def test_verify_names_what_is_misstated_about_the_policies_in_place(parallel, alter, fault):
    record = json.loads(plan_to_json(solve(*parallel, STEER)))
    alter(record)

    assert any(fault in each for each in verify(plan_from_record(record)).faults)


def test_other_goals_are_set_beside_it_and_their_steps_start_from_it(parallel):
    plan = solve(*parallel, SolveSettings(goal="balance"))

    assert verify(plan).faults == ()
    assert plan.report["in_place"][0] == pytest.approx(0.9)
    steps = json.loads(steps_json(plan, 0))["steps"]
    before = {tuple(c["links"]): c["before_mbps"] for step in steps[::-1] for c in step["changes"]}
    assert sorted(before.values()) == pytest.approx([10, 90])
    plan.report["in_place"][0] = 0.5
    assert "in_place's busiest link" in verify(plan).faults[0]


@pytest.mark.parametrize("algorithm", ["ospf", "ecmp"])
def test_a_baseline_ignores_them_and_says_so(parallel, algorithm):
    plan = solve(*parallel, SolveSettings(algorithm=algorithm, count_acks=False))

    assert (
        f"{algorithm.upper()} is the IGP alone: it ignores the 2 policies in place."
        in plan.report["notes"]
    )
    assert assess_network(*parallel, solution=(plan, 0)).max_utilisation == pytest.approx(1)
    assert assess_network(*parallel).max_utilisation == pytest.approx(0.9)


def square(with_costs=True):
    topology = network(*((a, b, 100, 1) for a, b in ("AB", "BD", "AC", "CD", "AE", "ED", "AD")))
    nodes = (
        replace(node, router_id=f"10.0.0.{n}", sid_index=n, label_ranges="16000-23999")
        for n, node in enumerate(topology.nodes, 1)
    )
    links = (
        replace(x, igp_cost=(1 + 2 * ("E" in (x.source, x.target))) if with_costs else None)
        for x in topology.links
    )
    return replace(topology, nodes=tuple(nodes), links=tuple(links))


def test_routers_get_only_what_changes_and_are_told_what_to_remove():
    by_b, by_c = ((Segment(by), Segment(to)) for by, to in ("BD", "CA"))
    policies = SegmentPolicy("A", "D", {by_b: 1}), SegmentPolicy("D", "A", {by_c: 1})
    plan = solve(replace(square(), policies=policies), (Flow("f", "A", "D", 90),), STEER)

    files = router_files(plan, 0, "iosxr")

    assert [name for name in files if name.startswith(("change/", "rollback/"))] == [
        "change/A.cfg",
        "rollback/A.cfg",
    ]
    assert "\nno " not in files["change/A.cfg"].replace(" no ", "\nno ")
    assert '"A","D","10.0.0.4","changed","weight 1: 16002 16004",' in files["changes.csv"]
    assert "restore them after a rollback: A → D." in " ".join(files["README.txt"].split())


@pytest.mark.parametrize("goal", ["steer", "balance"])
def test_an_export_for_maintenance_tells_the_outage_from_the_real_network(goal):
    topology, flows = square(), (udp("f", "A", "D", 90),)
    outage = Scenario(failed_nodes=("B",), drained_links=(topology.links[-1].id,))
    planned_on, settings = for_outage(topology, outage, SolveSettings(goal=goal))
    plan = solve(planned_on, flows, settings)

    record = json.loads(policies_json(plan, 0, Rollout(network=topology)))

    found = assess_network(topology, flows, solution=(plan, 0), outage=outage)
    assert record["max_utilisation"] == pytest.approx(0.45) == found.max_utilisation
    cautions = " ".join(record["cautions"])
    assert "only for maintenance, with node B down; D ↔ A drained" in cautions
    assert "differs" not in cautions
    assert record == json.loads(policies_json(plan, 0))
    without_costs = solve(for_outage(square(False), outage, settings)[0], flows, settings)
    with pytest.raises(InputError, match="not every link has an IGP cost"):
        router_files(without_costs, 0, "junos")


def test_no_detour_turns_at_a_router_that_only_drained_links_reach():
    topology, flows = square(), (udp("f", "A", "D", 90),)
    drained = tuple(link.id for link in topology.links if link.source == "B")

    planned_on, settings = for_outage(topology, Scenario(drained_links=drained), STEER)

    (policy,) = solve(planned_on, flows, settings).solutions[0].policies
    assert policy.shares.keys() == {None, "C", "E"}


def test_policies_hold_through_the_loss_of_a_member():
    topology = network(("A", "B", 400, 1), ("A", "C", 100, 1), ("C", "B", 100, 1))
    links = tuple(replace(x, members=4) if x.capacity_mbps == 400 else x for x in topology.links)

    plan = solve(
        replace(topology, links=links),
        (udp("f", "A", "B", 310),),
        replace(STEER, protect=("members",)),
    )

    assert [s.figures["busiest_utilisation"] for s in plan.solutions] == pytest.approx(
        [310 / 400, 310 / 300]
    )
    assert verify(plan).faults == ()
