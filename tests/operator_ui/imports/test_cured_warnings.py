"""A stored warning goes with its cause, and no sooner."""

import pytest

from operator_ui.models import FlowSet, Topology
from tests.operator_ui.api.test_routers import admin, imported, upload
from tests.operator_ui.helpers import hours_from_a_to_b
from tests.operator_ui.imports.test_admin_pages import file
from tests.routing_engine.formats.test_filling import BARE

__all__ = ["admin"]

NO_SPEEDS = "source,target\nA,B\nB,C\n"
SPEEDS = "source,target,capacity_mbps\nA,B,100000\nB,C,100000\n"
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
A ( 1 1 )
B ( 2 2 )
C ( 3 1 )
)
LINKS (
one ( A B ) 0 0 0 0 ( 40 1 )
two ( B C ) 0 0 0 0 ( 40 1 )
)
"""


def said(words, model=Topology):
    return [warning for warning in model.objects.get().warnings if words in warning]


def make_current(admin, **edits):
    topology = Topology.objects.get()
    given = {"topology": topology.pk, "version": topology.version, "name": "Mended"}
    variant = admin.post("variants/", edits=edits, **given)
    admin.post(f"variants/{variant['id']}/promote/", revision=1, confirm=True)


def state_capacities(admin, links):
    make_current(admin, links={link.id: {"capacity_mbps": 100_000} for link in links})


def upload_flows(api, text):
    given = {"file": file(text), "topology": Topology.objects.get().pk}
    return api.raw("post", "flow-sets/upload/", given, format="multipart").json()


@pytest.mark.parametrize("text", [NO_SPEEDS, SNDLIB, BARE], ids=["table", "SNDlib", "IS-IS"])
def test_capacities_that_are_edited_are_counted_until_none_is_assumed(admin, text):
    imported(admin, text)
    links = Topology.objects.get().load().links
    assert said("no capacity")[0].startswith(f"{len(links)} of {len(links)} links")
    state_capacities(admin, links[1:])
    assert [warning[:5] for warning in said("no capacity")] == ["1 of "]
    state_capacities(admin, links[:1])
    assert not said("no capacity") and not said("bandwidth")
    assert said("delay")


@pytest.mark.parametrize("text", [NO_SPEEDS, SNDLIB], ids=["table", "SNDlib"])
def test_a_table_cures_and_a_file_that_lacks_its_values_says_so(admin, text):
    versions = f"{imported(admin, text)}versions/"
    upload(admin, versions, links=SPEEDS + "A,Z,1\n")
    assert not said("no capacity") and said("Left out 1 row")
    upload(admin, versions, links=SPEEDS)
    assert not said("Left out")
    assert not upload(admin, versions, file=text)["changed"]
    assert said("no capacity") == [
        "The file gives no capacity for 4 links, so the earlier one is kept."
    ]
    upload(admin, versions, links=SPEEDS.removesuffix("B,C,100000\n"))
    assert said("no capacity")
    upload(admin, versions, links=SPEEDS)
    assert not said("no capacity")


def test_a_default_delay_is_still_called_one_after_an_edit(admin):
    imported(admin, NO_SPEEDS, default_delay_ms=7.1234567)
    state_capacities(admin, Topology.objects.get().load().links)
    assert said("delay") == [
        "4 of 4 links: no delay or distance given, so the default of 7.12346 ms."
    ]


def test_tables_of_sids_cure_nothing_that_they_leave_out(admin):
    route = imported(admin, NO_SPEEDS)
    table = "source,target,capacity_mbps,adjacency_sid\nA,B,5,15001\nB,C,5,15002\n"
    assert upload(admin, f"{route}sids/", links=table)["version"] == 2
    assert said("4 of 4 links: no capacity")


def test_a_doubt_stays_with_the_values_that_it_is_about(admin):
    versions = imported(admin, "source,target,capacity\nA,B,4e7\n") + "versions/"
    upload(admin, versions, file=NO_SPEEDS)
    assert said("Capacities reach 40 Tbps")
    make_current(admin, links={Topology.objects.get().load().links[0].id: {"delay_ms": 3}})
    assert said("Capacities reach 40 Tbps")
    state_capacities(admin, Topology.objects.get().load().links)
    assert not said("Capacities reach")


def test_an_unread_column_is_doubted_though_earlier_capacities_stand_in(admin):
    versions = f"{imported(admin, SPEEDS)}versions/"
    graph = 'graph [ node [ id "A" ] node [ id "B" ] edge [ source "A" target "B" Kapazitaet 4 ] ]'
    upload(admin, versions, file=graph)
    make_current(admin, links={Topology.objects.get().load().links[0].id: {"delay_ms": 3}})
    assert said("is read as the capacity")
    upload(admin, versions, links=SPEEDS)
    assert not said("is read as the capacity")


def test_the_warnings_of_flows_follow_the_network_and_their_own_edits(api, admin):
    route = imported(admin, NO_SPEEDS + "X,Y\n")
    flows = "id,source,target,demand_mbps,max_delay_ms\nbig,A,B,2e5,\nfar,A,X,1,\nidle,B,A,0,0\n"
    edit = f"flow-sets/{upload_flows(api, flows)['id']}/flows/"
    kinds = ["times the capacity", "unreachable", "a demand of 0", "A delay of 0 ms"]

    def left():
        return [words for words in kinds if said(words, FlowSet)]

    assert left() == kinds and said("disconnected")
    upload(admin, f"{route}versions/", links=SPEEDS)
    assert left() == kinds[1:]
    joining = {"source": "C", "target": "X", "capacity_mbps": 10, "delay_ms": 1}
    make_current(admin, added_links=[joining])
    assert left() == kinds[2:] and not said("disconnected")
    api.call("patch", edit, {"changes": {"idle": {"demand_mbps": 1}}})
    assert left() == kinds[3:]
    api.call("patch", edit, {"changes": {"idle": {"max_delay_ms": None}}})
    assert left() == []


def test_a_spike_is_doubted_until_the_links_could_have_carried_it(api, admin, triangle):
    hours_from_a_to_b(api, triangle, [2, 1, 900, 1, 2])
    make_current(admin, links={"AB": {"capacity_mbps": 20}})
    assert len(said("More than its routers' links can carry", FlowSet)) == 1
    state_capacities(admin, triangle.load().links)
    assert not said("More than", FlowSet)
