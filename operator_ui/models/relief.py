"""Every remedy for one assessment, at one threshold."""

from django.db import models

from operator_ui.models.accounts import Authored
from operator_ui.models.assessments import Assessment
from operator_ui.models.jobs import Job
from operator_ui.models.runs import Run
from routing_engine.support.wording import percent


class Relief(Authored):
    """With no `port_gbps`, a port is as fast as its circuit, or as a member of its bundle."""

    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="reliefs")
    threshold = models.FloatField()
    port_gbps = models.FloatField(null=True)
    port_cost = models.FloatField(null=True)

    class Meta(Authored.Meta):
        constraints = [
            models.UniqueConstraint(
                name="one_relief_per_threshold", fields=["assessment", "threshold"]
            )
        ]

    def __str__(self) -> str:
        return f"Relief of {self.assessment.topology} to {percent(self.threshold)}"


class Remedy(models.Model):
    """A run, or the `refusal` of one. As it succeeds it leaves its `choice` of a solution, and
    launches the `assessment` of that, from which every load that is shown comes.
    """

    class Approach(models.TextChoices):
        METRICS = "metrics"
        POLICIES = "policies"
        BOTH = "both", "Metrics, then policies"
        PORTS = "ports"

    relief = models.ForeignKey(Relief, models.CASCADE, related_name="remedies")
    approach = models.CharField(max_length=16, choices=Approach)
    refusal = models.TextField(blank=True)
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    choice = models.JSONField(null=True)
    assessment = models.ForeignKey(Assessment, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name_plural = "remedies"
        constraints = [
            models.UniqueConstraint(name="one_remedy_per_approach", fields=["relief", "approach"])
        ]

    def __str__(self) -> str:
        return self.get_approach_display()

    @property
    def job(self) -> Job | None:
        """The one that it has come to. None if it was refused, or that has been deleted."""
        return self.assessment if self.choice else self.run
