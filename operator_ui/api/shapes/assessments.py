"""What an assessment finds. Utilisations are fractions, and a sample is an index into `times`."""

from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.shapes.parts import number, numbers, texts
from routing_engine.evaluation import breach, result


class LinkLoad(DataclassSerializer):
    """`utilisation` is the worst over samples and failures; `failure` is an index, or null."""

    class Meta:
        dataclass = result.LinkLoad


class CutOff(DataclassSerializer):
    """Traffic with no path. `flows` holds only the largest."""

    class Meta:
        dataclass = result.CutOff


class Breach(DataclassSerializer):
    """A flow that breaks a rule. `failures` are indices, and there are none if it always does."""

    rule = serializers.ChoiceField(breach.RULES)

    class Meta:
        dataclass = breach.Breach


class FailureLoad(DataclassSerializer):
    """With `links` down, `link` is the busiest. `own_mbps` is a failed node's own traffic."""

    cut_off = CutOff()
    cut_off_by_rules = CutOff(help_text="The part of it whose rules forbid the IGP's routes.")

    class Meta:
        dataclass = result.FailureLoad


class Growth(DataclassSerializer):
    """All traffic can be multiplied by `factor` before `link` passes the threshold."""

    class Meta:
        dataclass = result.Growth


class Room(serializers.Serializer):
    threshold = number()
    normal = Growth(allow_null=True)
    under_failure = Growth(allow_null=True)
    caveat = serializers.CharField(help_text="Unless it is empty, show it in place of those.")


class AssessmentResult(serializers.Serializer):
    cautions = texts(help_text="To be read before any figure.")
    warnings = texts(help_text="Those of the imports.")
    single_path_utilisation = number(allow_null=True, help_text="Of OSPF, with no ECMP at all.")
    policed = serializers.BooleanField()
    held_back_mbps = number(help_text="The most that policing keeps out of the network.")
    max_utilisation = number(help_text="Over all samples and failures.")
    peak_utilisation = number(help_text="With nothing failed.")
    growth = Room()
    notes = texts()
    links = LinkLoad(many=True)
    failures = FailureLoad(many=True)
    unreachable = CutOff()
    unreachable_by_rules = CutOff(help_text="The part of it whose rules forbid the IGP's routes.")
    flows_with_rules = serializers.IntegerField()
    flows_past_rules = serializers.IntegerField(help_text="With nothing failed, or any failure.")
    breaches = Breach(many=True)
    times = numbers("Unix seconds; empty for a single matrix.")
    total_mbps = numbers("In each sample.")
    busiest = numbers("The busiest link's utilisation in each sample.")


class LinkOverTime(serializers.Serializer):
    utilisations = numbers("In each sample, with nothing failed.")


class SampleLoads(serializers.Serializer):
    time = number(allow_null=True)
    utilisations = numbers("Of each link, with nothing failed.")
