"""Which circuits the search for metrics changes together."""

from dataclasses import replace

from benchmarks.two_planes import two_plane_backbone, with_parallel_links
from routing_engine.goals.tune.circuits import Circuits
from routing_engine.goals.tune.terms import TuneSettings
from routing_engine.goals.tune.twins import mirror_twins, parallel_twins

PLANES = with_parallel_links(two_plane_backbone(8)[0])


def pairs(topology, find):
    circuits = Circuits(topology, TuneSettings())
    links = [topology.links[link] for link in circuits.links[:, 0]]
    return [(link, links[twin]) for link, twin in zip(links, find(circuits), strict=True)]


def test_a_parallel_twin_is_the_other_circuit_between_the_same_routers():
    other_half = {"/1": "/2", "/2": "/1"}
    for link, twin in pairs(PLANES, parallel_twins):
        assert twin.id == link.id[:-2] + other_half.get(link.id[-2:], link.id[-2:])


def test_a_mirror_joins_the_same_sites_in_the_other_plane():
    other_plane = str.maketrans("AB", "BA")
    found = pairs(PLANES, mirror_twins)
    long = [(x, twin) for x, twin in found if x.source[0] == x.target[0] and x.igp_cost > 10]
    assert len(long) > 20
    for link, twin in long:
        assert {twin.source, twin.target} == {
            end.translate(other_plane) for end in (link.source, link.target)
        }


def test_planes_with_unlike_metrics_have_no_mirrors():
    links = tuple(
        replace(link, igp_cost=link.igp_cost * 7)
        if link.source[0] == link.target[0] == "B"
        else link
        for link in PLANES.links
    )
    assert mirror_twins(Circuits(replace(PLANES, links=links), TuneSettings())) is None
