import pytest
import topohub

from routing_engine import library
from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions


@pytest.mark.slow
def test_every_network_imports_with_the_counts_that_topohub_states():
    entries = library.search()
    assert len(entries) > 600
    for entry in entries:
        topology = library.load(entry.name).topology
        assert (len(topology.nodes), len(topology.links)) == (entry.nodes, entry.links), entry
        assert topology.geographic != entry.name.startswith("gabriel/"), entry


def test_delay_comes_from_length_and_capacity_from_the_default():
    topology = library.load("abilene", ReadOptions(default_capacity_mbps=40)).topology
    lengths_km = [edge["dist"] for edge in topohub.get("topozoo/Abilene")["edges"]]
    assert [200 * link.delay_ms for link in topology.links[::2]] == pytest.approx(lengths_km)
    assert {(link.capacity_mbps, link.capacity_assumed) for link in topology.links} == {(40, True)}


def test_search_needs_every_word_in_any_case():
    assert [entry.name for entry in library.search("2012 GEANT zoo")] == ["topozoo/Geant2012"]


@pytest.mark.parametrize("name", ["sndlib/polska", "topozoo/../sndlib/polska", ""])
def test_nothing_outside_the_listed_collections_can_be_loaded(name):
    with pytest.raises(InputError, match="no network named"):
        library.load(name)


def test_a_slip_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean topozoo/Abilene"):
        library.load("Abiline")
