"""Looking inside a solution, and at how two differ."""

from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.serializers.solutions import SolutionSerializer
from operator_ui.api.shapes.networks import Flow
from operator_ui.api.shapes.parts import number, numbers, texts
from routing_engine import analysis
from routing_engine.model import port_schedule
from routing_engine.whatif import changes


class ClassFigures(DataclassSerializer):
    """What the flows of one priority get. `delay_ms` is their mean, weighted by rate."""

    class Meta:
        dataclass = analysis.ClassFigures


class AllocationQuery(serializers.Serializer):
    priority = serializers.IntegerField(
        required=False, help_text="Count only this class in the links' loads and utilisations."
    )


class Allocation(serializers.Serializer):
    """In the order of the run's links and flows."""

    link_loads_mbps = numbers("Data and acknowledgements.")
    link_utilisations = numbers()
    flow_rates_mbps = numbers()
    flow_delays_ms = numbers("Null where the flow carries nothing.", allow_null=True)
    flow_paths_used = serializers.ListField(child=serializers.IntegerField())
    classes = ClassFigures(many=True, help_text="Highest first.")


class PathShare(serializers.Serializer):
    links = texts()
    nodes = texts()
    delay_ms = number()
    rate_mbps = number()
    share = number()


class FlowPaths(serializers.Serializer):
    flow = Flow()
    paths = PathShare(many=True)


class CrossingFlow(serializers.Serializer):
    id = serializers.CharField()
    index = serializers.IntegerField()
    rate_mbps = number()


class Crossing(serializers.Serializer):
    link = serializers.CharField()
    load_mbps = number()
    ack_mbps = number()
    flows = CrossingFlow(many=True)


class ListDetail(serializers.Serializer):
    weight = serializers.IntegerField()
    waypoint = serializers.CharField(allow_null=True, help_text="Null follows the IGP.")
    delay_ms = number(allow_null=True, help_text="Of its slowest path; null with none.")
    links = texts(help_text="All that its traffic crosses.")
    segments = serializers.CharField(
        allow_null=True, help_text="In words, where it is more than that waypoint."
    )


class PolicyDetail(serializers.Serializer):
    source = serializers.CharField()  # type: ignore[assignment]
    target = serializers.CharField()
    traffic_mbps = number()
    moved_mbps = number(help_text="What takes a detour.")
    added_delay_ms = number(allow_null=True)
    relieves = serializers.CharField(allow_null=True, help_text="A link.")
    lists = ListDetail(many=True)
    igp = ListDetail(help_text="The route without the policy.")
    change = serializers.CharField(
        allow_null=True,
        help_text="In a replan, or from policies in place: added, changed or removed.",
    )


class Policies(serializers.Serializer):
    policies = PolicyDetail(many=True)


class ScheduleRow(DataclassSerializer):
    """`cost` is that of all its ports or, with none, of a proposed circuit itself."""

    class Meta:
        dataclass = port_schedule.ScheduleRow


class Schedule(serializers.Serializer):
    rows = ScheduleRow(many=True)


class _Compared(serializers.Serializer):
    """A side's figures are null where its run lacks the link or flow."""

    id = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    target = serializers.CharField()
    a_mbps = number(allow_null=True)
    b_mbps = number(allow_null=True)


class ComparedLink(_Compared):
    a_utilisation = number(allow_null=True)
    b_utilisation = number(allow_null=True)
    a_capacity_mbps = number(allow_null=True)
    b_capacity_mbps = number(allow_null=True)
    change = serializers.CharField(allow_null=True, help_text="added, removed or resized, in b.")


class ComparedFlow(_Compared):
    a_delay_ms = number(allow_null=True)
    b_delay_ms = number(allow_null=True)


class Cautions(serializers.Serializer):
    cautions = texts(help_text="What it loses, drops, overloads or assumes, and what is stale.")
    before_approval = texts(help_text="What else matters once it is to go live.")
    version = serializers.IntegerField(help_text="The topology's, for which these hold.")


class Comparison(serializers.Serializer):
    cautions = texts(help_text="What is lost, and in what the two are not alike.")
    same_traffic = serializers.BooleanField()
    a_edits = texts(help_text="Its new metrics and ports, in words. Its figures count them.")
    b_edits = texts()
    a_cut_off_mbps = number(help_text="With no path, or at a removed node.")
    b_cut_off_mbps = number()
    a_starved_flows = serializers.IntegerField(help_text="By today's rule, whatever its release.")
    b_starved_flows = serializers.IntegerField()
    a = SolutionSerializer()
    b = SolutionSerializer()
    links = ComparedLink(many=True)
    flows = ComparedFlow(many=True, help_text="Only those that differ.")
    flows_gaining = serializers.IntegerField()
    flows_losing = serializers.IntegerField()


class RouteChange(DataclassSerializer):
    """Ids are the later run's, except for a flow or a path that it no longer has."""

    class Meta:
        dataclass = changes.RouteChange


class RouteChanges(serializers.Serializer):
    since = serializers.IntegerField()
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = RouteChange(many=True)
