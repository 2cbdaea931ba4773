"""A watched series on the triangle, whose links have 10 Mbps."""

from datetime import UTC, datetime, timedelta

from operator_ui.models import Job
from operator_ui.services.watching.review import review_watches
from tests.operator_ui.helpers import run_queued_jobs


def sample(hours_ago, mbps, now):
    flows = [{"source": "A", "target": "B", "demand_mbps": mbps}]
    return {"time": (now - timedelta(hours=hours_ago)).isoformat(), "flows": flows}


class Feed:
    """Traffic from A to B, by how many hours ago. The latest is appended, as a controller would."""

    def __init__(self, api, topology, mbps_by_hours_ago):
        self.api, self.topology = api, topology
        self.now = datetime.now(UTC).replace(microsecond=0)
        *earlier, latest = sorted(mbps_by_hours_ago.items(), reverse=True)
        samples = [sample(*each, self.now) for each in earlier]
        self.id = api.post("flow-sets/", topology=topology.pk, samples=samples)["id"]
        self.append(*latest)

    def append(self, hours_ago, mbps):
        self.api.post(f"flow-sets/{self.id}/samples/", samples=[sample(hours_ago, mbps, self.now)])

    def set(self, **setting):
        return self.api.call("patch", f"topologies/{self.topology.pk}/watch/", setting)

    @property
    def risk(self):
        return next(x for x in self.api.get("risks/") if x["topology"] == self.topology.pk)

    @property
    def verdict(self):
        risk = self.risk
        return risk["safety"], [each["cause"] for each in risk["outdated"]]


def settle():
    """Do the beat's and the workers' parts, until nothing is due."""
    for _ in range(8):
        # One that has been overtaken is cancelled by one review, and replaced by the next.
        review_watches()
        review_watches()
        if not Job.objects.filter(status="queued").exists():
            return
        run_queued_jobs()
    raise AssertionError("The watch goes on launching jobs.")
