"""The policies that a topology's routers have."""

from rest_framework import serializers

from operator_ui.api.serializers.fields import Input, reading_option
from operator_ui.api.shapes.parts import texts


class UploadedPolicies(Input):
    file = serializers.FileField(
        max_length=255,
        help_text="A `flowfront-policies` file, or a table of source, target, segments and weight.",
    )
    encoding = reading_option("For text that is not Unicode, such as cp1250.")
    sheet = reading_option("The one to use of a workbook's sheets.")


class ListInPlace(serializers.Serializer):
    weight = serializers.IntegerField()
    segments = serializers.ListField(
        child=serializers.DictField(child=serializers.CharField()),
        help_text="Each has a `node` or a `link`.",
    )
    text = serializers.CharField(help_text="The segments as a table has them.")
    fault = serializers.CharField(allow_null=True, help_text="Why it carries nothing.")


class PolicyInPlace(serializers.Serializer):
    source = serializers.CharField()  # type: ignore[assignment]
    target = serializers.CharField()
    segment_lists = ListInPlace(many=True)


class PoliciesInPlace(serializers.Serializer):
    """It is a `flowfront-policies` file."""

    format = serializers.CharField()
    version = serializers.IntegerField()
    policies = PolicyInPlace(many=True)
    warnings = texts()
