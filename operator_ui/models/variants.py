"""Named edits of a topology."""

from django.db import models

from operator_ui.models.accounts import Authored
from operator_ui.models.networks import NAME_LENGTH, Topology
from routing_engine.model.records import Record
from routing_engine.whatif.new_demand import DEMAND_EDITS


class Variant(Authored):
    """Its network is the topology's, at `version`, with `edits`. Once promoted it is history."""

    topology = models.ForeignKey(Topology, models.CASCADE, related_name="variants")
    name = models.CharField(max_length=NAME_LENGTH)
    edits = models.JSONField()
    differences = models.JSONField()
    version = models.PositiveIntegerField(help_text="The topology's last that its edits hold for.")
    conflicts = models.JSONField(default=list, db_default=[])
    # While it is stale: the nodes and links that its edits touch, as they were at `version`.
    made_for = models.JSONField(null=True)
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
    def traffic_labels(self) -> Record:
        """What it does to any flow set, as fields of a basis's labels."""
        demand = {part: self.edits[part] for part in DEMAND_EDITS if self.edits.get(part)}
        return {"demand_scale": self.demand_scale} | ({"demand_edits": demand} if demand else {})

    @property
    def stale(self) -> bool:
        """Whether the topology has a newer version, to which its edits did not carry over."""
        return self.promoted_at is None and self.version != self.topology.version
