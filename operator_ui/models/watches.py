"""Which traffic a topology's risk is followed on, and the assessments that follow it."""

from django.db import models

from operator_ui.models.assessments import Assessment
from operator_ui.models.networks import FlowSet, Topology
from routing_engine.evaluation.result import DEFAULT_THRESHOLD


class Watch(models.Model):
    """A topology with no row has the defaults. No `flow_set` means the one that gets samples."""

    topology = models.OneToOneField(Topology, models.CASCADE, primary_key=True, related_name="+")
    enabled = models.BooleanField(default=True)
    flow_set = models.ForeignKey(FlowSet, models.SET_NULL, null=True, related_name="+")
    threshold = models.FloatField(default=DEFAULT_THRESHOLD)

    class Meta:
        verbose_name_plural = "watches"

    def __str__(self) -> str:
        return f"Watch on {self.topology}"


class Reading(models.Model):
    """A routine assessment of the latest week of the watched traffic, or of the week before.

    `inputs` has the digests and settings that it answers. Its job fills in `plans`, and `figures`
    follow once that has succeeded. One that `is_superseded` goes after `kept_until`.
    """

    assessment = models.OneToOneField(Assessment, models.CASCADE, primary_key=True)
    is_week_before = models.BooleanField(default=False)
    inputs = models.JSONField()
    plans = models.JSONField(default=list)
    figures = models.JSONField(null=True)
    is_superseded = models.BooleanField(default=False, db_index=True)
    kept_until = models.DateTimeField()

    def __str__(self) -> str:
        return f"Reading {self.pk}"
