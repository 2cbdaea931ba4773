"""A goal as pages and other clients need it to draw a front and put it into words."""

from typing import Any, get_args

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from routing_engine.goals.goal import Bound, Goal, Unit
from routing_engine.model.typed import about
from routing_engine.settings import SolveSettings, own_settings


class AxisSerializer(serializers.Serializer):
    figure = serializers.CharField(help_text="A field of a solution, or a name in its `figures`.")
    label = serializers.CharField()  # type: ignore[assignment]
    baseline_label = serializers.CharField(help_text="For OSPF and ECMP, unless it is empty.")
    unit = serializers.ChoiceField(get_args(Unit))
    higher_is_better = serializers.BooleanField()
    target = serializers.CharField(help_text="A parameter of `runs/{id}/choose/`.")
    target_label = serializers.CharField()
    nouns = serializers.ListField(
        child=serializers.CharField(), help_text="What it counts: one, and many."
    )
    least_label = serializers.CharField(help_text="Names a replan's point that changes least.")


class ChartSerializer(serializers.Serializer):
    """What a run's front is drawn on. A replan's differs from its goal's."""

    title = serializers.CharField()
    x = AxisSerializer()
    y = AxisSerializer()
    fading = AxisSerializer(allow_null=True, help_text="A third figure, by which points fade.")


class LandmarkSerializer(serializers.Serializer):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]


class BoundSerializer(serializers.Serializer):
    """A proven floor under the y axis. The claims may hold `{x}`, `{bound}` and `{paths}`."""

    figure = serializers.CharField()
    claim_if_optimal = serializers.CharField()
    claim = serializers.CharField()
    covers = serializers.CharField(help_text="What a run's `utilisation_bound` holds for.")


class HighlightSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="In a run's `summary`.")
    label = serializers.CharField()  # type: ignore[assignment]
    figure = serializers.CharField(source="axis.figure")
    listed = serializers.BooleanField(help_text="Shown in every list of runs.")


class OwnSettingSerializer(serializers.Serializer):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    default = serializers.JSONField(allow_null=True)


class GoalSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    question = serializers.CharField()
    needs = serializers.CharField(help_text="What a network must have to run its solutions.")
    headline = serializers.CharField(help_text="A solution in words, given `{x}` and `{y}`.")
    x = AxisSerializer()
    y = AxisSerializer()
    landmarks = LandmarkSerializer(many=True)
    default_landmark = serializers.CharField()
    bound = serializers.SerializerMethodField(help_text="All empty, unless it `has_bound`.")
    has_bound = serializers.SerializerMethodField()
    highlights = HighlightSerializer(many=True)
    settings = serializers.ListField(
        child=serializers.CharField(),
        allow_null=True,
        help_text="What it reads beyond goal, algorithm, count_acks and seed; null for all.",
    )
    own_settings = serializers.SerializerMethodField(help_text="Those that few goals have.")
    fixed = serializers.DictField(help_text="The settings in which it leaves no choice.")
    counts_acks = serializers.SerializerMethodField(help_text="The default of `count_acks`.")
    plans_series = serializers.SerializerMethodField(help_text="For every sample, by default.")
    offers = serializers.ListField(
        child=serializers.CharField(),
        help_text="Which of `refine`, `replan` and `upgrades` its solutions take.",
    )

    edits_network = serializers.BooleanField(
        help_text="Its solutions edit links, and leave the routing as it is."
    )
    proven_figure = serializers.CharField(
        help_text="Unless it is empty, the figure that is 1 in a solution that is proven best."
    )
    from_policies = serializers.SerializerMethodField(
        help_text="What replaces these fields in a run that starts from the policies in place."
    )

    @extend_schema_field(serializers.DictField(allow_null=True))
    def get_from_policies(self, goal: Goal) -> Any:
        return goal.from_policies and GoalSerializer(goal.from_policies).data

    @extend_schema_field(BoundSerializer)
    def get_bound(self, goal: Goal) -> Any:
        return BoundSerializer(goal.bound or Bound("", "", "", "", covers="")).data

    @extend_schema_field(OwnSettingSerializer(many=True))
    def get_own_settings(self, goal: Goal) -> Any:
        kind = goal.settings_type
        return [
            {"name": name, "label": (kind and about(kind, name).title) or name, "default": default}
            for name, default in own_settings(goal.name).items()
        ]

    def get_has_bound(self, goal: Goal) -> bool:
        return goal.bound is not None

    def get_counts_acks(self, goal: Goal) -> bool:
        return bool(SolveSettings(goal=goal.name).count_acks)

    def get_plans_series(self, goal: Goal) -> bool:
        return goal.plan_series is not None
