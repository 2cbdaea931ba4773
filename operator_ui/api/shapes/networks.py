"""A network and its flows. An optional field is left out while it is at its default."""

from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from routing_engine.model import network


class Node(DataclassSerializer):
    """A switch, or a terminal, which never relays. If geographic, `x` is the longitude."""

    class Meta:
        dataclass = network.Node


class Link(DataclassSerializer):
    """One direction of a circuit. `reverse` is the link that carries its acknowledgements."""

    class Meta:
        dataclass = network.Link


class Flow(DataclassSerializer):
    """A demand between two nodes. A higher `priority` is served first.

    No path of it may be slower than `max_delay_ms`, or touch a node, link or risk group in `avoid`.
    With `tunnels`, each a list of link ids, it uses only those.
    """

    class Meta:
        dataclass = network.Flow


class Network(serializers.Serializer):
    name = serializers.CharField()
    geographic = serializers.BooleanField()
    nodes = Node(many=True)
    links = Link(many=True)
    policies_in_place = serializers.ListField(
        child=serializers.DictField(), required=False, help_text="As in a plan file."
    )
    maintenance = serializers.DictField(
        required=False,
        help_text="Of a remedy: the real `network`, and the `outage` that left this.",
    )


class Flows(serializers.Serializer):
    flows = Flow(many=True)


class Fit(serializers.Serializer):
    """The busiest link's utilisation, in the worst sample, with no acknowledgements."""

    igp_utilisation = serializers.FloatField(help_text="Under the IGP and any `policies`.")
    policies = serializers.IntegerField(help_text="How many are in place.")
    at_least = serializers.FloatField(help_text="No routing does better than this.")
    at_most = serializers.FloatField(help_text="Some routing does this well.")
    fits = serializers.BooleanField(
        allow_null=True, help_text="Null if a quick search does not settle it."
    )
    cut_off_mbps = serializers.FloatField(help_text="With no path, or at a removed node.")
    recommended_goal = serializers.CharField(help_text="A name in `goals/`.")
    has_igp_metrics = serializers.BooleanField(help_text="Every link has one.")
    has_segment_routing = serializers.BooleanField(
        help_text="There are policies in place, or every router has a SID."
    )
    has_rules = serializers.BooleanField(help_text="Some flow has rules on its paths.")
    deployable_goal = serializers.CharField(
        help_text="The goal that suits the routers too. With IGP metrics and no rules, `balance` "
        "gives way to `tune`, or to `steer` where there are policies or every router has a SID."
    )
