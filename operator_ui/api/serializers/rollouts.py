from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from operator_ui.api.serializers.fields import reference
from operator_ui.api.shapes.metrics import MetricOrder
from operator_ui.api.shapes.parts import texts
from operator_ui.models import Solution, State
from routing_engine.export.metrics.igp import IGP_FORM
from routing_engine.export.rollout import DEFAULT_COLOR, MAX_COLOR
from routing_engine.export.routers.files import DIALECTS

_STATE = "state-"


@extend_schema_field(str)
class SolutionOrState(serializers.Field):
    """A solution's id, `state-ID`, or one of the `words`."""

    def __init__(self, words: tuple[str, ...], **options: Any) -> None:
        super().__init__(**options)
        self.words = words

    def to_internal_value(self, data: Any) -> Any:
        if data in self.words:
            return data
        if isinstance(data, str) and data.startswith(_STATE):
            return reference(State).run_validation(data.removeprefix(_STATE))
        return reference(Solution).run_validation(data)

    def to_representation(self, value: Any) -> Any:
        return f"{_STATE}{value.pk}" if isinstance(value, State) else getattr(value, "pk", value)


def color_field(help_text: str, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=1, max_value=MAX_COLOR, help_text=help_text, **options
    )


class RolloutQuery(serializers.Serializer):
    since = SolutionOrState(
        ("approved", "deployed", "none"),
        default="approved",
        help_text="For policies, what the routers have: a solution's id, `state-ID`, `none`, or "
        "`deployed` for what was last marked so. `approved` is the last approval that was not "
        "withdrawn or, for that solution itself, the one before it. For steps, the rates in "
        "force: unless it is given, those that a replan started from, or else none.",
    )
    color = color_field("Of every policy.", default=DEFAULT_COLOR)
    since_color = color_field(
        "Of the policies that the routers have. By default as last marked, or else `color`.",
        required=False,
    )
    igp = serializers.CharField(
        required=False,
        max_length=200,
        help_text=f"For changed metrics, the routers' IGP: `{IGP_FORM}`, such as `isis:2:core`.",
    )


class ExportQuery(RolloutQuery):
    use_headroom = serializers.BooleanField(
        default=False, help_text="Let steps fill links beyond the run's `max_utilisation`."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Each format has its own start, where none is named."""
        return {k: v for k, v in attrs.items() if k != "since" or self.initial_data.get(k)}


class RoutersQuery(RolloutQuery):
    routers = serializers.ChoiceField(list(DIALECTS))


class Rollout(serializers.Serializer):
    policies = serializers.IntegerField()
    head_ends = serializers.IntegerField()
    most_labels = serializers.IntegerField()
    max_utilisation = serializers.FloatField(
        allow_null=True, help_text="Of the policies as written, on the network as it is now."
    )
    since = serializers.IntegerField(allow_null=True, help_text="The solution changed from.")
    since_state = serializers.IntegerField(allow_null=True, help_text="It outlives the solution.")
    starts_in_place = serializers.BooleanField(help_text="From the policies in place.")
    since_name = serializers.CharField(allow_null=True)
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    removed = serializers.IntegerField()
    metrics = MetricOrder(
        allow_null=True, help_text="Any that change, on today's network. They are loaded first."
    )
    problems = texts(help_text="While there are any, the export is refused.")
    left_to_operator = texts()
    cautions = texts(help_text="Beside those of the `metrics`.")
