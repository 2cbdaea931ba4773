from datetime import UTC, datetime

import pytest
from django.utils import timezone

from operator_ui.models import PrometheusSource
from operator_ui.services import counters
from operator_ui.services.collecting.rounds import collect_due
from routing_engine.model.counters import Port
from tests.operator_ui.helpers import Api
from tests.support.mock_prometheus import NOON_S, mock_prometheus, steady


class Collecting:
    """The triangle's administrator, with the clock and the beat in hand."""

    def __init__(self, topology):
        self.api, self.topology = None, topology
        self.route = f"topologies/{topology.pk}/collection/"
        self.now_s = NOON_S

    def save(self, address, **settings):
        return self.api.call("put", self.route, {"address": address, **settings})

    def preview(self, address, **settings):
        return self.api.post(f"{self.route}preview/", address=address, **settings)

    def tick(self, after_s=0):
        self.now_s += after_s
        collect_due()
        return self.api.get(self.route)["status"]

    def stored(self):
        counter_set = counters.counter_set_of(self.topology)
        return counter_set and counters.read(counter_set)

    def rates(self, source="A", target="B"):
        """By seconds from noon."""
        if not (found := self.stored()):
            return {}
        rates_mbps = found.rates_mbps[:, found.columns[Port(source, target)]]
        return dict(zip((found.times_s - NOON_S).tolist(), rates_mbps.tolist(), strict=True))

    @property
    def source(self):
        return PrometheusSource.objects.get()


@pytest.fixture
def collecting(administrator, triangle, monkeypatch):
    collecting = Collecting(triangle)
    monkeypatch.setattr(timezone, "now", lambda: datetime.fromtimestamp(collecting.now_s, UTC))
    collecting.api = Api(administrator)
    return collecting


@pytest.fixture
def mock():
    with mock_prometheus(steady) as server:
        yield server
