"""Two assessments side by side, on a square whose answers can be worked out by hand.

A - B, B - C and C - D have 10 Mbps and 1 ms, and D - A has 10 Mbps and 5 ms. A sends B 6 Mbps.
"""

import random
from dataclasses import replace

import numpy as np
import pytest

from routing_engine.errors import InputError
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.side_by_side.compare import compare_assessments, removed_parts
from routing_engine.evaluation.side_by_side.matching import Assessed, Matching
from routing_engine.evaluation.verdict import judge
from routing_engine.model.basis import Basis, BasisLabels
from routing_engine.model.decision import Decision
from routing_engine.model.network import Flow, Link, Node, Topology
from routing_engine.model.scenario import Scenario
from routing_engine.model.series import Series
from routing_engine.model.window import Window
from routing_engine.whatif.edits import edited


def network(*circuits):
    links = []
    for name, capacity_mbps, delay_ms in circuits:
        back = name[1::-1] + name[2:]
        link = Link(name, name[0], name[1], capacity_mbps, delay_ms, back)
        links += [link, link.turned(back)]
    names = sorted({link.source for link in links})
    return Topology(tuple(Node(name, name) for name in names), tuple(links))


SQUARE = network(("AB", 10, 1), ("BC", 10, 1), ("CD", 10, 1), ("DA", 10, 5))
FLOWS = (Flow("f", "A", "B", 6, "tcp"),)
NARROWED = edited(SQUARE, {"links": {"DC": {"capacity_mbps": 5}}})


def assessed(topology=SQUARE, traffic=FLOWS, protect=("links",), threshold=0.8, **options):
    basis = Basis(topology, traffic, **options)
    found = assess_decision(basis, Decision(), protect)
    verdict = judge(found, topology, threshold)
    return Assessed(basis, BasisLabels().during(basis), "The IGP", found, verdict, 2)


def compared(a, b, are_versions=True):
    return compare_assessments(Matching(a, b, are_versions))


def rounded(figure):
    return figure and round(figure, 9)


def figures(comparison):
    return {x.key: (rounded(x.a), rounded(x.b), x.better) for x in comparison.figures}


def differing(comparison):
    return [each.topic for each in comparison.aspects if each.differs]


def dangers(comparison):
    return {each.name: each.change for each in comparison.dangers}


def test_a_narrower_detour_makes_a_failure_dangerous_and_the_way_back_ends_that():
    before, after = assessed(), assessed(NARROWED)
    worse, better = compared(before, after), compared(after, before)
    assert (worse.a.verdict.safety, worse.b.verdict.safety) == ("safe", "safe_unless")
    assert (dangers(worse), dangers(better)) == ({"A – B": "became"}, {"A – B": "ceased"})
    assert figures(worse)["worst"] == (0.6, 1.2, "a")
    assert figures(better)["worst"] == (1.2, 0.6, "b")
    assert (differing(worse), worse.cautions) == (["Network"], ())
    assert worse.network_changes == ("D → C: capacity from 10 Mbps to 5 Mbps.",)
    (link,) = [each for each in worse.links if each.change]
    assert (link.id, link.change, link.b.failure) == ("DC", "resized", "A – B")
    assert (link.a.worst, link.b.worst) == pytest.approx((0.6, 1.2))


@pytest.mark.parametrize("fewer", "ab")
@pytest.mark.parametrize("protect", [(), ("nodes",)])
def test_a_side_that_tried_fewer_failures_is_never_the_better(fewer, protect):
    sides = assessed(NARROWED, protect=protect), assessed(NARROWED, protect=("links", "nodes"))
    comparison = compared(*(sides if fewer == "a" else sides[::-1]))
    assert (differing(comparison), comparison.tried_alike) == (["Failures tried"], False)
    assert "did not try the failure of 4 circuits" in comparison.cautions[0]
    assert dangers(comparison) == {"A – B": f"untried_in_{fewer}"}
    assert [each.better for each in comparison.figures if each.better] == []
    assert figures(comparison).get("worst") == ((0.6, 0.6, None) if protect else None)
    assert comparison.delays.changed == 0


