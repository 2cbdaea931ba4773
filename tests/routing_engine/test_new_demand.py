import numpy as np
import pytest

from routing_engine.errors import InputError
from routing_engine.model.network import Flow
from routing_engine.model.series import Series
from routing_engine.whatif.new_demand import Growth, NewDemand
from tests.operator_ui.triangle import NETWORK

FLOWS = (Flow("1", "A", "B", 30, avoid=("C",)), Flow("2", "A", "C", 10), Flow("3", "C", "B", 0))


@pytest.mark.parametrize(
    ("growth", "expected"),
    [
        ([Growth("A", "B", factor=2)], [60, 10, 0]),
        ([Growth("A", factor=2), Growth(target="B", factor=1.5)], [90, 20, 0]),
        ([Growth("A", added_mbps=8)], [36, 12, 0]),
        ([Growth("C", added_mbps=8)], [30, 10, 8]),
        ([Growth("B", "A", added_mbps=8)], [30, 10, 0, 8]),
    ],
)
def test_growth_falls_on_the_flows_that_it_names(growth, expected):
    grown = NewDemand(growth=tuple(growth)).added_to(FLOWS)
    assert [flow.demand_mbps for flow in grown] == pytest.approx(expected)
    assert grown[0].avoid == ("C",)


def test_a_series_grows_in_every_sample_and_what_was_not_measured_stays_so():
    series = Series(FLOWS[:2], np.array([0, 300.0]), np.array([[20, 10], [40, np.nan]]))
    new = NewDemand((Flow("1", "B", "C", 5), Flow("", "B", "C", 6)), (Growth("A", added_mbps=8),))
    grown = new.added_to(series)
    np.testing.assert_allclose(grown.demands_mbps, [[26, 12, 5, 6], [46, np.nan, 5, 6]])
    assert len({flow.id for flow in grown.flows}) == 4
    assert series.demands_mbps[0].tolist() == [20, 10]


def test_growth_with_nothing_to_grow_is_never_passed_over():
    assert NewDemand(growth=(Growth("B", factor=2),)).labels(NETWORK, FLOWS) == [
        "Traffic from B: times 2, but there is no such traffic"
    ]
    with pytest.raises(InputError, match="No flow goes from B"):
        NewDemand(growth=(Growth("B", added_mbps=1),)).added_to(FLOWS)
