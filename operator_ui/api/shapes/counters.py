"""Measured against modelled."""

from rest_framework import serializers

from operator_ui.api.shapes.parts import number, numbers, texts


class PortAgreement(serializers.Serializer):
    """Rates are means over its `samples`. A difference is modelled less measured."""

    source = serializers.CharField(  # type: ignore[assignment]
        allow_null=True, help_text="Null for what enters the network."
    )
    target = serializers.CharField(allow_null=True, help_text="Null for what leaves it.")
    links = texts()
    name = serializers.CharField()
    capacity_mbps = number(allow_null=True)
    samples = serializers.IntegerField()
    measured_mbps = number()
    modelled_mbps = number()
    difference_mbps = number()
    worst_difference_mbps = number()
    beyond_noise = number(help_text="The share of its samples in which noise cannot explain it.")
    disagrees = serializers.BooleanField()


class AgreementHint(serializers.Serializer):
    kind = serializers.CharField()
    text = serializers.CharField()
    nodes = texts()
    links = texts()


class Agreement(serializers.Serializer):
    summary = serializers.CharField()
    compared = serializers.CharField(help_text="Which samples were, in a sentence.")
    samples = serializers.IntegerField()
    first_time = serializers.DateTimeField(allow_null=True)
    last_time = serializers.DateTimeField(allow_null=True)
    has_earlier = serializers.BooleanField(help_text="Ask for those with `until_time`.")
    has_later = serializers.BooleanField()
    noise = number()
    error = number(help_text="The sum of the differences over the sum of the counters.")
    disagreeing = serializers.IntegerField()
    ports = PortAgreement(many=True, help_text="The worst first.")
    unseen_links = texts()
    hints = AgreementHint(many=True, help_text="Likely causes, the most telling first.")
    cautions = texts()


class PortOverTime(serializers.Serializer):
    times = numbers("Unix seconds. None for counters of no stated time.")
    measured_mbps = numbers("Null where the counter is missing.", allow_null=True)
    modelled_mbps = numbers()
