import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operator_ui.models import FlowSet
from operator_ui.services.networks import create_topology
from tests.operator_ui.helpers import Api, run_queued_jobs
from tests.support import ring
from tests.support.openapi import check_documented


class CountedRing:
    """The stored ring, as its operator sees it."""

    def __init__(self, api, admin, topology):
        self.api, self.admin, self.topology = api, admin, topology
        self.route = f"topologies/{topology.pk}/counters/"

    def upload(self, text, status=200, name="counters.csv", **fields):
        body = {"file": SimpleUploadedFile(name, text.encode()), **fields}
        response = self.api.raw("post", self.route, body, format="multipart")
        assert response.status_code == status, response.content
        if status == 200:
            check_documented("post", self.route, status, response.json())
        return response.json()

    def add(self, scales, **fields):
        return self.upload(ring.counters_csv(scales), **fields)

    def estimated(self, scales, **fields):
        self.add(scales, **fields)
        return self.settled()

    def settled(self):
        run_queued_jobs()
        state = self.api.get(self.route)
        assert (state["job"]["status"], state["pending_sample_count"]) == ("succeeded", 0), state
        return state

    @property
    def flow_set(self):
        return FlowSet.objects.get(estimated_from__topology=self.topology)

    def scales(self):
        """The estimate's total traffic by the hour, as a multiple of the ring's."""
        series, total_mbps = self.flow_set.load_series(), sum(ring.demands_mbps().values())
        hours = (series.times_s % 86400 // 3600).astype(int).tolist()
        scales = (series.demands_mbps.sum(axis=1) / total_mbps).tolist()
        return pytest.approx(dict(zip(hours, scales, strict=True)), rel=0.02)

    def change(self, **edits):
        self.topology.refresh_from_db()
        given = {"topology": self.topology.pk, "version": self.topology.version}
        variant = self.api.post("variants/", name="Corrected", edits=edits, **given)
        self.admin.post(f"variants/{variant['id']}/promote/", revision=1, confirm=True)
        self.topology.refresh_from_db()

    def set_cost(self, circuit, cost):
        self.change(links={link: {"igp_cost": cost} for link in (circuit, circuit[::-1])})


@pytest.fixture
def counted(api, administrator):
    return CountedRing(api, Api(administrator), create_topology(ring.NETWORK, user=administrator))
