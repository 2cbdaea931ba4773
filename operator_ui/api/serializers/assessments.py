from typing import Any

from rest_framework import serializers

from operator_ui.api.serializers.bases import BasisFactsField
from operator_ui.api.serializers.fields import Input, Number, id_list, name_field, reference
from operator_ui.api.serializers.jobs import JOB_FIELDS, JobSerializer
from operator_ui.models import Assessment, FlowSet, Run, Solution, Variant
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, MAX_THRESHOLD
from routing_engine.evaluation.week import HOURS_IN_A_WEEK
from routing_engine.model.failures import FAILURE_KINDS, PROTECTIONS
from routing_engine.model.scenario import ELEMENT_FIELDS, Scenario
from routing_engine.model.window import Window

_MOST_ROWS = 1000


def _share(help_text: str, default: float | None = None) -> Number:
    return Number(min_value=0.001, max_value=MAX_THRESHOLD, default=default, help_text=help_text)


def _time(help_text: str) -> serializers.CharField:
    return serializers.CharField(
        default=None, allow_null=True, allow_blank=True, max_length=64, help_text=help_text
    )


class AssessmentSerializer(JobSerializer):
    topology_name = serializers.CharField(source="topology.name")
    flow_set_name = serializers.CharField(source="flow_set.name")
    variant_name = serializers.CharField(allow_blank=True)
    run = serializers.IntegerField(source="solution.run_id", allow_null=True)
    subject = serializers.CharField(help_text="What is assessed, in words.")
    basis_facts = BasisFactsField()

    class Meta(JobSerializer.Meta):
        model = Assessment
        fields = (
            *JOB_FIELDS,
            *("subject", "topology", "topology_name", "flow_set", "flow_set_name"),
            *("variant", "variant_name", "solution", "run", "baseline", "parameters", "summary"),
            *("basis", "basis_facts", "name", "threshold", "is_routine"),
        )


class NewAssessment(Input):
    flow_set = reference(
        FlowSet,
        required=False,
        allow_null=True,
        help_text="As it is now. For a solution, by default the flows that its run had.",
    )
    variant = reference(Variant, required=False, allow_null=True)
    solution = reference(Solution, required=False, allow_null=True)
    protect = serializers.ListField(
        child=serializers.ChoiceField(FAILURE_KINDS),
        default=list(PROTECTIONS),
        help_text="The kinds of single failure to try.",
    )
    count_acks = serializers.BooleanField(
        default=False, help_text="Where it is `policed`, by default as in the solution's run."
    )
    policed = serializers.BooleanField(
        default=False, help_text="Of a solution of paths, no flow sends over its planned rate."
    )
    current_network = serializers.BooleanField(
        default=False, help_text="Try a solution on the topology as it is now, not on its run's."
    )
    grown = serializers.BooleanField(
        default=True,
        help_text="For a solution with growth: its last quarter's traffic, or else today's.",
    )
    failed_links = id_list(default=list, help_text="Down throughout, each with its reverse.")
    failed_nodes = id_list(default=list)
    failed_risk_groups = id_list(default=list)
    failed_members = id_list(default=list, help_text="A bundle's link, once for each member.")
    drained_links = id_list(default=list, help_text="Used only by traffic with no other way.")
    drained_nodes = id_list(default=list, help_text="They send and receive, with no transit.")
    from_time = _time("The window's first moment. After the series, past weeks stand for it.")
    until_time = _time("The window's last moment.")
    time_zone = serializers.CharField(
        default="UTC", max_length=64, help_text="Of times with no offset, and of the week's hours."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("solution") and attrs.get("variant"):
            raise serializers.ValidationError("A solution is assessed on its run's own network.")
        if not attrs.get("solution") and not attrs.get("flow_set"):
            raise serializers.ValidationError("Give a flow_set, a solution or both.")
        for name in ("policed", "current_network"):
            if attrs[name] and not attrs.get("solution"):
                raise serializers.ValidationError({name: "This needs a solution."})
        if attrs["policed"] and "count_acks" not in self.initial_data:
            attrs["count_acks"] = attrs["solution"].run.settings["count_acks"]
        outage = Scenario.from_record({name: attrs.pop(name) for name in ELEMENT_FIELDS})
        window = Window.read(*(attrs.pop(x) for x in ("from_time", "until_time", "time_zone")))
        attrs |= {"outage": outage, "window": window}
        solution = attrs.get("solution")
        return (
            attrs | self._as_planned(solution.run) if solution and solution.run.is_remedy else attrs
        )

    def _as_planned(self, run: Run) -> dict[str, Any]:
        """A remedy is assessed in its own case, as far as the request names no other."""
        case, given = Assessment(parameters=run.parameters), self.initial_data.keys()
        planned = {
            "outage": (case.outage, ELEMENT_FIELDS),
            "window": (case.window, ("from_time", "until_time")),
            "count_acks": (run.settings["count_acks"], ("count_acks",)),
        }
        if run.front_goal.reads("protect") and not run.is_baseline:
            planned["protect"] = run.settings["protect"], ("protect",)
        return {name: value for name, (value, by) in planned.items() if given.isdisjoint(by)}


class SavedAssessment(Input):
    name = name_field(help_text="Such as a ticket's number. With none it is not saved.")
    threshold = _share("That of its verdict from now on.")


class Threshold(Input):
    threshold = _share(
        "The utilisation above which a link is not safe, and up to which traffic may grow. "
        "A saved assessment has a default of its own.",
        DEFAULT_THRESHOLD,
    )


class WhichComparison(Input):
    threshold = _share("That of both verdicts; by default the lower of their own.")


class WhichResult(Threshold):
    fail_above = _share("Fill in `gate`. It is also the threshold, unless that is given.")


class InTimeZone(Threshold):
    time_zone = serializers.CharField(
        default=None, max_length=64, help_text="By default the window's, or else UTC."
    )


class WhichReport(InTimeZone):
    inline = serializers.BooleanField(default=False, help_text="Show it, and do not download it.")


class WhichWeek(InTimeZone):
    hours = serializers.IntegerField(
        min_value=1,
        max_value=HOURS_IN_A_WEEK,
        default=None,
        help_text="The length of the windows to suggest; by default that of its own, or 4.",
    )


class WhichScenario(Input):
    failure = serializers.IntegerField(
        min_value=0, default=None, help_text="An index into the result's `failures`."
    )
    sample = serializers.IntegerField(
        min_value=0, default=None, help_text="By default, a link's own busiest."
    )


class WhichFlows(WhichScenario):
    link = serializers.CharField(trim_whitespace=False)
    limit = serializers.IntegerField(min_value=1, max_value=_MOST_ROWS, default=50)


class WhichDelays(Input):
    search = serializers.CharField(
        default="", allow_blank=True, max_length=200, help_text="Words in a flow's id or ends."
    )
    offset = serializers.IntegerField(min_value=0, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=_MOST_ROWS, default=50)


class WhichPair(Threshold):
    source = serializers.CharField(trim_whitespace=False)  # type: ignore[assignment]
    target = serializers.CharField(trim_whitespace=False)


class WhichSample(Input):
    index = serializers.IntegerField(min_value=0)


class WhichLink(Input):
    id = serializers.CharField(trim_whitespace=False)
