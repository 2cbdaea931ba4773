"""A plan file, and what a run reports."""

from typing import Any

from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.serializers.solutions import ApprovalSerializer, SolutionSerializer
from operator_ui.api.serializers.states import StateSerializer, Today
from operator_ui.api.shapes.networks import Flow, Network
from operator_ui.api.shapes.parts import counts, number, number_or, number_rows, texts
from routing_engine import settings
from routing_engine.goals import GOALS


class SolveSettings(DataclassSerializer):
    """What a run was asked for."""

    algorithm = serializers.CharField()
    path_algorithm = serializers.CharField()
    count_acks = serializers.BooleanField(required=False)
    min_share = number_or("max")
    ack_ratio = number()

    class Meta:
        dataclass = settings.SolveSettings
        exclude = ("own",)

    def get_fields(self) -> dict[str, serializers.Field]:
        own = (name for goal in GOALS for name in settings.own_settings(goal))
        return super().get_fields() | {name: serializers.JSONField(required=False) for name in own}


class Generation(serializers.Serializer):
    generation = serializers.IntegerField()
    hypervolume = number()
    front_distance = number()


class RefinementReport(serializers.Serializer):
    delay_before_ms = number()
    gap_before = number(allow_null=True)
    gap = number(allow_null=True)
    proven_optimal = serializers.BooleanField()
    time_limit_s = number()
    seconds = number()


class ReplanReport(serializers.Serializer):
    fresh_churn_mbps = number()
    forced_churn_mbps = number()
    recommended = serializers.IntegerField(help_text="A solution's index.")
    max_new_routes = serializers.IntegerField(required=False, help_text="If it had a limit.")
    wanted_utilisation = number(required=False, help_text="What the recommendation reaches.")
    unchanged_utilisation = number(required=False, help_text="With the policies as they were.")
    fresh_changes = serializers.IntegerField(required=False)
    forced_changes = serializers.ListField(child=texts(), required=False)


class RulesReport(serializers.Serializer):
    """What the flows' rules on paths cost, beside the same run without them."""

    flow_count = serializers.IntegerField(help_text="Those that have a rule.")
    without_path = texts(help_text="The flows that only their rules leave with no path.")
    past_rules = texts(
        required=False, help_text="Of a baseline: the flows that it takes past their rules."
    )
    throughput_cost_mbps = number(required=False, allow_null=True)
    delay_cost_ms = number(required=False, allow_null=True)


class FairReport(serializers.Serializer):
    least_share = number(help_text="Of its demand, among the flows that have a path.")
    throughput_cost_mbps = number(allow_null=True, help_text="Beside the most throughput.")
    share_error = number(
        allow_null=True, help_text="The most by which a flow's share may miss its fair one."
    )


class CutOffBy(serializers.Serializer):
    failure = serializers.CharField(allow_blank=True, help_text="Such as link:7; empty for none.")
    name = serializers.CharField()
    mbps = number(help_text="The most of today's traffic that it leaves with no path.")


class Report(serializers.Serializer):
    """What the solver found out beside the solutions."""

    total_demand_mbps = number(required=False)
    unreachable_flows = texts(required=False)
    best_throughput_mbps = number(required=False)
    optimal_throughput_mbps = number(required=False, allow_null=True)
    unconstrained_throughput_mbps = number(required=False, allow_null=True)
    throughput_bound_mbps = number(required=False, allow_null=True, help_text="Proven ceiling.")
    utilisation_bound = number(required=False, help_text="Proven floor under the busiest link.")
    any_path_bound = number(required=False, help_text="The same, were policies not the limit.")
    limiting_links = texts(required=False, help_text="The links that set that floor.")
    held = serializers.DictField(
        child=number(), required=False, help_text="The utilisation of each link that is set aside."
    )
    igp = serializers.ListField(child=number(), required=False, help_text="The IGP's own point.")
    igp_held_out = number(required=False, help_text="Its busiest link on the samples held out.")
    in_place = serializers.ListField(
        child=number(), required=False, help_text="The point of the policies in place."
    )
    in_place_held_out = number(required=False)
    guaranteed_share = number(required=False)
    class_floors_mbps = serializers.DictField(child=number(), required=False)
    bound = number_rows("The proven bound, as points on the front's axes.", required=False)
    population = serializers.IntegerField(required=False)
    generations = serializers.IntegerField(required=False)
    sweep_points = serializers.IntegerField(required=False)
    seconds = number(required=False)
    convergence = Generation(many=True, required=False)
    notes = texts(required=False)
    cancelled = serializers.BooleanField(required=False)
    refinement = RefinementReport(required=False)
    replan = ReplanReport(required=False)
    rules = RulesReport(required=False)
    fair = FairReport(required=False)
    metric_range = serializers.ListField(
        child=number(), required=False, help_text="The lowest new metric, the highest, their step."
    )
    changes_settled = serializers.IntegerField(
        required=False, help_text="Every set of up to so many changed metrics was tried."
    )
    cut_off = CutOffBy(many=True, required=False, help_text="What no port can mend.")
    over_threshold = serializers.DictField(
        child=number(), required=False, help_text="Links set aside, that pass the threshold."
    )
    cost_proof = serializers.JSONField(required=False, help_text="A proof, for `verify`.")
    class_delays = serializers.JSONField(required=False, help_text="A proof, for `verify`.")
    target_share = number(required=False)
    earlier = serializers.DictField(
        required=False, help_text="In a replan's plan file: the rates that were in force."
    )
    earlier_guaranteed_share = number(required=False, help_text="Before a replan.")
    basis = serializers.DictField(required=False, help_text="As the run's.")


