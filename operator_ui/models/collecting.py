"""Where a topology's counters are collected from, and how far that has come."""

from django.db import models

from operator_ui.models.accounts import Authored
from operator_ui.models.networks import Topology


class PrometheusSource(Authored):
    """Samples lie on multiples of `step_s`. Those up to `cursor_s` are stored, or gaps for good."""

    class Login(models.TextChoices):
        NONE = "none"
        BASIC = "basic"
        BEARER = "bearer"

    class Reading(models.TextChoices):
        OCTETS = "octets"
        BPS = "bps"

    topology = models.OneToOneField(Topology, models.CASCADE, related_name="prometheus")
    address = models.CharField(max_length=500)
    login = models.CharField(max_length=8, choices=Login)
    username = models.CharField(max_length=200, blank=True)
    sealed_secret = models.TextField(blank=True, editable=False)
    ca_certificate = models.TextField(blank=True)
    reading = models.CharField(max_length=8, choices=Reading)
    in_query = models.TextField(blank=True)
    out_query = models.TextField(blank=True)
    step_s = models.PositiveIntegerField()
    delay_s = models.PositiveIntegerField(help_text="How long a sample's scrapes may take.")
    backfill_days = models.FloatField()
    is_paused = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(
        default=0, help_text="Rises with each change, which ends a round that began before it."
    )

    cursor_s = models.BigIntegerField(default=0)
    last_sample_s = models.BigIntegerField(null=True)
    page_samples = models.PositiveIntegerField(default=0)
    is_behind = models.BooleanField(default=True)
    due_at = models.DateTimeField(null=True)
    last_success_at = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True)
    last_error_at = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0, help_text="Since the last success.")
    remark = models.TextField(blank=True, help_text="Why the last answer had nothing to store.")

    def __str__(self) -> str:
        return f"Prometheus of {self.topology}"
