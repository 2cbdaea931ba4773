"""A variant's edits on a later network, and edits to bundles."""

from dataclasses import replace

import pytest

from routing_engine.whatif.carried_edits import carried_edits
from routing_engine.whatif.edits import edited
from tests.operator_ui.triangle import NETWORK

CIRCUIT = {"source": "B", "target": "C", "capacity_mbps": 5, "delay_ms": 1}
WIDER, NO_C = {"links": {"AB": {"capacity_mbps": 40}}}, {"removed_nodes": ["C"]}


def renumbered(topology, ids):
    def moved(link):
        return replace(
            link, id=ids.get(link.id, link.id), reverse=ids.get(link.reverse, link.reverse)
        )

    return replace(topology, links=tuple(map(moved, topology.links)))


@pytest.mark.parametrize(
    ("edits", "since"),
    [
        (WIDER, {"links": {"AB": {"delay_ms": 5}, "BA": {"capacity_mbps": 1}}}),
        (WIDER, NO_C),
        ({"removed_links": ["AB"]}, WIDER),
        ({"added_links": [CIRCUIT], "links": {"B-C": {"delay_ms": 3}}}, WIDER),
        ({"added_nodes": [{"id": "c"}]}, WIDER),
        ({"growth": [{"source": "A", "factor": 2}]}, NO_C),
    ],
)
def test_edits_outlast_changes_to_anything_else(edits, since):
    carried = carried_edits(edits, NETWORK, edited(NETWORK, since))
    assert (carried.edits, carried.conflicts) == (edits, [])


@pytest.mark.parametrize(
    ("edits", "since", "why"),
    [
        (
            WIDER,
            {"links": {"AB": {"capacity_mbps": 20}}},
            "has changed: capacity from 10 Mbps to 20",
        ),
        ({"links": {"AB": {"members": 2}}}, WIDER, "A → B, which it edits, has changed: capacity"),
        (WIDER, {"removed_links": ["BA"]}, "The link A → B, which it edits, has gone"),
        ({"removed_links": ["AC"]}, NO_C, "A ↔ C, which it removes, has already gone"),
        (NO_C, NO_C, "The node C, which it removes, has already gone"),
        ({"added_links": [CIRCUIT]}, NO_C, "The node C, at which it adds a link, has gone"),
        ({"added_links": [CIRCUIT]}, {"added_links": [CIRCUIT]}, "new link B ↔ C (link B-C)"),
        ({"added_nodes": [{"id": "D"}]}, {"added_nodes": [{"id": "4", "label": "d"}]}, "a node d"),
        ({"growth": [{"target": "C", "factor": 2}]}, NO_C, "C, at which it grows traffic"),
        (
            {"added_links": [CIRCUIT]},
            {"links": {link.id: {"igp_cost": 1} for link in NETWORK.links}},
            "give its IGP cost",
        ),
    ],
)
def test_a_conflict_says_what_has_changed(edits, since, why):
    (conflict,) = carried_edits(edits, NETWORK, edited(NETWORK, since)).conflicts
    assert why in conflict.text


def test_an_edit_follows_its_link_and_never_its_id():
    swapped = renumbered(NETWORK, {"AB": "AC", "AC": "AB"})
    carried = carried_edits(WIDER | {"removed_links": ["AC"]}, NETWORK, swapped)
    assert carried.edits == {"links": {"AC": {"capacity_mbps": 40}}, "removed_links": ["AB"]}

    taken = renumbered(edited(NETWORK, {"removed_links": ["AB"]}), {"AC": "AB"})
    lost = carried_edits(WIDER, NETWORK, taken)
    assert lost.conflicts and not lost.edits["links"].keys() & taken.link_index.keys()
    back = carried_edits(lost.edits, lost.made_for, NETWORK)
    assert (back.edits, back.conflicts) == (WIDER, [])


def test_a_member_brings_its_capacity_to_both_directions():
    def figures(topology):
        return [(link.capacity_mbps, link.members) for link in topology.links[:2]]

    as_it_is = {"members": 4, "capacity_mbps": 10}
    bundled = edited(NETWORK, {"links": {"AB": as_it_is, "BA": as_it_is}})
    assert figures(bundled) == [(10, 4)] * 2
    assert figures(edited(bundled, {"links": {"BA": {"members": 6}}})) == [(15, 6)] * 2
    assert figures(edited(bundled, WIDER)) == [(40, 4), (10, 4)]
    added = edited(NETWORK, {"added_links": [CIRCUIT | {"members": 2, "min_members": 2}]})
    assert (added.link("C-B").capacity_mbps, added.bundle_of("C-B")) == (5, (2, 2))
