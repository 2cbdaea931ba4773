"""Tables as inventories, monitoring systems, pandas and people write them."""

import gzip
from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions, limits
from routing_engine.formats.described_tables import describe_tables
from routing_engine.formats.parsing.speeds import label_speed_mbps
from tests.routing_engine.formats.helpers import (
    ABC,
    demands,
    flows,
    network,
    problems,
    warned,
    workbook,
    zipped,
)

TRIO = "source,target,capacity_mbps,delay_ms\nOak,Elm,9000,1\nElm,Fir,9000,1\n"


def circuits(imported):
    links = imported.topology.links
    return [
        (x.source, x.target, None if x.capacity_assumed else x.capacity_mbps) for x in links[::2]
    ]


@pytest.mark.parametrize(
    "text",
    [
        "CID,Termination A,Termination Z,Port Speed (Kbps)\nx1,Oak,Elm,40000000\n",
        "Site A,Device A,Termination A,Site B,Device B,Termination B,Speed\n"
        "X,Oak,e1,Y,Elm,e2,40G\n",
        "local_host,local_port,remote_system_name,remote_port,if_speed\nOak,1,Elm,2,40G\n",
        "Hostname,Local Interface,Neighbor,Neighbor Interface,BW (Gbit/s)\nOak,a,Elm,b,40\n",
        "srcRouter,dstRouter,maxBandwidthGbps\nOak,Elm,40\n",
        "A-End Node;Z-End Node;Committed Rate [Gbps]\nOak;Elm;40\n",
        "Source Name,Target Name,Link Capacity Gbps\nOak,Elm,40\n",
        "Device 1,Device 2,Line Rate\nOak,Elm,40GBASE-SR4\n",
        "Local,,Remote,,Capacity\nDevice,Port,Device,Port,Gbps\nOak,1,Elm,2,40\n",
        "Side A,Side A,Side Z,Side Z,\nPort,Node,Port,Node,Speed\n1,Oak,2,Elm,4 x 10G\n",
        "from,to,capacity,capacity unit\nOak,Elm,40,Gbps\n",
        "from,to,delay,unit,speed,unit\nOak,Elm,900,us,40,Gbit/s\n",
        "from,to,bandwidth,\nOak,Elm,40,Gbps\n",
        "Capacities in Gbit/s\nfrom,to,capacity\nOak,Elm,40\n",
        "from,to,bandwidth_gbps,peak traffic (Gbps)\nOak,Elm,40,12\n",
        "from,to,capacity_gbps,load\nOak,Elm,40,12\n",
        "| from | to | speed |\n|:---|---|---:|\n| Oak | Elm | 40G |\n",
        " from | to  | speed\n------+-----+------\n Oak  | Elm | 40G\n(1 row)\n",
        "+---+---+---+\n| from | to  | speed |\n+---+---+---+\n| Oak  | Elm | 40G   |\n",
        "Local Device   Remote Device   Speed\n============   =============   =====\n"
        "Oak            Elm             40 Gbps\n",
        "from\t\tto\t\tspeed\nOak\tElm\t40G\n",
        "from\tto\tspeed\nOak\t\tElm\t\t40G\n",
        "from to speed\n  Oak \t Elm\t40G\n",
        "from,to,speed\nOak,Elm,QSFP+ (40GE)\n",
        "from,to,speed\nOak,Elm,40G LR4 (4x10G)\n",
        "\x1b[1mfrom,to,speed\x1b[0m\n\x1b[32mOak\x1b[0m,Elm,40G\n",
        "Local Site\tRemote Site\tSpeed\nOak\tElm\te1/1 40G\n",
    ],
)
def test_a_link_however_its_table_is_laid_out(text):
    assert circuits(network(text)) == [("Oak", "Elm", 40_000)]


def test_an_empty_cell_between_tabs_stays_one_where_the_figures_fit():
    text = "from\tto\tcapacity_mbps\tdelay_ms\nOakhampton\tElm\t5000\t2\nOak\tElm\t\t3\n"
    assert circuits(imported := network(text))[1] == ("Oak", "Elm", None)
    assert imported.topology.links[2].delay_ms == 3


def test_a_first_row_is_not_taken_for_more_header():
    assert circuits(network("source,target,,\nA,B,,\nB,C,,\n")) == [
        ("A", "B", None),
        ("B", "C", None),
    ]


