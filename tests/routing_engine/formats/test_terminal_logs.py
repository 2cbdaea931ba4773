"""Files out of a terminal's log, and files that only look like one."""

import json

import pytest

from tests.routing_engine.formats import saving
from tests.routing_engine.formats.helpers import (
    ABC,
    FLOWS,
    LINKS,
    demands,
    flows,
    network,
    over_time,
    problems,
    times,
)
from tests.routing_engine.formats.routers.test_databases import ISIS, OSPF

GRAPH = {"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": "A", "target": "B", "bw": 7}]}
SERIES = "time,source,target,mbps\n2026-03-01 10:00:00,A,B,1\n2026-03-01 11:00:00,A,B,2\n"
STAMPS = ["[14:05:01] ", "14:05:01.123: ", "Mar  4 14:05:01 ", "2026-03-04T14:05:01.1234567Z "]


@pytest.mark.parametrize("save", saving.OF_ANY_TEXT)
@pytest.mark.parametrize(
    "text", [LINKS, json.dumps(GRAPH, indent=1), ISIS, OSPF["router"]], ids=range(4)
)
def test_a_network_is_the_same_however_it_was_saved(text, save):
    assert network(save(text)).topology == network(text).topology


@pytest.mark.parametrize("save", [*saving.OF_ANY_TEXT, *saving.OF_TABLES])
def test_a_series_keeps_its_own_times(save):
    found = flows(save(SERIES), ABC)
    assert times(found) == ["2026-03-01T10:00:00Z", "2026-03-01T11:00:00Z"]
    assert over_time(found) == {"A>B": [1, 2]}


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_a_zone_in_a_heading_may_be_in_any_case(case):
    found = flows(SERIES.replace("time", case("Time (America/New_York)")), ABC)
    assert times(found) == ["2026-03-01T15:00:00Z", "2026-03-01T16:00:00Z"]


@pytest.mark.parametrize("stamp", STAMPS)
def test_times_before_the_lines_need_no_prompt(stamp):
    log = "".join(stamp + line for line in FLOWS.splitlines(keepends=True))
    assert demands(flows(log)) == [("Malmö", "Köln", 1200.5), ("Köln", "Århus", 80)]


@pytest.mark.parametrize(
    "text",
    [
        "time source target mbps\n2026-03-01T10:00:00 A B 1\n2026-03-01T11:00:00 A B 2\n",
        "time , source , target , mbps\n2026-03-01 10:00:00 , A , B , 1\n"
        "2026-03-01 11:00:00 , A , B , 2\n",
    ],
)
def test_a_first_column_of_times_is_no_logs(text):
    assert over_time(flows(text, ABC)) == {"A>B": [1, 2]}


@pytest.mark.parametrize("prompt", ["PS C:\\Users\\noc> ", "[noc@jump ~]$ ", "noc@mac ~ % ", "$ "])
def test_a_prompt_may_follow_the_output_on_its_last_line(prompt):
    log = f"Last login: Wed Mar  4\n{prompt}curl -s api\n{json.dumps(GRAPH)}{prompt}"
    assert network(log).topology.links[0].capacity_mbps == 7


def test_an_output_may_be_copied_from_a_ticket_with_its_fence():
    assert network(f"```json\n{json.dumps(GRAPH)}\n```\n").topology.links[0].capacity_mbps == 7


def test_a_fault_is_at_the_logs_own_line():
    log = saving.log_with_bare_times(FLOWS.replace("80", "-80"))
    assert problems(flows, log)[0].startswith("flows, line 4:")


def test_a_row_that_looks_like_a_prompt_stays():
    imported = network("from,to,capacity\nr1#show,<r2>,5\n")
    assert [node.name for node in imported.topology.nodes] == ["r1#show", "<r2>"]
