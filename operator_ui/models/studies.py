"""Jobs that ask a question about one solution."""

from django.db import models

from operator_ui.models.jobs import Job
from operator_ui.models.runs import Run, Solution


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
