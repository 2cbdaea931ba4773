from datetime import datetime
from typing import Any, get_args

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from operator_ui.api.serializers.fields import (
    Input,
    Number,
    id_list,
    name_field,
    reference,
    username_field,
)
from operator_ui.api.serializers.states import Today
from operator_ui.ids import ID_PATTERN
from operator_ui.models import Approval, FlowSet, Solution, State, Topology, Variant
from operator_ui.services import states
from routing_engine.model.decision import RoutingKind
from routing_engine.model.plan import BASELINES
from routing_engine.model.scenario import MAX_DEMAND_SCALE
from routing_engine.whatif.replan import REPLAN_ALGORITHMS


class ApprovalSerializer(serializers.ModelSerializer):
    run = serializers.IntegerField(source="solution.run_id")
    run_name = serializers.CharField(source="solution.run.name")
    index = serializers.IntegerField(source="solution.index")
    name = serializers.CharField(source="solution.name")

    class Meta:
        model = Approval
        fields = (
            *("id", "topology", "solution", "run", "run_name", "index", "name"),
            *("by", "at", "withdrawn_at"),
        )


class StandingApproval(serializers.Serializer):
    by = serializers.CharField()
    at = serializers.DateTimeField()


class SolutionSerializer(serializers.ModelSerializer):
    annotated_by = username_field("annotated_by")
    approval = serializers.SerializerMethodField()
    goal = serializers.CharField(read_only=True)
    figures = serializers.DictField(
        child=serializers.FloatField(), read_only=True, help_text="Those of the goal's own."
    )
    routing = serializers.ChoiceField(get_args(RoutingKind), read_only=True)
    policed = serializers.BooleanField(
        read_only=True, help_text="Its figures hold only while flows keep to their planned rates."
    )
    edits = serializers.DictField(
        child=serializers.DictField(child=serializers.FloatField()),
        read_only=True,
        help_text="By link id: the `igp_cost` or `capacity_mbps` that it counts on.",
    )

    class Meta:
        model = Solution
        fields: tuple[str, ...] = (
            *("id", "run", "index", "throughput_mbps", "delay_ms", "delay_bound_ms", "gap"),
            *("churn_mbps", "starved_flows", "split_flows", "max_utilisation", "goal", "figures"),
            *("routing", "policed", "edits"),
            *("name", "notes", "annotated_by", "annotated_at", "approval"),
        )

    @extend_schema_field(StandingApproval(allow_null=True))
    def get_approval(self, solution: Any) -> dict[str, Any] | None:
        return _approval(solution.approved_by, solution.approved_at)

    @classmethod
    def whole_front(cls, solutions: QuerySet[Any]) -> list[dict[str, Any]]:
        """The same as `many=True`, several times faster: a front may have thousands of points."""
        columns = [name for name in cls.Meta.fields if name not in ("annotated_by", "approval")]
        rows = list(
            solutions.values(*columns, "annotated_by__username", "approved_by", "approved_at")
        )
        for row in rows:
            row["annotated_by"] = row.pop("annotated_by__username")
            row["approval"] = _approval(row.pop("approved_by"), row.pop("approved_at"))
        return rows


def _approval(by: str | None, at: datetime | None) -> dict[str, Any] | None:
    return {"by": by, "at": at} if at else None


class AnnotationText(Input):
    name = name_field(required=False)
    notes = serializers.CharField(max_length=10_000, allow_blank=True, required=False)


class Annotation(AnnotationText):
    seen = AnnotationText(
        required=False, help_text="The text as you last saw it. If it has changed: 409."
    )


class DecisionQuery(serializers.Serializer):
    seen = serializers.RegexField(
        rf"^(none|{ID_PATTERN})$",
        required=False,
        help_text="The topology's approved solution as you last saw it: its id, or none. "
        "If that has changed: 409.",
        error_messages={"invalid": "Give a solution's id, or none."},
    )

    def validate_seen(self, text: str) -> int | str:
        return text if text == "none" else int(text)


class ApprovalQuery(DecisionQuery):
    version = serializers.IntegerField(
        required=False,
        help_text="To approve: the topology's version on which you saw the solution evaluated. If "
        "it has another: 409.",
    )


class DecidedSolution(SolutionSerializer):
    today = serializers.SerializerMethodField()

    class Meta(SolutionSerializer.Meta):
        fields = (*SolutionSerializer.Meta.fields, "today")

    @extend_schema_field(Today(allow_null=True))
    def get_today(self, solution: Solution) -> dict[str, Any] | None:
        state = State.objects.filter(approval__solution=solution, ending="").first()
        return states.describe_today(state, states.today(state)) if state else None


class NewRefinement(Input):
    time_limit_s = Number(min_value=0.1, max_value=3600, default=15.0)


class NewFollowing(Input):
    """Whatever is left out stays as the solution's run had it."""

    flow_set = reference(FlowSet, required=False)
    topology = reference(Topology, required=False, allow_null=True)
    variant = reference(Variant, required=False, allow_null=True)
    removed_links = id_list(
        required=False,
        help_text="Each goes with its reverse. An id of the solution's own network means that "
        "link, whatever its id in another topology.",
    )
    failed_links = id_list(required=False, help_text="As in a what-if; added to `removed_links`.")
    failed_nodes = id_list(required=False)
    failed_risk_groups = id_list(required=False)
    failed_members = id_list(required=False, help_text="A bundle's link, once for each member.")
    drained_links = id_list(required=False, help_text="Used only by traffic with no other way.")
    drained_nodes = id_list(required=False, help_text="They send and receive, with no transit.")
    demand_scale = Number(
        min_value=0.001,
        max_value=MAX_DEMAND_SCALE,
        required=False,
        help_text="A factor on the flow set's demands, beside any of the variant's.",
    )
    max_new_routes = serializers.IntegerField(
        min_value=0,
        max_value=2**31 - 1,
        required=False,
        allow_null=True,
        help_text="The most paths that flows which had demand may start to use. Null is no limit.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "failed_links" in attrs:
            attrs["removed_links"] = [*attrs.get("removed_links", ()), *attrs.pop("failed_links")]
        return attrs


class NewReplan(NewFollowing):
    """Whatever is left out stays as the solution's run had it, except the optimiser."""

    sample = serializers.CharField(
        required=False, allow_null=True, max_length=40, help_text="As in a run."
    )
    min_share = serializers.JSONField(required=False, help_text='A new guarantee, or "max".')
    algorithm = serializers.ChoiceField(
        REPLAN_ALGORITHMS,
        required=False,
        help_text="By default the LP. ERA and the hybrid start from the run's last population.",
    )
    objectives = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="For ERA and the hybrid: further objectives, such as route_changes.",
    )


class NewBaseline(Input):
    algorithm = serializers.ChoiceField(BASELINES, default="ospf")


class ChangesQuery(serializers.Serializer):
    since = reference(Solution, required=False)
