"""The risk of a watched network. Utilisations are fractions, and times are Unix seconds."""

from rest_framework import serializers

from operator_ui.api.shapes.parts import number, texts


def _time(help_text: str = "Null for traffic with no date.") -> serializers.FloatField:
    return number(allow_null=True, help_text=help_text)


class BusiestLink(serializers.Serializer):
    link = serializers.CharField()
    link_name = serializers.CharField()
    utilisation = number()
    time = _time()


class PeakLink(BusiestLink):
    ceiling = number(
        allow_null=True,
        help_text="Of estimated traffic: the most for any link, in any matrix that fits.",
    )


class _Blamed(serializers.Serializer):
    failure = serializers.CharField(allow_null=True, help_text="Its kind, a colon and its id.")
    failure_name = serializers.CharField(allow_null=True)


class WorstLink(PeakLink, _Blamed):
    pass


class WorstCut(_Blamed):
    peak_mbps = number()
    cutting_failures = serializers.IntegerField()
    failures = serializers.IntegerField(help_text="How many were tried.")


class RiskFigures(serializers.Serializer):
    """Of seven days of samples, or of a single matrix."""

    assessment = serializers.IntegerField()
    assessed_at = number()
    estimated = serializers.BooleanField()
    routing = serializers.CharField(help_text="What was assessed, in words.")
    threshold = number()
    first_time = _time()
    last_time = _time()
    samples = serializers.IntegerField()
    step_s = number(help_text="The usual time between two samples.")
    latest = BusiestLink(help_text="In the last sample, with nothing failed.")
    latest_under_failure = number(help_text="The busiest link then, under any single failure.")
    peak = PeakLink(help_text="In any sample, with nothing failed.")
    under_failure = WorstLink(help_text="In any sample, under any single failure.")
    samples_over = serializers.IntegerField(help_text="With a link over the threshold.")
    samples_over_under_failure = serializers.IntegerField()
    unreachable_mbps = number(help_text="The most with no path, with nothing failed.")
    cut_off = WorstCut(help_text="The most that one failure cuts off.")


class Outdated(serializers.Serializer):
    cause = serializers.CharField(
        help_text="`silent`, `estimating`, `failed`, `topology` or `assessing`."
    )
    text = serializers.CharField()


class WatchedPlan(serializers.Serializer):
    """A solution on today's network and the watched traffic, under the failures it is for."""

    state = serializers.IntegerField()
    kind = serializers.CharField(help_text="`approved` or `deployed`.")
    name = serializers.CharField()
    run = serializers.IntegerField(allow_null=True)
    index = serializers.IntegerField(allow_null=True)
    holds = serializers.BooleanField(allow_null=True, help_text="Null where it is not known.")
    max_utilisation = number(allow_null=True)
    cut_off_mbps = number(allow_null=True)
    cautions = texts()
    is_in_place = serializers.BooleanField(help_text="Whether imports have taken up its changes.")
    pending = texts(help_text="Metrics and ports that these figures count, and the network lacks.")


class Risk(serializers.Serializer):
    topology = serializers.IntegerField()
    topology_name = serializers.CharField()
    is_demo = serializers.BooleanField()
    flow_set = serializers.IntegerField(allow_null=True, help_text="Null until it is estimated.")
    flow_set_name = serializers.CharField(allow_null=True)
    estimated = serializers.BooleanField()
    threshold = number()
    safety = serializers.CharField(
        help_text="As in an assessment. With any `outdated`, it is `not_safe` or `unknown`."
    )
    headline = serializers.CharField()
    reasons = texts(help_text="Of the figures as they were assessed.")
    reservations = texts()
    outdated = Outdated(many=True, help_text="Why the figures may not be those of now.")
    is_recent = serializers.BooleanField(help_text="Whether the last sample can stand for now.")
    figures = RiskFigures(allow_null=True)
    week_before = RiskFigures(allow_null=True, help_text="On the same network.")
    plans = WatchedPlan(many=True, allow_null=True, help_text="Null until they have been tried.")
