from rest_framework import serializers

from operator_ui.api.serializers.fields import Input, reading_option
from operator_ui.api.shapes.parts import texts


class UploadedTunnels(Input):
    file = serializers.FileField(
        max_length=255, help_text="A table of `flow` and `nodes` or `links`."
    )
    encoding = reading_option("For text that is not Unicode, such as cp1250.")


class StoredTunnels(serializers.Serializer):
    flows_changed = serializers.IntegerField()
    warnings = texts()
