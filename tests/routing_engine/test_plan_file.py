import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine import choice
from routing_engine.errors import InputError
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import (
    plan_from_record,
    plan_to_json,
    plan_to_record,
    read_plan,
)
from tests.routing_engine.networks import cases

VERSION_1 = """{
  "format": "flowfront-plan", "version": 1, "settings": {"algorithm": "hybrid", "ack_ratio": 0},
  "links": [{"id": "up", "source": "X", "target": "Y", "capacity_mbps": 90, "delay_ms": 1,
             "reverse": null}],
  "flows": [{"id": "a", "source": "X", "target": "Y", "demand_mbps": 90, "protocol": "tcp",
             "paths": [["up"]]}],
  "solutions": [{"throughput_mbps": 10, "delay_ms": 1, "rates_mbps": [[10]]},
                {"throughput_mbps": 70, "delay_ms": 2, "rates_mbps": [[70]]},
                {"throughput_mbps": 90, "delay_ms": 9, "rates_mbps": [[90]]}]
}"""


@settings(max_examples=10)
@given(cases())
def test_a_plan_reads_back_the_same(case):
    plan = solve(*case, SolveSettings("lp"))
    again = plan_from_record(json.loads(plan_to_json(plan)))
    assert (again.topology, again.flows, again.paths) == (plan.topology, plan.flows, plan.paths)
    assert plan_to_record(again) == plan_to_record(plan)


def test_choosing_a_point():
    plan = plan_from_record(json.loads(VERSION_1))
    names = ("lowest-delay", "knee", "max-throughput", "1")
    assert [choice.select(plan, name) for name in names] == [0, 1, 2, 1]
    assert choice.at_least_throughput(plan, 11) == 1
    assert choice.at_most_delay(plan, 8) == 1
    with pytest.raises(InputError, match="the most is 90"):
        choice.at_least_throughput(plan, 91)
    with pytest.raises(InputError, match="the least is 1 ms"):
        choice.at_most_delay(plan, 0.5)
    with pytest.raises(InputError, match="index from 0 to 2"):
        choice.select(plan, "3")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 8', "reads plan versions 1 to 7, not 8"),
        ('"capacity_mbps": 90', '"capacity_mbps": -1', r"links\[0\]: capacity_mbps"),
        ('"reverse": null', '"reverse": "up"', "does not lead back"),
        ('[["up"]]', '[["down"]]', "flow a, path 0: unknown link 'down'"),
        ('[["up"]]', '[["up", "up"]]', "do not lead from X to Y"),
        ("[[70]]", "[[70, 1]]", r"solutions\[1\]: rates_mbps"),
        ("[[70]]", "[[NaN]]", "non-finite"),
        ("[[90]]}]", "[[90]]", "line 10: not valid JSON"),
    ],
)
def test_a_damaged_plan_is_refused_with_the_place(tmp_path, old, new, message):
    path = tmp_path / "plan.json"
    path.write_text(VERSION_1.replace(old, new))
    with pytest.raises(InputError, match=f"plan.json.*{message}"):
        read_plan(path)


@settings(max_examples=200)
@given(st.data(), st.sampled_from([None, True, -1, 1e400, "x", [], [[]], {}, [{}], [None]]))
def test_any_wrong_value_is_read_or_refused_but_never_crashes(data, wrong):
    record = holder = json.loads(VERSION_1)
    while True:
        key = data.draw(
            st.sampled_from(list(holder if type(holder) is dict else range(len(holder))))
        )
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 3)) == 0:
            break
        holder = holder[key]
    holder[key] = wrong
    try:
        plan = plan_from_record(record)
    except InputError as refusal:
        assert refusal.problems
    else:
        assert len(plan.solutions[0].rates_mbps) == sum(map(len, plan.paths))