@pytest.mark.parametrize(
    ("heading", "cell", "delay_ms"),
    [
        ("Latency (RTT, ms)", "8", 4),
        ("Round-trip latency (ms)", "8", 4),
        ("two-way delay (ms)", "8", 4),
        ("delay (2-way) ms", "8", 4),
        ("avg_rtt_us", "8000", 4),
        ("delay (one-way) [ms]", "8", 8),
        ("Min Latency µs", "8000", 8),
        ("Fibre length (km)", "800", 4),
    ],
)
def test_round_trips_are_halved_and_one_way_delays_are_not(heading, cell, delay_ms):
    assert network(f'from,to,"{heading}"\nA,B,{cell}\n').topology.links[0].delay_ms == delay_ms


@pytest.mark.parametrize(
    ("heading", "cell"), [("Cost ($/month)", "900"), ("cost_eur", "900"), ("Cost", "€900")]
)
def test_money_is_no_igp_cost(heading, cell):
    assert network(f"from,to,{heading}\nA,B,{cell}\n").topology.links[0].igp_cost is None


@pytest.mark.parametrize(
    ("heading", "cell", "mbps"),
    [
        ("bps", "8e6", 8),
        ("Bps", "1e6", 8),
        ("bytes_per_second", "1e6", 8),
        ("Traffic (MB per sec)", "1", 8),
        ("p95 Mbps", "8", 8),
        ("Traffic (GB/hour)", "3.6", 8),
        ("Value", "1 MiB/s", 8.388608),
        ("Value", "1 Kib/s", 0.001024),
    ],
)
def test_a_demand_in_any_unit(heading, cell, mbps):
    assert demands(flows(f"src,dst,{heading}\nOak,Elm,{cell}\n", TRIO)) == [
        ("Oak", "Elm", pytest.approx(mbps))
    ]


@pytest.mark.parametrize("heading", ["bytes", "Octets", "Traffic (MBytes)", "volume_GB", "bits"])
def test_a_total_is_no_rate_until_its_period_is_given(heading):
    text = f"src,dst,{heading}\nOak,Elm,3e8\n"
    assert "is a total, and not a rate" in problems(flows, text, TRIO, demand_unit="Mbps")[0]
    assert demands(flows(text, TRIO, columns=(f"{heading}=demand:bytes/5min",)))[0][
        2
    ] == pytest.approx(8)


@pytest.mark.parametrize(
    "text",
    [
        "Peak, Gbit/s\nsrc,dst,demand\nOak,Elm,2\n",
        "src,dst,demand,unit\nOak,Elm,2,Gbps\n",
        "time,src,dst,demand,unit\n2026-01-01,Oak,Elm,2,Gbps\n",
        "traffic_gbps,Oak,Elm\nOak,0,2\nElm,0,0\n",
        "In Gb/s\ntime,Oak -> Elm\n2026-01-01,2\n",
        "META (\n unit = GBITPERSEC\n)\nDEMANDS (\n d ( Oak Elm ) 1 2 UNLIMITED\n)\n",
    ],
)
def test_a_stated_unit_wins_over_the_option(text):
    assert demands(flows(text, TRIO, demand_unit="kbps")) == [("Oak", "Elm", 2000)]


@pytest.mark.parametrize(
    ("label", "mbps"),
    [
        ("STM-64x4", 39_813.12),
        ("4x1 Gbps + 2x STM-1", 4311.04),
        ("100G x 2", 200_000),
        ("10GE (x3)", 30_000),
        ("100GBASE-LR4", 100_000),
        ("1000BASE-T", 1000),
        ("e1/1 100G", 100_000),
        ("Te0/0/0/1 - xe-0/0/2 10G", 10_000),
        ("ge-0/0/1", 1000),
        ("e1/1", None),
        ("E1", 2.048),
        ("1+1 protected 10G", 10_000),
        ("155/622 Mbps", 155),
    ],
)
def test_a_speed_in_words(label, mbps):
    assert label_speed_mbps(label) == pytest.approx(mbps)


