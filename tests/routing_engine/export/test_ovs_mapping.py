import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing_engine.errors import InputError
from routing_engine.export.ovs import check_mapping, default_mapping, export_rules, read_mapping
from tests.routing_engine.export.awkward_plan import awkward_plan

PLAN = awkward_plan()


def mapping_with(place, value):
    mapping = entry = default_mapping(PLAN.topology, PLAN.flows)
    *parents, name = place.split("/")
    for key in parents:
        entry = entry[key]
    entry[name] = value
    return mapping


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("format", "flowfront-plan", "not a mapping"),
        ("version", 2, "reads mapping version 1, not 2"),
        ("starved_flows", "keep", 'expected "drop" or "ignore"'),
        ("link", {}, "'link' is not one of"),
        ("nodes", [], "nodes: expected an object"),
        ("links/ab", 3, "links['ab']: expected an object with port"),
        ("links/ab", {}, "links['ab']: port is missing"),
        ("links/ab/port", True, "port should be from 1 to 65279, not True"),
        ("links/ab/port", "1,drop", "port should be from 1 to 65279"),
        ("links/ab2/port", 1, "links['ab2']: port 1 of node 'A' is already used by links['ab']"),
        ("nodes/h1/host_port", 1, "nodes['h1']: port 1 of node 'A' is already used"),
        ("nodes/B/switch", "../up", "nodes['B']: switch should be"),
        ("nodes/B/switch", "name\n", "nodes['B']: switch should be"),
        ("nodes/B/switch", "S3-ZURICH", "the name s3-zurich is already used by nodes['B']"),
        ("nodes/B/prefix", "10.9.0.1/24", "no host bits set"),
        ("nodes/B/prefix", "fe80::%a,drop/64", "prefix should be"),
        ("nodes/B/prefix", "10.0.0.0/8", "nodes['h3']: 10.0.8.0/24 overlaps 10.0.0.0/8"),
        ("nodes/B/prefix", "fd00::/64", "nodes['B'] sends to nodes['D']: one is IPv4"),
        ("nodes/B/host_mac", "02:00", "host_mac should be"),
        ("nodes/B/hostmac", None, "'hostmac' is not one of"),
        ("flows/split/dst_port", 65536, "flows['split']: dst_port should be from 1 to 65535"),
    ],
)
def test_a_fault_is_named_with_its_place(place, value, message):
    with pytest.raises(InputError) as refusal:
        check_mapping(mapping_with(place, value), PLAN.topology, PLAN.flows)
    assert message in str(refusal.value)


def test_faults_are_reported_together():
    with pytest.raises(InputError) as refusal:
        check_mapping(mapping_with("links", {}), PLAN.topology, PLAN.flows)
    assert len(refusal.value.problems) == 15


@given(
    st.sampled_from(["version", "starved_flows", "flows", "nodes/A", "nodes/h1/prefix"])
    | st.sampled_from(["nodes/A/switch", "nodes/A/host_mac", "links/ab/port", "flows/split"]),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
        lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
        max_leaves=4,
    ),
)
def test_any_json_value_is_exported_or_refused_cleanly(place, value):
    try:
        files = export_rules(PLAN, 0, mapping_with(place, value))
    except InputError as refusal:
        assert place.split("/")[0] in str(refusal)
    else:
        assert len(files) == 13


def test_a_mapping_serves_other_flows_on_the_same_network():
    general = default_mapping(PLAN.topology)
    specific = default_mapping(PLAN.topology, PLAN.flows)
    assert export_rules(PLAN, 0, general) == export_rules(PLAN, 0, specific)
    assert set(check_mapping(specific, PLAN.topology, PLAN.flows[2:3]).sites) == {"h1", "h3"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{\n"nodes": }', "line 2: not valid JSON"),
        (b'{"nodes": {"A": {}, "A": {}}}', "'A' appears twice"),
        (b'{"name": "Z\xfcrich"}', "save it as UTF-8"),
    ],
)
def test_an_unreadable_file_is_refused(tmp_path, content, message):
    (tmp_path / "map.json").write_bytes(content)
    with pytest.raises(InputError, match=f"map.json: .*{message}"):
        read_mapping(tmp_path / "map.json")