def test_a_version_that_has_lost_its_risk_groups_has_tried_fewer_failures():
    in_duct = (replace(x, risk_groups=("Duct",) * (x.id in ("AB", "CD"))) for x in SQUARE.links)
    grouped = assessed(replace(SQUARE, links=tuple(in_duct)), protect=("links", "groups"))
    comparison = compared(grouped, assessed(protect=("links", "groups")))
    assert dangers(comparison) == {"Duct": "untried_in_b"}
    assert figures(comparison)["cutting"] == (0, 0, None)


def test_traffic_that_is_cut_off_leads_and_wins_no_praise():
    isolated = edited(SQUARE, {"removed_links": ["AB", "DA"]})
    comparison = compared(assessed(NARROWED), assessed(isolated))
    assert comparison.cautions[0].startswith("In the candidate, 6 Mbps has no path.")
    assert next(iter(figures(comparison).items())) == ("unreachable", (0, 6, "a"))
    assert figures(comparison)["peak"] == (0.6, 0, None)
    assert "b" not in [each.better for each in comparison.figures]
    assert (comparison.delays.lost, comparison.delays.quicker) == (1, 0)
    assert comparison.tried_alike and dangers(comparison) == {"A – B": "only_a"}


def test_a_failure_that_cuts_traffic_off_instead_of_overloading_a_link_is_no_gain():
    comparison = compared(assessed(NARROWED), assessed(edited(SQUARE, {"removed_links": ["CD"]})))
    assert figures(comparison)["worst"] == (1.2, 0.6, None)
    assert figures(comparison)["cutting"] == (0, 1, "a")
    assert dangers(comparison) == {"A – B": "worsened"}
    assert (comparison.b.is_flattered, comparison.b.is_flattered_under_failure) == (False, True)
    (flow,) = comparison.delays.largest
    assert (flow.a.worst_ms, flow.b.worst_ms, flow.b.cut_off_by) == (7, 1, 1)


def test_what_is_out_is_not_a_failure_left_untried_and_its_own_traffic_is_no_relief():
    comparison = compared(assessed(), assessed(outage=Scenario(("AB",))))
    assert (differing(comparison), comparison.tried_alike) == (["Out"], True)
    assert set(dangers(comparison).values()) == {"became"} and len(comparison.dangers) == 3
    assert (comparison.delays.slower, comparison.delays.largest[0].b.delay_ms) == (1, 7)
    assert [each.id for each in comparison.links if each.b.out == "down"] == ["AB", "BA"]
    other_way = compared(*(assessed(outage=Scenario((link,))) for link in ("AB", "BA")))
    assert differing(other_way) == []
    stopped = compared(assessed(), assessed(outage=Scenario(failed_nodes=("B",))))
    assert figures(stopped)["peak"] == (0.6, 0, None)
    assert "6 Mbps stops at what is down" in stopped.cautions[0]


def test_acknowledgements_and_revisions_are_named_and_decide_nothing():
    flows = (*FLOWS, Flow("g", "B", "A", 7, "tcp"))
    comparison = compared(assessed(traffic=flows, ack_ratio=0.1), assessed(traffic=flows))
    assert differing(comparison) == ["Acknowledgements"]
    assert figures(comparison)["peak"] == (0.76, 0.7, None)
    earlier = replace(assessed(), evaluator_revision=1)
    earlier = replace(earlier, found=replace(earlier.found, delays=None, history=None))
    comparison = compared(earlier, assessed(NARROWED))
    assert (differing(comparison), comparison.delays) == (["Network", "Evaluator"], None)
    assert figures(comparison)["worst"] == (0.6, 1.2, None)


def test_two_windows_are_compared_by_their_share_of_time_unless_one_is_not_measured():
    times_s = 1_735_516_800 + 3600.0 * np.arange(6)
    day = Series(FLOWS, times_s, np.array([[9.0], [9], [2], [9], [2], [2]]))

    def during(first, last):
        return assessed(traffic=day, window=Window(*(times_s[0] + 3600 * x for x in (first, last))))

    comparison = compared(during(0, 1), during(2, 5))
    assert differing(comparison) == ["Window"]
    assert figures(comparison)["time_over"] == (1, 0.25, "b")
    unmeasured = compared(during(-9, 3), during(0, 1))
    assert figures(unmeasured)["time_over"] == (0.75, 1, None)
    assert unmeasured.cautions[0].startswith("In the reference: No sample stands for")