class Front(serializers.Serializer):
    solutions = SolutionSerializer(many=True)
    landmarks = counts(help_text="Each named point's index.")
    report = Report()


class Utilisations(serializers.Serializer):
    utilisation = number_rows("By solution, then by link, as fractions.")


class RoutedFlow(Flow):
    """A flow and its paths, each a list of link ids. An unreachable flow has none."""

    paths = serializers.ListField(child=texts())

    class Meta(Flow.Meta):
        ref_name = "RoutedFlow"


class SegmentList(serializers.Serializer):
    weight = serializers.IntegerField()
    waypoint = serializers.CharField(allow_null=True, help_text="Null follows the IGP.")
    segments = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        help_text="Of a list that the routers had, which is more than its waypoint.",
    )


class Policy(serializers.Serializer):
    source = serializers.CharField()  # type: ignore[assignment]
    target = serializers.CharField()
    lists = SegmentList(many=True)
    relieves = serializers.CharField(allow_null=True)


class Steering(serializers.Serializer):
    """What `flowfront verify` needs for a plan of policies or edits."""

    proofs = serializers.CharField(help_text="Deflated, in base 64.")
    times_s = serializers.ListField(child=number(), required=False)
    demands_mbps = serializers.DictField(required=False)
    series = serializers.DictField(
        required=False, help_text="In place of `demands_mbps`, the digest of a long series."
    )
    earlier = Policy(many=True, required=False)
    keeps_routing = serializers.BooleanField(
        required=False, help_text="Its solutions only edit the network."
    )


class Purchase(serializers.Serializer):
    """With no ports, it is the price of a proposed circuit itself."""

    quarter = serializers.IntegerField(help_text="0 is today.")
    link = serializers.CharField()
    ports = serializers.IntegerField()
    port_mbps = number()
    cost = number()


class PlanSolution(serializers.Serializer):
    throughput_mbps = number()
    delay_ms = number()
    delay_bound_ms = number(required=False)
    churn_mbps = number(required=False)
    figures = serializers.DictField(child=number(), required=False, help_text="The goal's own.")
    rates_mbps = number_rows("By flow, then by its path. An unused path has exactly 0.")
    policies = Policy(many=True, required=False)
    peaks = serializers.ListField(child=number(), required=False, help_text="Each link's worst.")
    edits = serializers.DictField(required=False, help_text="New values, by link id.")
    purchases = Purchase(many=True, required=False)


class Prices(serializers.Serializer):
    """The proof of a bound, which `flowfront verify` checks."""

    proves = serializers.CharField()
    floor = number()
    links = serializers.DictField(child=number())
    reward = number()
    classes = serializers.DictField(child=number())
    worth = number()


class Plan(Network):
    format = serializers.CharField(help_text="flowfront-plan")
    version = serializers.IntegerField()
    settings = SolveSettings()
    report = Report()
    flows = RoutedFlow(many=True)
    solutions = PlanSolution(many=True)
    prices = Prices(many=True, required=False)
    steering = Steering(required=False)


def _packed() -> Any:
    return serializers.DictField(child=serializers.CharField(), help_text="Deflated, in base 64.")


class PackedSolution(PlanSolution):
    rates_mbps = _packed()


class PackedPlan(Plan):
    flows = _packed()
    paths = _packed()
    solutions = PackedSolution(many=True)


class ApprovedPlan(Plan):
    approval = ApprovalSerializer()
    today = Today()
    state = StateSerializer(help_text="Any edits or routing that stay approved with it.")
    cautions = texts()
