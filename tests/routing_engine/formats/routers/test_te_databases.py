"""Junos's exported TED, and FRR's TE and BGP-LS JSON: what only these forms have."""

import json
import re

import pytest

from tests.routing_engine.formats.helpers import demands, flows, network, problems, warned, zipped
from tests.routing_engine.formats.routers import printing
from tests.routing_engine.formats.routers.printing import Routed, routed_network
from tests.routing_engine.formats.routers.test_databases import ends
from tests.routing_engine.formats.routers.test_dialects import as_described, as_read, tally
from tests.support import ted_text

# Three routers in a line, and five with parallel links and LANs.
LINE = Routed(3, routed_network(1, 3).subnets[:2])
MESH = routed_network(2, 5)


def is_network(imported, routed):
    unprinted = {"sid", "lan_sid"}
    found, described = as_read(imported.topology), as_described(routed)
    return tally(found, unprinted) == tally(described, unprinted)


def read_json(document, **options):
    return network(json.dumps(document), **options)


def doubted(imported, text):
    return any(each.startswith("Check: ") and text in each for each in imported.warnings)


def junos(*nodes):
    """Each is its number and then its lines."""
    lines = [f"TED database: {len(nodes)} ISIS nodes {len(nodes)} INET nodes 0 INET6 nodes"]
    for number, *body in nodes:
        count = sum("To: " in line for line in "\n".join(body).splitlines())
        lines += [f"NodeID: r{number}.00(192.0.2.{number})"]
        lines += [f"  Type: Rtr, Age: 5 secs, LinkIn: {count}, LinkOut: {count}", *body]
    return "\n".join(lines) + "\nme@r1> \n"


def to(number, metric=10, local="0.0.0.0"):
    heading = f"    To: r{number}.00(192.0.2.{number}), Local: {local}, Remote: 0.0.0.0"
    return f"{heading}\n      Metric: {metric}"


def pair(*blocks):
    """Two routers, each with a link under each block of a protocol, a metric and an address."""

    def body(far):
        return [f"  Protocol: {protocol}\n{to(far, *link)}" for protocol, *link in blocks]

    return junos((1, *body(2)), (2, *body(1)))


def costs(imported):
    return [cost for _, _, cost in ends(imported)]


def test_an_exports_number_is_not_its_level():
    text = ted_text.junos_exported_ted(MESH, "Exported ISIS-L1(2)")
    assert is_network(network(text, area="level-1"), MESH)
    assert "there is no area" in problems(network, text, area="level-2")[0]


@pytest.mark.parametrize("protocol", ["Exported OSPF", "Exported ISIS-L1"])
def test_two_exports_are_two_areas(protocol):
    text = pair((f"{protocol}(3)", 30), (f"{protocol}(4)", 40))
    assert "--area" in problems(network, text)[0]
    assert costs(network(text, area="4")) == [40, 40]


@pytest.mark.parametrize(
    "blocks",
    [
        [("IS-IS(2)", 10), ("Exported ISIS-L2(4)", 10)],
        [("Exported OSPF(2)", 10), ("OSPF(0.0.0.0)", 10)],
        [("Exported ISIS-L2(2)", 50), ("Exported ISIS-L1(4)", 10)],
        [("Exported ISIS-L2(2), MI: 0, MT: 0", 10), ("Exported ISIS-L2(2), MI: 0, MT: 2", 50)],
        [("Exported ISIS-L2(2), MI: 0, MT: 2", 10), ("Exported ISIS-L2(2), MI: 0, MT: 3", 50)],
        [("IS-IS(2)", 50, "2001:db8::1"), ("IS-IS(2)", 10)],
        [("Exported BGP(6)", 50), ("Exported ISIS-L2(2)", 10)],
    ],
)
def test_a_circuit_that_is_listed_twice_counts_once(blocks):
    assert costs(network(pair(*blocks))) == [10, 10]


def test_a_prefixs_metric_is_not_the_last_links():
    prefixes = "   Prefixes:\n     192.0.2.0/31\n      Metric: 77"
    protocol = "  Protocol: Exported ISIS-L2(2)"
    text = junos((1, protocol, to(2), prefixes), (2, protocol, to(1), prefixes))
    assert costs(network(text)) == [10, 10]


def test_the_brief_form_is_passed_over_or_else_refused():
    brief = (
        "TED database: 2 ISIS nodes 2 INET nodes\nID    Type Age(s) LnkIn LnkOut Protocol\n"
        "r1.00(192.0.2.1) Rtr 5 1 1 IS-IS(2)\n    To: r2.00(192.0.2.2)\n"
    )
    whole = pair(("IS-IS(2)", 10))
    assert costs(network(brief + whole)) == costs(network(whole + brief)) == [10, 10]
    assert "line 2: this form has no metrics" in problems(network, brief)[0]


def test_a_copy_beside_the_igps_own_database_can_be_chosen():
    files = zipped({"a": printing.frr_isis(MESH), "b": ted_text.frr_isis_json(LINE)})
    assert "IS-IS FRR TED level-2 (3 routers)" in problems(network, files)[0]
    chosen = network(files, area="TED")
    assert chosen.format == "FRR TED" and is_network(chosen, LINE)


