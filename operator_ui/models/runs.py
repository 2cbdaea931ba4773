"""Runs of a solver, the solutions they found, and approvals of those."""

import io
from typing import Any

import numpy as np
from django.db import models

from operator_ui.models.accounts import Authored, User
from operator_ui.models.blobs import Blob
from operator_ui.models.jobs import Job
from operator_ui.models.networks import NAME_LENGTH, FlowSet, Topology
from routing_engine.goals import GOALS, goal_named
from routing_engine.goals.goal import Goal
from routing_engine.model.basis import BasisLabels
from routing_engine.model.plan import DEFAULT_GOAL, Floats, is_baseline
from routing_engine.model.scenario import ELEMENT_FIELDS

_OF_A_REMEDY = ("assessment", "outage", "window")


class Batch(Authored):
    name = models.CharField(max_length=NAME_LENGTH)

    class Meta(Authored.Meta):
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return self.name


class Run(Job):
    """A job that yields a plan. `network` and `flows` are its inputs as they were at launch.

    Its result holds the plan's settings, report and landmarks.
    """

    job_ptr = models.OneToOneField(
        Job, models.CASCADE, parent_link=True, primary_key=True, related_name="as_run"
    )
    name = models.CharField(max_length=NAME_LENGTH)
    topology = models.ForeignKey(Topology, models.CASCADE, related_name="runs")
    flow_set = models.ForeignKey(FlowSet, models.CASCADE, related_name="runs")
    batch = models.ForeignKey(Batch, models.SET_NULL, null=True, related_name="runs")
    parent_solution = models.ForeignKey(
        "Solution", models.SET_NULL, null=True, related_name="derived_runs"
    )
    goal = models.CharField(max_length=32, default=DEFAULT_GOAL, db_default=DEFAULT_GOAL)
    settings = models.JSONField()
    basis = models.JSONField(
        default=dict, db_default={}, help_text="The fields of the engine's BasisLabels."
    )
    network = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    flows = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    series = models.ForeignKey(
        Blob, models.PROTECT, null=True, related_name="+", help_text="If it plans for every sample."
    )
    flow_count = models.PositiveIntegerField()
    total_demand_mbps = models.FloatField()
    paths = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")
    utilisation = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.name

    @property
    def labels(self) -> BasisLabels:
        return BasisLabels.from_record(self.basis)

    @property
    def left_out(self) -> dict[str, Any]:
        """A replan's failures, scale and rules, or a remedy's case: what it passes on."""
        names = (*ELEMENT_FIELDS, "removed_links", "demand_scale", "inherited", *_OF_A_REMEDY)
        return {name: self.parameters[name] for name in names if name in self.parameters}

    @property
    def is_remedy(self) -> bool:
        """Whether it plans for one assessment's case alone."""
        return "assessment" in self.parameters

    @property
    def from_policies(self) -> bool:
        """Whether its front counts changes to the policies in place."""
        goal, is_planned = (
            GOALS.get(self.goal),
            self.kind == Job.Kind.SOLVE and not self.is_baseline,
        )
        return bool(goal and goal.from_policies and is_planned and self.basis.get("policies"))

    @property
    def front_goal(self) -> Goal:
        """Its goal, with the axes and the words of its own front."""
        goal = goal_named(self.goal)
        return goal.from_policies if goal.from_policies and self.from_policies else goal

    @property
    def is_baseline(self) -> bool:
        return is_baseline(self.settings["algorithm"])


class Solution(models.Model):
    """The columns hold what any routing has. `gap` is on the y axis of its run's goal."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="solutions")
    index = models.PositiveIntegerField()
    throughput_mbps = models.FloatField()
    delay_ms = models.FloatField()
    delay_bound_ms = models.FloatField(null=True)
    gap = models.FloatField(null=True)
    churn_mbps = models.FloatField(null=True)
    starved_flows = models.PositiveIntegerField()
    split_flows = models.PositiveIntegerField()
    max_utilisation = models.FloatField()
    figures = models.JSONField(
        default=dict, db_default={}, help_text="Whatever else the goal measures or bounds."
    )
    routing = models.CharField(max_length=16, default="paths", db_default="paths")
    policed = models.BooleanField(default=False, db_default=False)
    edits = models.JSONField(default=dict, db_default={})
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    notes = models.TextField(max_length=10_000, blank=True)
    annotated_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    annotated_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-run_id", "index"]
        constraints = [
            models.UniqueConstraint(name="one_result_per_run", fields=["run", "index"]),
        ]

    def __str__(self) -> str:
        return self.name or f"{self.run.name}, solution {self.index}"


class Allocation(models.Model):
    """A solution's arrays, apart from its figures so that a front can be listed without them."""

    solution = models.OneToOneField(Solution, models.CASCADE, primary_key=True)
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"Allocation of solution {self.pk}"

    @staticmethod
    def pack(**arrays: np.ndarray) -> bytes:
        buffer = io.BytesIO()
        np.savez_compressed(buffer, allow_pickle=False, **arrays)
        return buffer.getvalue()

    def array(self, name: str) -> Floats:
        with np.load(io.BytesIO(self.packed), allow_pickle=False) as arrays:
            return arrays[name]


class Approval(models.Model):
    topology = models.ForeignKey(Topology, models.CASCADE, related_name="approvals")
    solution = models.ForeignKey(Solution, models.CASCADE, related_name="approvals")
    by = models.CharField(max_length=150)
    at = models.DateTimeField(auto_now_add=True)
    withdrawn_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_approved_solution_per_topology",
                fields=["topology"],
                condition=models.Q(withdrawn_at=None),
            )
        ]

    def __str__(self) -> str:
        return f"Approval of solution {self.solution_id} by {self.by}"
