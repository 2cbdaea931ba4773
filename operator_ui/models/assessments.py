"""Jobs that work out every link's load, over time and through failures."""

from django.db import models

from operator_ui.models.blobs import Blob
from operator_ui.models.jobs import Job
from operator_ui.models.networks import NAME_LENGTH, FlowSet, Topology
from operator_ui.models.runs import Solution
from operator_ui.models.variants import Variant
from routing_engine.evaluation.result import DEFAULT_THRESHOLD
from routing_engine.model.basis import BasisLabels
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.window import Window
from routing_engine.support.wording import listed


class Assessment(Job):
    """Of the IGP, or of a `solution`. `network`, `flows` and `series` are as they were at launch.

    `baseline` is the one to set beside it, and `loads` has each link's in each sample. One with a
    `name` is saved: it keeps the `threshold` of its verdict, and answers no later request.
    """

    job_ptr = models.OneToOneField(
        Job, models.CASCADE, parent_link=True, primary_key=True, related_name="as_assessment"
    )
    topology = models.ForeignKey(Topology, models.CASCADE, related_name="assessments")
    flow_set = models.ForeignKey(FlowSet, models.CASCADE, related_name="assessments")
    variant = models.ForeignKey(Variant, models.SET_NULL, null=True, related_name="+")
    solution = models.ForeignKey(Solution, models.CASCADE, null=True, related_name="assessments")
    baseline = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH, blank=True, db_default="")
    threshold = models.FloatField(default=DEFAULT_THRESHOLD, db_default=DEFAULT_THRESHOLD)
    basis = models.JSONField(default=dict, help_text="The fields of the engine's BasisLabels.")
    warnings = models.JSONField(
        null=True, help_text="Those of the imports, as they were at launch."
    )
    network = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    flows = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    series = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")
    evidence = models.ForeignKey(
        Blob,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="The counters behind estimated traffic, as they were at launch.",
    )
    loads = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="+")

    @property
    def labels(self) -> BasisLabels:
        return BasisLabels.from_record(self.basis)

    @property
    def outage(self) -> Scenario:
        record = self.parameters.get("outage")
        return Scenario.from_record(record) if record else INTACT

    @property
    def window(self) -> Window | None:
        return Window(**self.parameters["window"]) if "window" in self.parameters else None

    @property
    def import_warnings(self) -> list[str]:
        """An earlier release kept none with the assessment, so today's have to serve."""
        if self.warnings is None:
            return [*self.topology.warnings, *self.flow_set.warnings]
        return self.warnings

    @property
    def subject(self) -> str:
        out = f", with {listed(names)}" if (names := self.basis.get("outage")) else ""
        return self.routing_name + out

    @property
    def routing_name(self) -> str:
        where = f" on “{self.variant_name}”" if self.variant_name else ""
        return str(self.solution or self.labels.routing_name + where)

    @property
    def variant_name(self) -> str:
        return self.basis.get("variant_name", "")
