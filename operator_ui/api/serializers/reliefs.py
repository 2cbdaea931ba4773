from rest_framework import serializers

from operator_ui.api.serializers.bases import BasisFactsField
from operator_ui.api.serializers.fields import Input, Number, reference, username_field
from operator_ui.models import Assessment, Relief
from routing_engine.evaluation.result import MAX_THRESHOLD
from routing_engine.goals.expand.terms import MAX_PORT_GBPS, MAX_PRICE


class ReliefSerializer(serializers.ModelSerializer):
    created_by = username_field("created_by")
    topology = serializers.IntegerField(source="assessment.topology_id")
    topology_name = serializers.CharField(source="assessment.topology.name")
    basis_facts = BasisFactsField("assessment")

    class Meta:
        model = Relief
        fields = (
            *("id", "assessment", "topology", "topology_name", "basis_facts", "threshold"),
            *("port_gbps", "port_cost", "created_by", "created_at"),
        )


class NewRelief(Input):
    assessment = reference(Assessment)
    threshold = Number(
        min_value=0.001,
        max_value=MAX_THRESHOLD,
        default=None,
        help_text="The utilisation that no link may pass; by default the assessment's.",
    )
    port_gbps = Number(
        min_value=1e-6,
        max_value=MAX_PORT_GBPS,
        required=False,
        allow_null=True,
        help_text="With null, each is as fast as its circuit, or as a member of its bundle.",
    )
    port_cost = Number(
        min_value=1e-6,
        max_value=MAX_PRICE,
        required=False,
        allow_null=True,
        help_text="With null, ports are only counted.",
    )


class WhichRelievedLink(Input):
    link = serializers.CharField(
        default=None, trim_whitespace=False, help_text="Give this link's utilisation too."
    )
