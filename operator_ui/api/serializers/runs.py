from functools import cache
from typing import Any, get_args

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from operator_ui import stored_plans
from operator_ui.api.serializers.bases import BasisFactsField
from operator_ui.api.serializers.fields import (
    Input,
    Number,
    SolveSettingsField,
    name_field,
    reference,
    username_field,
)
from operator_ui.api.serializers.goals import ChartSerializer
from operator_ui.api.serializers.jobs import JOB_FIELDS, JobSerializer
from operator_ui.jobs.state import STILL_STOPPING
from operator_ui.models import Assessment, Batch, FlowSet, Job, Run, Variant
from operator_ui.services import remedies
from operator_ui.services.run_names import method_of
from routing_engine.goals import GOALS
from routing_engine.goals.goal import Chart
from routing_engine.settings import Algorithm, PathChoice

_LIMITS = ("at_most_churn_mbps", "at_most_new_routes")


class RunSerializer(JobSerializer):
    topology_name = serializers.CharField(source="topology.name")
    flow_set_name = serializers.CharField(source="flow_set.name")
    parent_run = serializers.IntegerField(source="parent_solution.run_id", allow_null=True)
    basis_facts = BasisFactsField()
    axes = serializers.SerializerMethodField()
    method = serializers.SerializerMethodField(help_text="How it finds its solutions, in words.")
    is_baseline = serializers.BooleanField(help_text="OSPF or ECMP, with no planner.")
    from_policies = serializers.BooleanField(
        help_text="It counts changes to the policies in place."
    )
    result_pending = serializers.SerializerMethodField(
        help_text="It has ended, but its work is still stopping and may yet store a front."
    )

    class Meta(JobSerializer.Meta):
        model = Run
        fields: tuple[str, ...] = (
            *JOB_FIELDS,
            *("name", "topology", "topology_name", "flow_set", "flow_set_name", "batch"),
            *("parent_solution", "parent_run", "goal", "settings", "parameters", "basis"),
            *("flow_count", "total_demand_mbps", "summary"),
            *("basis_facts", "axes", "method", "is_baseline", "from_policies", "result_pending"),
        )

    @extend_schema_field(ChartSerializer(allow_null=True))
    def get_axes(self, run: Run) -> Any:
        """Null where the run's goal is no longer installed."""
        is_replan = run.kind == Job.Kind.REPLAN
        return _chart(run.front_goal.chart(is_replan)) if run.goal in GOALS else None

    def get_method(self, run: Run) -> str:
        return method_of(run)

    def get_result_pending(self, run: Run) -> bool:
        return run.stage == STILL_STOPPING


@cache
def _chart(chart: Chart) -> Any:
    return ChartSerializer(chart).data


class BatchRunSerializer(RunSerializer):
    front = serializers.SerializerMethodField()

    class Meta(RunSerializer.Meta):
        fields = (*RunSerializer.Meta.fields, "front")

    def get_front(self, run: Run) -> list[list[float]]:
        return stored_plans.front_points(run) if run.has_result else []


class BatchSerializer(serializers.ModelSerializer):
    created_by = username_field("created_by")
    counts = serializers.SerializerMethodField()

    class Meta:
        model = Batch
        fields: tuple[str, ...] = ("id", "name", "created_by", "created_at", "counts")

    def get_counts(self, batch: Batch) -> dict[str, int]:
        return {status: getattr(batch, status) for status in Job.Status.values}


class BatchDetailSerializer(BatchSerializer):
    runs = serializers.SerializerMethodField()

    class Meta(BatchSerializer.Meta):
        fields = (*BatchSerializer.Meta.fields, "runs")

    @extend_schema_field(BatchRunSerializer(many=True))
    def get_runs(self, batch: Batch) -> Any:
        return BatchRunSerializer(self.context["runs"], many=True).data


class _Launch(Input):
    variant = reference(Variant, required=False, allow_null=True)
    sample = serializers.CharField(
        required=False,
        allow_null=True,
        max_length=40,
        help_text="Of a series: busiest, p95 or a sample's ISO time. The default is busiest or, "
        "for the goal steer, every sample.",
    )


class _Case(Input):
    assessment = reference(Assessment)


class NewRun(_Launch):
    flow_set = reference(FlowSet, required=False)
    assessment = reference(
        Assessment,
        required=False,
        help_text="In place of a flow set: plan for its network, outage, window and policies. It "
        "gives the defaults of `protect`, `count_acks` and `target_utilisation`, and the goal is "
        "by default steer.",
    )
    name = name_field()
    settings = SolveSettingsField()

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and "assessment" in data:
            case = _Case.read({"assessment": data["assessment"]})["assessment"]
            if isinstance(given := data.get("settings", {}), dict):
                data = data | {"settings": remedies.default_settings(case, given) | given}
        return super().to_internal_value(data)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "assessment" not in attrs and "flow_set" not in attrs:
            raise serializers.ValidationError({"flow_set": "This field is required."})
        chosen = [name for name in ("flow_set", "variant", "sample") if attrs.get(name)]
        if "assessment" in attrs and chosen:
            raise serializers.ValidationError({chosen[0]: "The assessment decides this."})
        return attrs


class NewBatch(_Launch):
    """One run for each combination. A list left out takes its value from `settings`."""

    name = name_field()
    flow_sets = reference(FlowSet, many=True, allow_empty=False)
    algorithms = serializers.ListField(
        child=serializers.ChoiceField(get_args(Algorithm)), default=list
    )
    path_algorithms = serializers.ListField(
        child=serializers.ChoiceField(get_args(PathChoice)), default=list
    )
    k_values = serializers.ListField(child=serializers.IntegerField(), default=list)
    seeds = serializers.ListField(child=serializers.IntegerField(), default=list)
    settings = SolveSettingsField()


class Choice(Input):
    solution = serializers.CharField(
        required=False,
        max_length=40,
        help_text="A landmark of the run's goal, a replan's `recommended`, or an index.",
    )
    at_most_churn_mbps = Number(
        min_value=0, required=False, help_text="Of a replan: a limit on the traffic moved."
    )
    at_most_new_routes = serializers.IntegerField(
        min_value=0, max_value=2**31 - 1, required=False, help_text="Of a replan."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        targets = {
            axis.target: Number(
                required=False, help_text=f"{axis.target_label} this ({axis.unit})."
            )
            for goal in GOALS.values()
            for axis in goal.axes
        }
        return {**targets, **super().get_fields()}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        wishes = [str(name) for name in self.fields if name not in _LIMITS]
        given = attrs.keys() - _LIMITS
        if not attrs or len(given) > 1:
            raise serializers.ValidationError(
                f"Give one of {', '.join(wishes)}. A replan also takes {' and '.join(_LIMITS)}."
            )
        if "solution" in given and len(attrs) > 1:
            raise serializers.ValidationError("A named solution takes no limit: give either.")
        return attrs