@pytest.mark.parametrize(
    "text",
    [
        "src,Elm,Fir\nOak,5.0,NaN\nElm,,7.0\n",
        "dst,Elm,Fir\nsrc,,\nOak,5.0,\nElm,,7.0\n",
        ",demand,demand\ndst,Elm,Fir\nsrc,,\nOak,5.0,\nElm,,7.0\n",
        "src,Elm,Fir,All\nElm,,7.0,7.0\nOak,5.0,,5.0\nAll,5.0,7.0,12.0\n",
        ",src,Oak,Elm,Fir\n0,Oak,0,5,0\n1,Elm,0,0,7\n2,Fir,0,0,0\n",
        "Region,Node,Fir,Oak,Elm,Remark\nWest,Oak,0,X,5,old\nEast,Elm,7,0,X,\nEast,Fir,X,0,0,\n",
        "Mbps,Region,Oak,Elm,Fir\nOak,West,0,5,0\nElm,East,0,0,7\nFir,East,0,0,0\n",
        "To \\ From,Oak,Elm,Fir\nOak,0,0,0\nElm,5,0,0\nFir,0,7,0\n",
        "dst,Oak,Elm\nElm,5,\nFir,,7\n",
        "From/To,Oak,Elm,Fir,Total out\nOak,-,5,0,5\nElm,0,-,7,7\nFir,0,0,-,0\nTotal in,0,5,7,12\n",
        "Oak,Elm,Fir\n0,5,0\n0,0,7\n0,0,0\n",
        "src,Oak,Elm,Fir\nOak,,5,\nElm,,,7\n",
    ],
)
def test_a_pivot_table(text):
    assert sorted(demands(flows(text, TRIO))) == [("Elm", "Fir", 7), ("Oak", "Elm", 5)]


def test_a_matrix_of_nodes_whose_names_read_like_the_ends_of_a_link():
    on = "source,target\nPoP A,PoP B\n"
    assert demands(flows(",PoP A,PoP B\nPoP A,0,1\nPoP B,0,0\n", on)) == [("PoP A", "PoP B", 1)]


def test_a_bare_matrix_counts_numbered_nodes_upwards_and_doubts_any_other_order():
    assert demands(flows("0,4,0\n0,0,0\n0,0,0\n", "source,target\n10,1\n1,2\n")) == [("1", "2", 4)]
    assert warned(flows("0,4,0\n0,0,0\n0,0,0\n", TRIO), "Check: The matrix has no headings")


def test_a_matrix_of_something_else_is_not_traffic():
    assert "not of traffic" in problems(flows, "RTT (ms),Oak,Elm\nOak,0,2\nElm,2,0\n", TRIO)[0]


@pytest.mark.parametrize("top", ["GB", "TB/month", "Traffic (TBytes)\n"])
def test_a_matrix_of_totals_is_refused_until_its_period_is_given(top):
    body = ",Oak,Elm\nOak,0,3.6\nElm,0,0\n"
    assert "is a total, and not a rate" in problems(flows, top + body, TRIO)[0]
    assert demands(flows("(GB/h)" + body, TRIO)) == [("Oak", "Elm", pytest.approx(8))]


def test_a_column_of_a_matrix_that_is_no_node_is_refused_as_that():
    found = problems(flows, ",Oak,Elm,Racks\nOak,0,1,4\nElm,0,0,2\n", TRIO)
    assert all("unknown node 'Racks'" in problem for problem in found)


@pytest.mark.parametrize("speed", ["10G (5G)", "10G (half)", "10G shared"])
def test_a_speed_with_a_remark_that_may_change_it_is_refused(speed):
    assert speed in problems(network, f"from,to,speed\nA,B,{speed}\n")[0]


@pytest.mark.parametrize(
    "nodes",
    [
        "id,lat,lon\nA,33.9° S,151.2 E\nB,21.3N,157.9W\n",
        'id,At\nA,"-33.9, 151.2"\nB,"21.3,-157.9"\n',
    ],
)
def test_coordinates_as_maps_give_them(nodes):
    placed = network("from,to\nA,B\n", nodes).topology.nodes
    assert [(node.y, node.x) for node in placed] == [(-33.9, 151.2), (21.3, -157.9)]


def test_a_list_that_lacks_an_end_is_not_taken_for_a_matrix():
    (refusal,) = problems(flows, "target,demand_mbps\nOak,12\nElm,80\nFir,7\n", TRIO)
    assert "line 1: not a known format, nor a table of flows" in refusal


def test_a_list_of_devices_is_named_by_device_and_not_by_site():
    nodes = (
        "Site,Device Name,Status,lat,lng\nX,Oak,up,1.5,2.5\nX,Elm,up,3.5,4.5\nY,Fir,up,5.5,6.5\n"
    )
    assert list(network(TRIO, nodes).topology.node_index) == ["Oak", "Elm", "Fir"]


def test_a_column_of_directions_is_followed():
    text = "Source,Target,Type\nA,B,Directed\nB,C,Undirected\n"
    assert len(network(text).topology.links) == 3


