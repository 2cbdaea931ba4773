"""The settings of a run that are given as tables."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from rest_framework import serializers

from operator_ui.api.serializers.fields import Input, reference
from operator_ui.models import Assessment, Topology, Variant
from operator_ui.models.networks import load_network
from operator_ui.services.snapshots import network_snapshot
from routing_engine.formats.expansion import read_link_ports, read_router_growth

_READERS = {"router_growth": read_router_growth, "link_ports": read_link_ports}
# It is read in the request. A row for each of 10,000 links is a fraction of this.
_MOST_BYTES = 2 * 2**20


class SettingTable(Input):
    setting = serializers.ChoiceField(list(_READERS))
    file = serializers.FileField(max_length=255)
    topology = reference(Topology, required=False)
    variant = reference(Variant, required=False)
    assessment = reference(Assessment, required=False, help_text="In place of a topology.")

    def validate_file(self, file: UploadedFile) -> UploadedFile:
        if (file.size or 0) > _MOST_BYTES:
            raise serializers.ValidationError(f"A table may have {_MOST_BYTES // 2**20} MB.")
        return file

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("assessment" in attrs) == ("topology" in attrs) or (
            "variant" in attrs and "topology" not in attrs
        ):
            raise serializers.ValidationError("Give a topology and any variant, or an assessment.")
        return attrs

    @classmethod
    def rows(cls, data: Any) -> list[dict[str, Any]]:
        given = cls.read(data)
        if case := given.get("assessment"):
            digest = case.network_id
        else:
            digest, _ = network_snapshot(given["topology"], given.get("variant"))
        file = given["file"]
        return _READERS[given["setting"]](file.read(), load_network(digest), file.name)


class SettingRows(serializers.Serializer):
    rows = serializers.ListField(child=serializers.DictField(), help_text="The setting's value.")
