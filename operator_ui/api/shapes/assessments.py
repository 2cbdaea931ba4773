"""What an assessment finds. Utilisations are fractions, and a sample is an index into `times`."""

from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.shapes.parts import number, numbers, texts
from routing_engine.evaluation import breach, ceilings, delays, history, result, verdict, week
from routing_engine.model.window import Coverage


def _count(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(allow_null=True, help_text=help_text)


class LinkLoad(DataclassSerializer):
    """`utilisation` is the worst over samples and failures; `failure` is an index, or null."""

    samples_over = _count("Those in which it is over the threshold, with nothing failed.")
    samples_over_under_failure = _count("Under any failure. An earlier release kept none.")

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


class SafetyVerdict(DataclassSerializer):
    """Safe means no link over the threshold, a path for every flow, and no rule broken."""

    class Meta:
        dataclass = verdict.SafetyVerdict


class Gate(serializers.Serializer):
    fail_above = number()
    passed = serializers.BooleanField(help_text="False where the command would exit with 1.")
    faults = texts()
    doubts = texts(required=False, help_text="On estimated traffic, why that proves nothing.")


class Ceilings(DataclassSerializer):
    """The most that links can carry over every matrix that fits the counters; null is no limit."""

    class Meta:
        dataclass = ceilings.Ceilings
        exclude = ("whole_series",)


class Outage(DataclassSerializer):
    """What is out throughout."""

    class Meta:
        dataclass = result.Outage


class WindowCoverage(DataclassSerializer):
    """The window, in Unix seconds, and the samples that stand for it."""

    class Meta:
        dataclass = Coverage


class HowOften(DataclassSerializer):
    """The busiest link's percentiles, and its time over the threshold."""

    class Meta:
        dataclass = history.HowOften


class AssessmentResult(serializers.Serializer):
    verdict = SafetyVerdict()
    gate = Gate(allow_null=True, help_text="Null unless `fail_above` is asked for.")
    ceilings = Ceilings(allow_null=True, help_text="Null unless the traffic is estimated.")
    outage = Outage(allow_null=True, help_text="With one, nothing failed means nothing else.")
    window = WindowCoverage(allow_null=True)
    how_often = HowOften(allow_null=True, help_text="Null for a single matrix.")
    at_failed_nodes = CutOff(help_text="To and from the outage's nodes; not in `unreachable`.")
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
    busiest_under_failure = numbers("The same under any failure. An earlier release kept none.")


class Week(DataclassSerializer):
    """168 hours from Monday at midnight, and the safest windows."""

    class Meta:
        dataclass = week.Week


class ScenarioLoads(serializers.Serializer):
    sample = _count("Null where each link is at its own peak.")
    utilisations = numbers("Of each link.")
    links_down = texts(help_text="The outage's too.")
    cut_off = CutOff(help_text="At its peak, and without failed nodes' own traffic.")


class FlowOnLink(serializers.Serializer):
    id = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    target = serializers.CharField()
    mbps = number(help_text="What it puts on the link.")
    sent_mbps = number(help_text="What it sends in all.")
    moved_mbps = number(help_text="How much more it puts there than without the failure.")


class LinkFlows(serializers.Serializer):
    link = serializers.CharField()
    sample = serializers.IntegerField()
    load_mbps = number()
    utilisation = number()
    flow_count = serializers.IntegerField()
    flows = FlowOnLink(many=True, help_text="The largest.")


class FlowDelay(DataclassSerializer):
    """Its slowest route, normally and under its worst `failure`; null with no path."""

    class Meta:
        dataclass = delays.FlowDelay


class FlowDelays(serializers.Serializer):
    count = serializers.IntegerField()
    results = FlowDelay(many=True)


class RoomBetween(serializers.Serializer):
    mbps = number(help_text="So much more takes `link` to the threshold; 0 if it is there.")
    link = serializers.CharField()
    utilisation = number(help_text="That link's peak, without it.")
    failure = _count("An index into the result's `failures`.")


class Headroom(serializers.Serializer):
    source = serializers.CharField()  # type: ignore[assignment]
    target = serializers.CharField()
    threshold = number()
    normal = RoomBetween(allow_null=True, help_text="Null where there is no path.")
    under_failure = RoomBetween(allow_null=True, help_text="The least, of those with a path.")
    cut_off_by = serializers.ListField(
        child=serializers.IntegerField(), help_text="The failures that leave none."
    )


class HeadroomBothWays(serializers.Serializer):
    directions = Headroom(many=True)


class LinkOverTime(serializers.Serializer):
    utilisations = numbers("In each sample, with nothing failed.")
    under_failure = numbers("The worst in each sample. An earlier release kept none.")


class SampleLoads(serializers.Serializer):
    time = number(allow_null=True)
    utilisations = numbers("Of each link, with nothing failed.")
