"""Named edits of a topology."""

from django.db import models

from operator_ui.models.accounts import Authored
from operator_ui.models.networks import NAME_LENGTH, Topology


class Variant(Authored):
    """Its network is the topology's, at `version`, with `edits`. Once promoted it is history."""

    topology = models.ForeignKey(Topology, models.CASCADE, related_name="variants")
    name = models.CharField(max_length=NAME_LENGTH)
    edits = models.JSONField()
    differences = models.JSONField()
    version = models.PositiveIntegerField(help_text="The topology's, when this was last saved.")
    revision = models.PositiveIntegerField(default=1, help_text="Rises with each save.")
    updated_by = models.CharField(max_length=150)
    updated_at = models.DateTimeField(auto_now=True)
    promoted_by = models.CharField(max_length=150, blank=True)
    promoted_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def demand_scale(self) -> float:
        return self.edits.get("demand_scale", 1.0)

    @property
    def stale(self) -> bool:
        """Whether the topology has a newer version than the one that this was made for."""
        return self.promoted_at is None and self.version != self.topology.version
