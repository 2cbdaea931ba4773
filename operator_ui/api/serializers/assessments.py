from typing import Any

from rest_framework import serializers

from operator_ui.api.serializers.bases import BasisFactsField
from operator_ui.api.serializers.fields import Input, Number, reference
from operator_ui.api.serializers.jobs import JOB_FIELDS, JobSerializer
from operator_ui.models import Assessment, FlowSet, Solution, Variant
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, MAX_THRESHOLD
from routing_engine.model.failures import PROTECTIONS


class AssessmentSerializer(JobSerializer):
    topology_name = serializers.CharField(source="topology.name")
    flow_set_name = serializers.CharField(source="flow_set.name")
    variant_name = serializers.CharField(allow_blank=True)
    run = serializers.IntegerField(source="solution.run_id", allow_null=True)
    subject = serializers.CharField(help_text="What is assessed, in words.")
    basis_facts = BasisFactsField()

    class Meta(JobSerializer.Meta):
        model = Assessment
        fields = (
            *JOB_FIELDS,
            *("subject", "topology", "topology_name", "flow_set", "flow_set_name"),
            *("variant", "variant_name", "solution", "run", "baseline", "parameters", "summary"),
            *("basis", "basis_facts"),
        )


class NewAssessment(Input):
    flow_set = reference(
        FlowSet,
        required=False,
        allow_null=True,
        help_text="As it is now. For a solution, by default the flows that its run had.",
    )
    variant = reference(Variant, required=False, allow_null=True)
    solution = reference(Solution, required=False, allow_null=True)
    protect = serializers.ListField(
        child=serializers.ChoiceField(PROTECTIONS),
        default=list(PROTECTIONS),
        help_text="The kinds of single failure to try.",
    )
    count_acks = serializers.BooleanField(
        default=False, help_text="Where it is `policed`, by default as in the solution's run."
    )
    policed = serializers.BooleanField(
        default=False, help_text="Of a solution of paths, no flow sends over its planned rate."
    )
    current_network = serializers.BooleanField(
        default=False, help_text="Try a solution on the topology as it is now, not on its run's."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("solution") and attrs.get("variant"):
            raise serializers.ValidationError("A solution is assessed on its run's own network.")
        if not attrs.get("solution") and not attrs.get("flow_set"):
            raise serializers.ValidationError("Give a flow_set, a solution or both.")
        for name in ("policed", "current_network"):
            if attrs[name] and not attrs.get("solution"):
                raise serializers.ValidationError({name: "This needs a solution."})
        if attrs["policed"] and "count_acks" not in self.initial_data:
            attrs["count_acks"] = attrs["solution"].run.settings["count_acks"]
        return attrs


class Threshold(Input):
    threshold = Number(
        min_value=0.001,
        max_value=MAX_THRESHOLD,
        default=DEFAULT_THRESHOLD,
        help_text="The utilisation up to which traffic may grow.",
    )


class WhichSample(Input):
    index = serializers.IntegerField(min_value=0)


class WhichLink(Input):
    id = serializers.CharField(trim_whitespace=False)
