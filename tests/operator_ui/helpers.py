from rest_framework.test import APIClient

from operator_ui.jobs.tasks import run_job
from operator_ui.models import Job
from tests.support.openapi import check_documented


def run_queued_jobs():
    """Do a worker's part in this process."""
    for job in Job.objects.filter(status="queued").order_by("pk"):
        run_job(job.pk)


class Api:
    """A logged-in client whose calls return the JSON of the expected answer."""

    def __init__(self, user=None):
        self.client = APIClient()
        if user:
            self.client.force_login(user)

    def raw(self, method, route, data=None, **options):
        return getattr(self.client, method)(f"/api/v1/{route}", data, **options)

    def call(self, method, route, data=None, status=None):
        response = self.raw(method, route, data)
        expected = (status,) if status else (200, 201, 204)
        assert response.status_code in expected, response.content
        if response.content and response.status_code < 300:
            check_documented(method, route, response.status_code, response.json())
        return response.json() if response.content else None

    def get(self, route, **query):
        return self.call("get", route, query)

    def post(self, route, **body):
        return self.call("post", route, body)

    def refusal(self, method, route, data=None, status=400):
        return self.call(method, route, data, status)["detail"]

    def finish(self, route, **body):
        """Launch a job and see it succeed."""
        job = self.post(route, **body)
        run_queued_jobs()
        state = self.get(f"jobs/{job['id']}/")
        assert state["status"] == "succeeded", state
        return job

    def fail(self, route, **body):
        """Launch a job and see it fail."""
        job = self.post(route, **body)
        run_queued_jobs()
        state = self.get(f"jobs/{job['id']}/")
        assert state["status"] == "failed", state
        return state


def hours_from_a_to_b(api, topology, rates_mbps):
    """The id of a new series with a sample an hour, from midnight on Monday 2026-01-05."""
    samples = [
        {
            "time": f"2026-01-05T{hour:02}:00Z",
            "flows": [{"source": "A", "target": "B", "demand_mbps": mbps}],
        }
        for hour, mbps in enumerate(rates_mbps)
    ]
    return api.post("flow-sets/", topology=topology.pk, samples=samples)["id"]
