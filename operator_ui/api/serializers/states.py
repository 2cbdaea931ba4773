from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from operator_ui.api.serializers.fields import Input, reference
from operator_ui.api.serializers.rollouts import SolutionOrState, color_field
from operator_ui.api.shapes.parts import texts
from operator_ui.ids import ID_PATTERN
from operator_ui.models import State, Topology
from routing_engine.export.rollout import DEFAULT_COLOR


class Today(serializers.Serializer):
    """A state on the network as it is now, at the worst of the cases that it was planned for."""

    state = serializers.IntegerField()
    max_utilisation = serializers.FloatField()
    cut_off_mbps = serializers.FloatField(help_text="The traffic with no path.")
    cautions = texts(help_text="None while it does as well as it was planned to.")
    pending = texts(help_text="Metrics and ports that these figures count, and the network lacks.")


class StateSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="`approved` or `deployed`.")
    status = serializers.CharField(help_text="`current`, `replaced`, `withdrawn` or `run_deleted`.")
    name = serializers.CharField(source="__str__")
    solution = serializers.IntegerField(source="chosen.solution_id", allow_null=True)
    run = serializers.IntegerField(source="chosen.solution.run_id", allow_null=True)
    index = serializers.IntegerField(source="chosen.solution.index", allow_null=True)
    routing_name = serializers.SerializerMethodField()
    edits = serializers.DictField(
        child=serializers.DictField(child=serializers.FloatField()),
        help_text="By link id: the `igp_cost` or `capacity_mbps` that it counts on.",
    )

    class Meta:
        model = State
        fields = (
            *("id", "topology", "kind", "status", "name", "solution", "run", "index"),
            *("routing_name", "edits", "color", "version", "max_utilisation"),
            *("by", "at", "ended_by", "ended_at"),
        )

    @extend_schema_field(
        serializers.CharField(allow_null=True, help_text="The solution that decided its routes.")
    )
    def get_routing_name(self, state: State) -> str | None:
        return str(state.routing) if state.routing else None


class NewDeployment(Input):
    topology = reference(Topology)
    deployed = SolutionOrState(
        ("none",), help_text="What the routers now have: a solution's id, `state-ID` or `none`."
    )
    color = color_field("Of its policies.", default=DEFAULT_COLOR)
    seen = serializers.RegexField(
        rf"^(none|{ID_PATTERN})$",
        required=False,
        help_text="The deployed state that you last saw: its id, or none. If another is: 409.",
        error_messages={"invalid": "Give a state's id, or none."},
    )

    def validate_seen(self, text: str) -> int | str:
        return text if text == "none" else int(text)

    def validate_deployed(self, value: Any) -> Any:
        return None if value == "none" else value
