"""The tables of growth by router, and of ports by link."""

import pytest

from routing_engine import InputError
from routing_engine.formats.expansion import read_link_ports, read_router_growth
from tests.routing_engine.networks import network

TOPOLOGY = network(("A", "B", 10, 1), ("B", "A", 10, 1), ("B", "C", 10, 1))


@pytest.mark.parametrize(
    "table",
    [
        "node,growth\nA,0.25\nB,\nC,-0.1\n",
        "\ufeffRouter;Growth;Notes\r\na;25 %;new site\r\nC;-10%;\r\n",
        "router;growth\nA;0,25\nC;-10,0%\n",
        "# forecast\nrouter\tYearly growth\nA\t25%\nC\t-10%\n".encode("utf-16"),
    ],
)
def test_growth_is_read_as_people_write_it(table):
    wanted = [{"node": "A", "growth": 0.25}, {"node": "C", "growth": -0.1}]
    assert read_router_growth(table, TOPOLOGY, "growth.csv") == wanted


def test_a_row_of_ports_names_one_circuit_or_all_between_two_routers():
    table = "link,source,target,port_gbps,port_cost,circuit_cost\n,B,A,100G,,\n2r,,,,0,5000\n"
    assert read_link_ports(table, TOPOLOGY, "ports.csv") == [
        {"link": "0", "port_gbps": 100},
        {"link": "1", "port_gbps": 100},
        {"link": "2", "port_cost": 0, "circuit_cost": 5000},
    ]


@pytest.mark.parametrize(
    ("read", "table", "cause"),
    [
        (read_router_growth, "node,rate\nA,1\n", "columns node and growth"),
        (read_router_growth, "node,growth\n", "no rows"),
        (read_router_growth, "node,growth\nZ,0.1\n", "line 2: unknown node 'Z'"),
        (read_router_growth, "node,growth\nA,30\n", "line 2: write a growth of '30' as a percent"),
        (read_router_growth, "node,growth\nA,-100%\n", "line 2: .*above -100%"),
        (read_router_growth, "node,growth\nA,fast\n", "line 2: growth 'fast' is not a number"),
        (read_router_growth, "node,growth\nA,0.1\na,0.2\n", "line 3: 'a' has a row already"),
        (read_link_ports, "link,port_gbps,prize\n0,1,2\n", "the column 'prize' is not known"),
        (read_link_ports, 'link,price\n0,"1,200"\n', "line 2: '1,200' could be 1200 or 1.200"),
        (read_link_ports, "link;price\n0;1.200\n", "line 2: '1.200' could be 1.200 or 1200"),
        (read_link_ports, "link,port_gbps\n9,1\n", "line 2: there is no link '9'"),
        (read_link_ports, "link,port_gbps\n,1\n", "line 2: the link is missing"),
        (read_link_ports, "link,port_gbps\n0,0\n", "line 2: port gbps '0' is not in"),
        (read_link_ports, "link,port_cost\n0,1\n0r,2\n", "line 3: .* has a row already"),
        (read_link_ports, "source,target,port_cost\nA,C,1\n", "line 2: no link joins A and C"),
        (read_link_ports, "link,source,target,port_cost\n2,A,B,1\n", "'2' does not join A and B"),
        (read_link_ports, "source,target,circuit_cost\nA,B,1\n", "needs the id of its link"),
    ],
)
def test_a_fault_is_named_with_its_place(read, table, cause):
    with pytest.raises(InputError, match=f"table.csv.*{cause}"):
        read(table, TOPOLOGY, "table.csv")
