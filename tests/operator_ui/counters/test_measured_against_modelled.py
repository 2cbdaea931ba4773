"""The ring's true traffic, on a model whose metric is right or wrong."""

import pytest

from operator_ui.services.counters import agreement
from tests.support import ring

LONG_WAY = {"AB": 25}


def true_traffic(counted, scales):
    def flows(scale):
        demands = ring.demands_mbps(scale).items()
        return [{"source": a, "target": b, "demand_mbps": mbps} for (a, b), mbps in demands]

    samples = [{"time": ring.time_of(h), "flows": flows(s)} for h, s in scales.items() if h != -1]
    traffic = {"samples": samples} if samples else {"flows": flows(scales[-1])}
    flow_set = counted.api.post("flow-sets/", topology=counted.topology.pk, **traffic)
    return f"flow-sets/{flow_set['id']}/agreement/"


def test_a_wrong_metric_shows_on_the_links_that_it_moves(counted):
    route = true_traffic(counted, {0: 1, 1: 3})
    assert "no counters" in counted.api.refusal("get", route, status=409)
    counted.upload(ring.counters_csv({0: 1, 1: 3}, costs=LONG_WAY))
    found = counted.api.get(route)
    measured, modelled = ring.loads_mbps(2, costs=LONG_WAY), ring.loads_mbps(2)
    differences = {x["links"][0]: x["difference_mbps"] for x in found["ports"] if x["disagrees"]}
    assert differences == pytest.approx({x: modelled[x] - measured[x] for x in measured})
    assert "AB" in found["hints"][0]["links"]

    over_time = counted.api.get(f"{route}port/", source="A", target="B", link="AB")
    assert over_time["measured_mbps"] == [measured["AB"] / 2, measured["AB"] * 3 / 2]
    assert over_time["modelled_mbps"] == [modelled["AB"] / 2, modelled["AB"] * 3 / 2]
    assert counted.api.get(f"{route}port/", target="A")["modelled_mbps"] == [50, 150]
    counted.api.refusal("get", f"{route}port/", {"source": "A", "target": "C"})

    counted.set_cost("AB", 25)
    assert counted.api.get(route)["disagreeing"] == 0


def test_only_the_latest_shared_samples_are_compared(counted, monkeypatch):
    monkeypatch.setattr(agreement, "MOST_SAMPLES", 2)
    route = true_traffic(counted, {0: 1, 1: 1, 2: 1, 3: 1, 7: 1})
    counted.add({1: 2, 2: 1, 3: 1, 4: 9, 5: 9, 9: 9})

    def span(**query):
        found = counted.api.get(route, **query)
        names = ("samples", "first_time", "has_earlier", "has_later", "disagreeing")
        return [found[name] for name in names]

    assert span() == [2, ring.time_of(2), True, False, 0]
    assert span(until_time=ring.time_of(1)) == [1, ring.time_of(1), False, True, 20]
    counted.api.refusal("get", route, {"until_time": ring.time_of(0)})


@pytest.mark.parametrize(
    ("traffic", "counters", "words"),
    [
        ({-1: 3}, {0: 1, 1: 3, 2: 2}, "single matrix"),
        ({0: 1, 1: 3, 2: 2}, {None: 3}, "have no time"),
        ({0: 3, 1: 1}, {8: 1, 9: 3}, "no time in common"),
    ],
)
def test_with_no_shared_time_the_busiest_are_compared(counted, traffic, counters, words):
    counted.add(counters)
    found = counted.api.get(true_traffic(counted, traffic))
    assert (found["samples"], found["disagreeing"]) == (1, 0)
    assert words in found["compared"]
