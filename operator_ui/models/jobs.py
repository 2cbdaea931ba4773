"""The state of background work. Only operator_ui.jobs.state changes it."""

from datetime import timedelta

from django.conf import settings
from django.db import models
from django.db.models.expressions import Combinable
from django.db.models.functions import Now

from operator_ui.models.accounts import Authored
from operator_ui.models.blobs import Blob


def seconds_ago(seconds: float) -> Combinable:
    """By the database's clock, the only one that all hosts share."""
    return Now() - timedelta(seconds=seconds)


class Queue(models.TextChoices):
    SHORT = "short"
    LONG = "long"


class Job(Authored):
    class Kind(models.TextChoices):
        SOLVE = "solve"
        REFINE = "refine"
        REPLAN = "replan"
        SIMULATION = "simulation"
        WHAT_IF = "what_if"
        FAILURE_SWEEP = "failure_sweep"
        UPGRADES = "upgrades"
        ASSESSMENT = "assessment"
        UPLOAD = "upload"
        FOLLOW = "follow"
        ESTIMATE = "estimate"

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (Status.QUEUED, Status.RUNNING)
    PROMISING = (*ACTIVE, Status.SUCCEEDED)

    kind = models.CharField(max_length=16, choices=Kind)
    parameters = models.JSONField(default=dict)
    queue = models.CharField(max_length=8, choices=Queue)
    waits_for = models.ForeignKey("self", models.SET_NULL, null=True, related_name="followers")
    is_routine = models.BooleanField(
        default=False, db_default=False, help_text="Nobody asked for it, so lists leave it out."
    )

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    revision = models.PositiveIntegerField(default=0, help_text="Rises with each visible change.")
    attempt = models.PositiveIntegerField(default=0, help_text="Only the latest may write.")
    lost_attempts = models.PositiveIntegerField(default=0)
    cancel_requested = models.BooleanField(default=False)
    worker = models.CharField(max_length=300, blank=True)
    dispatched_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    stage = models.TextField(default="Waiting for a worker")
    fraction = models.FloatField(default=0)
    seconds_left = models.FloatField(null=True)
    progress = models.JSONField(default=dict)

    error = models.TextField(blank=True)
    error_details = models.JSONField(default=dict)
    evaluator_revision = models.PositiveIntegerField(
        default=0, db_default=0, help_text="The result of another is never given as a new answer."
    )
    summary = models.JSONField(default=dict)
    result = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")

    class Meta(Authored.Meta):
        constraints = [
            models.CheckConstraint(
                name="succeeded_job_has_result",
                condition=~models.Q(status="succeeded", result=None),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    @property
    def has_result(self) -> bool:
        return self.result_id is not None


class WorkerSlot(models.Model):
    """A worker process, which runs one job at a time and reports here while it lives."""

    name = models.CharField(max_length=300, primary_key=True)
    queue = models.CharField(max_length=8, choices=Queue)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def alive(cls) -> models.QuerySet["WorkerSlot"]:
        return cls.objects.filter(seen_at__gte=seconds_ago(settings.HEARTBEAT_TIMEOUT_S))

    @classmethod
    def counts(cls) -> dict[str, int]:
        queues = list(cls.alive().values_list("queue", flat=True))
        return {queue: queues.count(queue) for queue in Queue.values}

    @classmethod
    def every_queue_served(cls) -> bool:
        return all(cls.counts().values())
