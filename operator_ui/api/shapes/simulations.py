"""A simulation's result, and the estimate of its work."""

from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.shapes.parts import number, number_or
from simulation import gain, result, settings, workload


class SimulationSettings(DataclassSerializer):
    """What a simulation was asked for."""

    scale_down = number_or("auto")
    queues = serializers.ChoiceField(
        settings.QUEUES,
        required=False,
        help_text="Earlier results lack it: fifo.",
    )

    class Meta:
        dataclass = settings.SimulationSettings


class SimulationResult(DataclassSerializer):
    """Flows and links are in the run's order, and at the network's real scale."""

    format = serializers.CharField(help_text="flowfront-simulation")
    version = serializers.IntegerField()
    settings = SimulationSettings()
    total_goodput_mbps = number()
    total_allocated_mbps = number()
    mean_delay_ms = number(allow_null=True, help_text="Each flow that delivered counts once.")
    weighted_delay_ms = number(
        allow_null=True,
        required=False,
        help_text="Weighted by goodput, like a plan's delay. Earlier results lack it.",
    )
    total_drops = serializers.IntegerField()
    total_retransmissions = serializers.IntegerField()
    bin_seconds = number()
    basis = serializers.DictField(required=False, help_text="As its run's.")

    class Meta:
        dataclass = result.SimulationResult


class Gain(DataclassSerializer):
    """Goodput over a baseline's, less 1. Scaled down, `low` to `high` is its range at full size."""

    class Meta:
        dataclass = gain.Gain


class Estimate(DataclassSerializer):
    """A hop is one packet written or crossing one link. `seconds` is a rough wall time."""

    class Meta:
        dataclass = workload.Estimate
