"""What a what-if, a failure sweep and a ranking of upgrades find."""

from drf_spectacular.utils import PolymorphicProxySerializer
from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.shapes.assessments import Breach, CutOff
from operator_ui.api.shapes.parts import numbers, texts
from routing_engine.evaluation import outcome
from routing_engine.whatif import impact, sweep, upgrades


class ClassOutcome(DataclassSerializer):
    """What the flows of one priority get, and lose, in one stage."""

    class Meta:
        dataclass = outcome.ClassOutcome


class Outcome(DataclassSerializer):
    """Loads are what is offered, so can pass capacity; rates are what gets through."""

    link_loads_mbps = numbers()
    flow_rates_mbps = numbers()
    classes = ClassOutcome(many=True, required=False, help_text="Highest first.")

    class Meta:
        dataclass = impact.Outcome


class Impact(DataclassSerializer):
    """A what-if, stage by stage."""

    before = Outcome()
    immediate = Outcome()
    resplit = Outcome()
    reoptimised = Outcome()
    reconverged = Outcome(required=False, help_text="A result of an earlier release lacks it.")
    cut_off = CutOff(required=False)
    cut_off_by_rules = CutOff(required=False)
    breaches = Breach(many=True, required=False, help_text="Once reconverged.")

    class Meta:
        dataclass = impact.Impact


class ClassHarm(DataclassSerializer):
    """What a failure adds to the loss of the flows of one priority."""

    class Meta:
        dataclass = sweep.ClassHarm


class FailureHarm(DataclassSerializer):
    """`kind` is link, node or risk_group. `lost_reoptimised_mbps` is null if it was not tried."""

    classes = ClassHarm(many=True, required=False, help_text="Empty unless there are several.")

    class Meta:
        dataclass = sweep.FailureHarm


class FailureSweep(serializers.Serializer):
    failures = FailureHarm(many=True)
    notes = texts(required=False, help_text="What the figures by class assume.")


class Upgrade(DataclassSerializer):
    """`gain_mbps` comes from solving again with `added_mbps` more on this one direction."""

    class Meta:
        dataclass = upgrades.Upgrade


class Upgrades(serializers.Serializer):
    upgrades = Upgrade(many=True)


ANALYSIS_RESULT = PolymorphicProxySerializer(
    "AnalysisResult", [Impact, FailureSweep, Upgrades], resource_type_field_name=None
)
