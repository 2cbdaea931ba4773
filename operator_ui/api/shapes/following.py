"""What following a series finds."""

from rest_framework import serializers

from operator_ui.api.shapes.parts import number, texts


class FollowedPoint(serializers.Serializer):
    throughput_mbps = number()
    delay_ms = number()
    new_routes = serializers.IntegerField(help_text="Since the sample before.")


class FollowedSample(serializers.Serializer):
    time = serializers.DateTimeField()
    demand_mbps = number()
    most_mbps = number(help_text="The most that the candidate paths can carry.")
    replanned = FollowedPoint(help_text="From the last sample's recommendation.")
    afresh = FollowedPoint(help_text="Solved with no regard for the last sample.")
    ospf = FollowedPoint(help_text="What OSPF delivers.")


class FollowedResult(serializers.Serializer):
    cautions = texts()
    notes = texts()
    max_new_routes = serializers.IntegerField(allow_null=True)
    mean_share_of_most = number()
    worst_share_of_most = number()
    samples = FollowedSample(many=True)
    cancelled = serializers.BooleanField(required=False, help_text="These are the first samples.")
