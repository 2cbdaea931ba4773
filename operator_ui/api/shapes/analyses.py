"""What a what-if, a failure sweep and a ranking of upgrades find."""

from drf_spectacular.utils import PolymorphicProxySerializer
from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.shapes.assessments import CutOff
from operator_ui.api.shapes.parts import numbers
from routing_engine.whatif import impact, sweep, upgrades


class Outcome(DataclassSerializer):
    """Loads are what is offered, so can pass capacity; rates are what gets through."""

    link_loads_mbps = numbers()
    flow_rates_mbps = numbers()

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

    class Meta:
        dataclass = impact.Impact


class FailureHarm(DataclassSerializer):
    """`kind` is link, node or risk_group. `lost_reoptimised_mbps` is null if it was not tried."""

    class Meta:
        dataclass = sweep.FailureHarm


class FailureSweep(serializers.Serializer):
    failures = FailureHarm(many=True)


class Upgrade(DataclassSerializer):
    """`gain_mbps` comes from solving again with `added_mbps` more on this one direction."""

    class Meta:
        dataclass = upgrades.Upgrade


class Upgrades(serializers.Serializer):
    upgrades = Upgrade(many=True)


ANALYSIS_RESULT = PolymorphicProxySerializer(
    "AnalysisResult", [Impact, FailureSweep, Upgrades], resource_type_field_name=None
)