def test_less_traffic_is_no_merit_of_another_network():
    lighter = (replace(FLOWS[0], demand_mbps=3),)
    assert figures(compared(assessed(), assessed(traffic=lighter)))["peak"] == (0.6, 0.3, "b")
    both = compared(assessed(), assessed(NARROWED, lighter))
    assert (differing(both), figures(both)["peak"]) == (["Network", "Traffic"], (0.6, 0.3, None))
    heavier = (replace(FLOWS[0], demand_mbps=7),)
    on_a_line = compared(assessed(), assessed(edited(SQUARE, {"removed_links": ["CD"]}), heavier))
    assert figures(on_a_line)["cutting"] == (0, 1, "a")


def renumbered(topology, flows, rng):
    """The same, as a file whose rows are in another order, and whose ids are row numbers."""
    nodes, links, flows = (rng.sample(x, len(x)) for x in (topology.nodes, topology.links, flows))
    node, link = ({x.id: str(row) for row, x in enumerate(rows)} for rows in (nodes, links))

    def moved(item, **more):
        return replace(item, source=node[item.source], target=node[item.target], **more)

    return Topology(
        tuple(replace(x, id=node[x.id]) for x in nodes),
        tuple(moved(x, id=link[x.id], reverse=link[x.reverse]) for x in links),
    ), tuple(moved(x, id=str(row)) for row, x in enumerate(flows))


@pytest.mark.parametrize("seed", range(12))
def test_nothing_differs_where_only_ids_have_shifted(seed):
    rng = random.Random(seed)
    ring = ["AB", "BC", "CD", "DE", "EA", "AB2", "BD"]
    topology = network(*((name, 10 + n, rng.randint(1, 3)) for n, name in enumerate(ring)))
    flows = [Flow(a + b, a, b, rng.uniform(1, 4)) for a in "ABCDE" for b in "ABCDE" if a != b]
    a, b = (assessed(*renumbered(topology, flows, rng), ("links", "nodes")) for _ in "ab")
    comparison = compared(a, b, are_versions=bool(seed % 2))
    assert (differing(comparison), comparison.cautions, comparison.delays.changed) == ([], (), 0)
    assert len(comparison.links) == 14 and not any(each.change for each in comparison.links)
    for link in comparison.links:
        assert (link.a.utilisation, link.a.worst) == pytest.approx(
            (link.b.utilisation, link.b.worst)
        )
    assert {each.change for each in comparison.dangers} == {"remains"}


def test_a_removed_link_is_not_taken_for_the_one_that_now_has_its_id():
    rng = random.Random(0)
    before, after = (
        assessed(*renumbered(topology, FLOWS, rng))
        for topology in (SQUARE, network(("AB", 10, 1), ("BC", 10, 1), ("CA", 20, 1)))
    )
    matching = Matching(before, after, True)
    changes = [each.change for each in compare_assessments(matching).links]
    assert (changes.count(None), changes.count("added"), changes.count("removed")) == (4, 2, 4)
    removed = removed_parts(matching)
    assert [node.name for node in removed.nodes] == ["D"]
    assert not {link.id for link in removed.links} & after.basis.topology.link_index.keys()


def test_unrelated_networks_keep_their_verdicts_and_share_no_link():
    other, flows = network(("WX", 99, 1), ("XY", 99, 1), ("YW", 99, 1)), [Flow("f", "W", "X", 6)]
    sides = renumbered(SQUARE, FLOWS, random.Random(0)), renumbered(other, flows, random.Random(0))
    comparison = compared(*(assessed(*side) for side in sides), are_versions=False)
    assert (comparison.is_related, comparison.links, comparison.delays) == (False, (), None)
    assert comparison.b.verdict.safety == "safe"
    assert not any(each.better for each in comparison.figures)


def test_verdicts_at_two_thresholds_are_refused():
    with pytest.raises(InputError, match="one threshold"):
        compared(assessed(), assessed(threshold=0.5))