@pytest.mark.parametrize(
    ("source", "target", "links"),
    [("none", "none", ["a>b", "b>a"]), ("none", "standard", ["a>b"]), ("delta", "none", ["b>a"])],
)
def test_a_yed_line_goes_the_way_of_its_arrows(source, target, links):
    graphml = (
        '<graphml xmlns:y="y"><graph edgedefault="directed"><node id="a"/><node id="b"/>'
        f'<edge source="a" target="b"><data><y:E><y:Arrows source="{source}" target="{target}"/>'
        "</y:E></data></edge></graph></graphml>"
    )
    arrows = " ".join(
        f'{end}Arrow "{x}"' for end, x in (("source", source), ("target", target)) if x != "none"
    )
    gml = (
        'Creator "yFiles"\ngraph [ directed 1 node [ id "a" ] node [ id "b" ] '
        f'edge [ source "a" target "b" graphics [ {arrows} ] ] ]'
    )
    for text in (graphml, gml):
        assert [f"{x.source}>{x.target}" for x in network(text).topology.links] == links


def test_packed_files():
    plain, traffic = network(ABC).topology, "source,target,demand_mbps\nA,C,4\n"
    assert network(gzip.compress(ABC.encode())).topology == plain
    assert network(zipped({"export/net.csv": ABC})).topology == plain
    assert demands(flows(gzip.compress(traffic.encode()), ABC)) == [("A", "C", 4)]
    whole = network(
        zipped({"a.csv": ABC, "b.csv": traffic, "nodes.csv": "id,label\nA,Oak\nB,\nC,\n"})
    )
    assert (whole.topology.node("A").name, demands(whole)) == ("Oak", [("A", "C", 4)])
    assert "damaged or cut short" in problems(network, gzip.compress(ABC.encode())[:-9])[0]


def test_a_gzip_is_not_unpacked_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    assert "unpacked: larger than the limit" in problems(network, gzip.compress(bytes(2**21)))[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,latitude,longitude\nA,1,2\nB,3,4\n\n" + ABC, "several tables"),
        (ABC + "\nsource,target,demand\nA,B,1\n", "several tables"),
        ('<network name="x"><layer/><node id="1"/></network>', "Net2Plan"),
        (b"x" * 257 + b"ustar\0", "a tar archive"),
        ("from,to,Port Speed,Commit Rate\nA,B,1,2\n", "--column 'Commit Rate=ignore'"),
    ],
)
def test_a_refusal_names_the_real_cause(content, cause):
    assert cause in problems(network, content)[0]


@pytest.mark.parametrize(
    ("names", "encoding", "is_hinted"),
    [
        ("Białystok,Łódź", "cp1250", True),
        ("Тверь,Пермь", "cp1251", True),
        ("Πάτρα,Λάρισα", "cp1253", True),
        ("Тверь,Пермь", "koi8-r", False),
        ("חיפה,ירושלים", "cp1255", False),
        ("北京,上海", "gbk", False),
        ("東京,大阪", "cp932", False),
        ("서울,부산", "euc-kr", False),
    ],
)
def test_a_code_page_hint_is_right_or_absent(names, encoding, is_hinted):
    (refusal,) = problems(network, f"source,target\n{names}\n".encode(encoding))
    assert refusal.partition("which may be ")[2] == (encoding if is_hinted else "")


CELLS = (
    *("", "", "-", "x", "NaN", "0", "5", "1,5", "1e999", "10G", "Gbps", "ms", "#3", "2026-01-01"),
    *(
        "Oak",
        "Elm",
        "Fir",
        "All",
        "Total",
        "source",
        "target",
        "src",
        "To \\ From",
        "A end",
        "Z end",
    ),
    *("Router", "capacity", "demand", "unit", "time", "coords", "site", "name", "cost", "(", '"'),
)


@settings(max_examples=300)
@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=5), min_size=1, max_size=6),
    st.sampled_from([",", "\t", " ", "   ", None]),
    st.sampled_from([(), ("#1=source", "#2=target"), ("Oak=time", "Elm=demand:Gbps")]),
)
def test_any_grid_is_read_or_refused_and_can_be_described(grid, delimiter, columns):
    content = "\n".join(map(delimiter.join, grid)).encode() if delimiter else workbook(One=grid)
    for read in (network, partial(flows, on=TRIO), partial(network, TRIO)):
        with suppress(InputError):
            assert read(content, columns=columns).format
    for table in describe_tables(content, "grid", "flows", ReadOptions(columns=columns)):
        assert all(column.name for column in table.columns)
