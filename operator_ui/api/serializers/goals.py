"""A goal as pages and other clients need it to draw a front and put it into words."""

from typing import get_args

from rest_framework import serializers

from routing_engine.goals.goal import Unit


class AxisSerializer(serializers.Serializer):
    figure = serializers.CharField(help_text="A field of a solution, or a name in its `figures`.")
    label = serializers.CharField()  # type: ignore[assignment]
    baseline_label = serializers.CharField(help_text="For OSPF and ECMP, unless it is empty.")
    unit = serializers.ChoiceField(get_args(Unit))
    higher_is_better = serializers.BooleanField()
    target = serializers.CharField(help_text="A parameter of `runs/{id}/choose/`.")
    target_label = serializers.CharField()


class LandmarkSerializer(serializers.Serializer):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]


class BoundSerializer(serializers.Serializer):
    """A proven floor under the y axis. The claims have places for `{x}` and `{bound}`."""

    figure = serializers.CharField()
    claim_if_optimal = serializers.CharField()
    claim = serializers.CharField()


class HighlightSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="In a run's `summary`.")
    label = serializers.CharField()  # type: ignore[assignment]
    figure = serializers.CharField(source="axis.figure")
    listed = serializers.BooleanField(help_text="Shown in every list of runs.")


class GoalSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    question = serializers.CharField()
    headline = serializers.CharField(help_text="A solution in words, given `{x}` and `{y}`.")
    x = AxisSerializer()
    y = AxisSerializer()
    landmarks = LandmarkSerializer(many=True)
    default_landmark = serializers.CharField()
    bound = BoundSerializer()
    highlights = HighlightSerializer(many=True)
