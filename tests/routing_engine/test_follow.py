"""Following a series: each step against a single replan, a new solve and OSPF by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine.choice import select
from routing_engine.errors import InfeasibleGuaranteeError
from routing_engine.model.series import Series, iso_time
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.support.progress import Monitor
from routing_engine.whatif.follow import Carried, follow
from routing_engine.whatif.replan import replan
from tests.routing_engine.exact_routes import new_routes
from tests.routing_engine.networks import TRIANGLE, cases, udp

LP = SolveSettings("lp")


def series_of(flows, *samples):
    return Series(tuple(flows), 900.0 * np.arange(len(samples)), np.array(samples, float))


@settings(max_examples=6)
@given(case=cases(), seed=st.integers(0, 2**32), limit=st.sampled_from([None, 0, 1]))
def test_each_step_is_what_a_single_replan_recommends(case, seed, limit):
    (topology, flows), rng = case, np.random.default_rng(seed)
    flows = tuple(replace(flow, priority=int(rng.integers(2))) for flow in flows)
    factors = rng.choice([0, 0.3, 1, 2, 3], (3, len(flows)))
    series = series_of(flows, *factors * [flow.demand_mbps for flow in flows])
    plan = afresh = solve(topology, flows, LP)
    followed, index = follow(plan, 0, topology, series, max_new_routes=limit), 0
    for sample, time_s in zip(followed.samples, series.times_s, strict=True):
        matrix, _ = series.matrix(iso_time(time_s))
        plan = replan(plan, index, topology, matrix, max_new_routes=limit)
        chosen = plan.solutions[index := select(plan, "recommended")]
        figures = chosen.throughput_mbps, chosen.delay_ms, chosen.figures["new_routes"]
        assert sample.replanned == Carried(*figures)
        before, afresh = afresh, solve(topology, matrix, LP)
        (fresh,) = afresh.solutions
        count = new_routes(before, 0, afresh, fresh)
        assert sample.afresh == Carried(fresh.throughput_mbps, fresh.delay_ms, count)


def test_the_plans_classes_and_rules_carry_on_and_ospf_knows_neither():
    voice, bulk = udp("voice", "A", "B", 1, priority=1, avoid=("C",)), udp("bulk", "A", "B", 1)
    plan = solve(TRIANGLE, (voice, replace(bulk, max_delay_ms=2)), LP)
    measured = series_of((udp("voice", "A", "B", 0), bulk), (4, 4), (20, 20))
    followed = follow(plan, 0, TRIANGLE, measured, max_new_routes=5)
    assert [sample.most_mbps for sample in followed.samples] == pytest.approx([8, 10])
    assert [sample.ospf for sample in followed.samples] == [Carried(8, 1, 0), Carried(10, 1, 0)]
    new = replan(plan, 0, TRIANGLE, measured)
    assert new.rates_by_flow(new.solutions[-1]) == [
        [pytest.approx(10)],
        [pytest.approx(0, abs=1e-6)],
    ]


def test_shares_count_from_the_most_and_traffic_with_no_path_is_a_caution():
    flows = (udp("f", "A", "B", 5), udp("barred", "A", "C", 1, max_delay_ms=1))
    plan = solve(TRIANGLE, flows, LP)
    series = series_of(flows, (5, 1), (20, 3))
    record = follow(plan, 0, TRIANGLE, series, max_new_routes=0).to_record()
    assert record["mean_share_of_most"] == pytest.approx(0.75)
    assert record["worst_share_of_most"] == pytest.approx(0.5)
    assert record["cautions"][0].startswith("Up to 3 Mbps has no path")
    with pytest.raises(InfeasibleGuaranteeError, match="At 1970-01-01 00:15 UTC: With at most 0"):
        follow(plan, 0, TRIANGLE, series, max_new_routes=0, min_share=0.9)


def test_asked_to_stop_it_keeps_the_samples_done():
    flows, reports = (udp("f", "A", "B", 5),), []
    monitor = Monitor(reports.append, should_stop=lambda: len(reports) > 2)
    followed = follow(
        solve(TRIANGLE, flows, LP), 0, TRIANGLE, series_of(flows, *[[5]] * 9), monitor
    )
    assert (len(followed.samples), followed.cancelled) == (2, True)