def test_two_outputs_are_one_database_only_if_they_agree():
    line, mesh = ted_text.frr_isis_json(LINE), ted_text.frr_isis_json(MESH)
    assert is_network(network(f"r1# show\n{line}\nr2# show\n{line}\n"), LINE)
    assert "--area" in problems(network, f"{line}\n{mesh}")[0]
    assert is_network(network(f"{line}\n{mesh}", area="output 2"), MESH)


def test_flows_name_a_router_by_its_system_id_and_a_shared_hostname_merges_none():
    document = ted_text.frr_ted(LINE)
    document["ted"]["vertices"][1]["name"] = "r3"
    text = json.dumps(document)
    assert list(network(text).topology.node_index) == ["r1", "0000.0000.0002", "0000.0000.0003"]
    table = "source,target,demand_mbps\n0000.0000.0001,10.255.0.2,1\n"
    assert demands(flows(table, on=text)) == [("r1", "0000.0000.0002", 1)]


def test_circuits_under_one_summary_are_no_lan():
    document = ted_text.frr_ted(LINE)
    for subnet in document["ted"]["subnets"]:
        subnet["subnet-id"] = subnet["subnet-id"].replace("/24", "/16")
    assert is_network(read_json(document), LINE)


def test_levels_are_chosen_between_unless_frr_has_mixed_them():
    document = ted_text.frr_ted(LINE)
    edges = document["ted"]["edges"]
    for edge in edges:
        if edge["local-vertex-id"] == 1:
            edge["origin"] = "ISIS_L1"
    mixed = read_json(document)
    assert is_network(mixed, LINE) and doubted(mixed, "both levels")
    for edge in edges:
        is_first = {edge["local-vertex-id"], edge["remote-vertex-id"]} == {1, 2}
        edge["origin"] = "ISIS_L1" if is_first else "ISIS_L2"
    assert "--area" in problems(read_json, document)[0]


def test_ospf_costs_are_doubted_unless_one_shows_that_they_are_whole():
    document = ted_text.frr_ted(LINE, "OSPFv2")
    assert doubted(read_json(document), "only below 256")
    document["ted"]["edges"][0]["metric"] = 256
    assert not doubted(read_json(document), "only below 256")


@pytest.mark.parametrize(
    ("change", "attributes", "doubt"),
    [
        ({"metric": 0}, {}, "No IGP metric is shown for 1 link"),
        ({"remote-vertex-id": None}, {}, "1 port whose far end is not shown"),
        ({}, {"max-link-bandwidth": 1_250_000}, "counts as no bandwidth"),
        ({}, {"srlgs": []}, "the first of each link's risk groups"),
    ],
)
def test_what_frr_has_lost_is_doubted(change, attributes, doubt):
    document = ted_text.frr_ted(LINE, "OSPFv2")
    assert not warned(read_json(document), doubt)
    document["ted"]["edges"][0] |= change
    document["ted"]["edges"][0]["edge-attributes"] |= attributes
    assert doubted(read_json(document), doubt)


@pytest.mark.parametrize(
    ("protocol_id", "descriptors", "area"),
    [
        (1, {}, "level-1"),
        (2, {"identifier": 7}, "instance 7"),
        (2, {"asn": 64500}, "64500"),
        (3, {"ospfAreaId": "0.0.0.5"}, "5"),
    ],
)
def test_bgp_ls_keeps_areas_instances_and_ases_apart(protocol_id, descriptors, area):
    document = ted_text.bgp_ls(MESH)
    document["routes"] |= ted_text.bgp_ls(LINE, protocol_id, **descriptors)["routes"]
    assert "--area" in problems(read_json, document)[0]
    assert is_network(read_json(document, area=area), LINE)


def test_bgp_ls_gives_risk_groups_and_a_delay_without_its_flag():
    document = ted_text.bgp_ls(LINE)
    for paths in document["routes"].values():
        paths[-1]["linkStateAttrs"] |= {"srlgs": [{"srlg": 71}], "delay": 2**31 + 1500}
    links = read_json(document).topology.links
    assert {(link.risk_groups, link.delay_ms) for link in links} == {(("IGP SRLG 71",), 1.5)}


TED, BGP = ted_text.frr_isis_json(LINE), ted_text.bgp_ls_isis_json(LINE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TED[:900], r"net, line \d+: the JSON is cut short"),
        ('{"ted": {}}', "has no links"),
        (TED.replace('"edgesCount": 8', '"edgesCount": 9'), "of its 9 edges only 8"),
        (TED.replace('"metric": 777', '"metric": -1'), r"edges\[1\]\.metric"),
        (TED.replace('"10.0.2.1"', '"10.0.2.256"'), "Expected an address.*-address"),
        (BGP.replace('"protocolId": 2', '"protocolId": 7'), "none of its routes is from IS-IS"),
        (BGP.replace("igpRouterId", "id"), r"net \(\[V\].*no igpRouterId"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_a_refusal_names_the_place_and_the_cause(text, cause):
    assert re.search(cause, problems(network, text)[0])
