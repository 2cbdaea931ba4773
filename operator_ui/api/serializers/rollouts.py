from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from operator_ui.api.serializers.fields import reference
from operator_ui.api.shapes.parts import texts
from operator_ui.models import Solution
from routing_engine.export.rollout import DEFAULT_COLOR, MAX_COLOR
from routing_engine.export.routers.files import DIALECTS


@extend_schema_field(str)
class _Since(serializers.Field):
    def to_internal_value(self, data: Any) -> Any:
        return data if data in ("approved", "none") else reference(Solution).run_validation(data)

    def to_representation(self, value: Any) -> Any:
        return getattr(value, "pk", value)


class RolloutQuery(serializers.Serializer):
    since = _Since(
        default="approved",
        help_text="For policies: the id of the solution that the routers have, or `none`. "
        "`approved` is the approved one or, for that itself, the one that it replaced.",
    )
    color = serializers.IntegerField(
        default=DEFAULT_COLOR, min_value=1, max_value=MAX_COLOR, help_text="Of every policy."
    )


class RoutersQuery(RolloutQuery):
    routers = serializers.ChoiceField(list(DIALECTS))


class Rollout(serializers.Serializer):
    policies = serializers.IntegerField()
    head_ends = serializers.IntegerField()
    most_labels = serializers.IntegerField()
    since = serializers.IntegerField(allow_null=True, help_text="The solution changed from.")
    since_name = serializers.CharField(allow_null=True)
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    removed = serializers.IntegerField()
    problems = texts(help_text="While there are any, the export is refused.")
    left_to_operator = texts()
    cautions = texts()
