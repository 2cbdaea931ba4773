from rest_framework import serializers

from operator_ui.api.serializers.fields import Input
from operator_ui.api.shapes.parts import texts


class UploadedTunnels(Input):
    file = serializers.FileField(
        max_length=255, help_text="A table of `flow` and `nodes` or `links`."
    )


class StoredTunnels(serializers.Serializer):
    flows_changed = serializers.IntegerField()
    warnings = texts()
