"""Jobs that ask a question about one solution."""

from django.db import models

from operator_ui.models.blobs import Blob
from operator_ui.models.jobs import Job
from operator_ui.models.networks import FlowSet, Topology
from operator_ui.models.runs import Run, Solution
from routing_engine.model.basis import BasisLabels


class Simulation(Job):
    """It names its solution by index, because an OSPF twin is queued before its run has ended."""

    job_ptr = models.OneToOneField(
        Job, models.CASCADE, parent_link=True, primary_key=True, related_name="as_simulation"
    )
    run = models.ForeignKey(Run, models.CASCADE, related_name="simulations")
    solution_index = models.PositiveIntegerField()
    baseline = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")


class Analysis(Job):
    """A what-if, a failure sweep or a ranking of upgrades."""

    job_ptr = models.OneToOneField(
        Job, models.CASCADE, parent_link=True, primary_key=True, related_name="as_analysis"
    )
    solution = models.ForeignKey(Solution, models.CASCADE, related_name="analyses")
    risk_groups = models.JSONField(default=dict, help_text="The topology's, at launch.")

    class Meta:
        verbose_name_plural = "analyses"


class FollowedSeries(Job):
    """A replan for each sample in turn. `network`, `flows` and `series` are as at launch."""

    job_ptr = models.OneToOneField(
        Job, models.CASCADE, parent_link=True, primary_key=True, related_name="as_followed_series"
    )
    solution = models.ForeignKey(Solution, models.CASCADE, related_name="followed_series")
    topology = models.ForeignKey(Topology, models.CASCADE, related_name="followed_series")
    flow_set = models.ForeignKey(FlowSet, models.CASCADE, related_name="followed_series")
    basis = models.JSONField(help_text="The fields of the engine's BasisLabels.")
    network = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    flows = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    series = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    class Meta:
        verbose_name_plural = "followed series"

    @property
    def labels(self) -> BasisLabels:
        return BasisLabels.from_record(self.basis)
