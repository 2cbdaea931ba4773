from rest_framework import serializers

from operator_ui.api.serializers.fields import Input, Number, reference
from operator_ui.models import FlowSet
from routing_engine.evaluation.result import MAX_THRESHOLD


class WatchSetting(Input):
    enabled = serializers.BooleanField(required=False)
    flow_set = reference(
        FlowSet,
        required=False,
        allow_null=True,
        help_text="With null, the one that is estimated from counters or appended to, if any.",
    )
    threshold = Number(
        min_value=0.001,
        max_value=MAX_THRESHOLD,
        required=False,
        help_text="The utilisation above which a link is not safe.",
    )
