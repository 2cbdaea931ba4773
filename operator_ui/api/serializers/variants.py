from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.serializers.fields import Input, Number, id_list, reference, username_field
from operator_ui.api.shapes.networks import Network
from operator_ui.models import Topology, Variant
from operator_ui.models.networks import NAME_LENGTH
from routing_engine.formats.limits import MAX_DELAY_MS, MAX_RATE_MBPS
from routing_engine.model import differences
from routing_engine.model.scenario import MAX_DEMAND_SCALE

# IS-IS's widest metric.
_MAX_IGP_COST = 2**24 - 1


class LinkEdit(Input):
    capacity_mbps = Number(min_value=0.001, max_value=MAX_RATE_MBPS, required=False)
    delay_ms = Number(min_value=0, max_value=MAX_DELAY_MS, required=False)
    igp_cost = Number(min_value=0.001, max_value=_MAX_IGP_COST, required=False)


class AddedLink(LinkEdit):
    """A circuit, so both directions. On a globe, its delay can be left to its length."""

    source = serializers.CharField(trim_whitespace=False)  # type: ignore[assignment]
    target = serializers.CharField(trim_whitespace=False)
    capacity_mbps = Number(min_value=0.001, max_value=MAX_RATE_MBPS)


class AddedNode(Input):
    id = serializers.CharField(max_length=NAME_LENGTH)
    label = serializers.CharField(max_length=NAME_LENGTH, allow_blank=True, required=False)  # type: ignore[assignment]
    x = Number(min_value=-1e15, max_value=1e15, required=False)
    y = Number(min_value=-1e15, max_value=1e15, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not (attrs["id"] + attrs.get("label", "")).isprintable():
            raise serializers.ValidationError("A node needs a name of printable characters.")
        return attrs


class Edits(Input):
    """Nodes and links are added, then links are changed, then links and nodes are removed."""

    added_nodes = AddedNode(many=True, required=False)
    added_links = AddedLink(many=True, required=False)
    links = serializers.DictField(
        child=LinkEdit(), required=False, help_text="By id: one direction each."
    )
    removed_links = id_list(required=False, help_text="Each goes with its reverse.")
    removed_nodes = id_list(required=False, help_text="Each goes with its links and its flows.")
    demand_scale = Number(min_value=0.001, max_value=MAX_DEMAND_SCALE, required=False)


class Difference(DataclassSerializer):
    """A link that is added or removed has its capacity as `after` or `before`."""

    class Meta:
        dataclass = differences.Difference


class VariantSerializer(serializers.ModelSerializer):
    created_by = username_field("created_by")
    edits = Edits()
    differences = serializers.SerializerMethodField()
    stale = serializers.BooleanField(
        help_text="Made for an older version: save it again to use it."
    )

    class Meta:
        model = Variant
        fields = (
            *("id", "topology", "name", "edits", "differences", "version", "revision", "stale"),
            *("created_by", "created_at", "updated_by", "updated_at", "promoted_by", "promoted_at"),
        )

    @extend_schema_field(Difference(many=True))
    def get_differences(self, variant: Variant) -> Any:
        return variant.differences


class EditsToPreview(Input):
    topology = reference(Topology)
    edits = Edits()


class Preview(serializers.Serializer):
    network = Network()
    differences = Difference(many=True)


class _Saved(Input):
    name = serializers.CharField(max_length=NAME_LENGTH)
    edits = Edits()
    version = serializers.IntegerField(help_text="The topology's, as the editor saw it.")


class NewVariant(_Saved):
    topology = reference(Topology)


class ChangedVariant(_Saved):
    revision = serializers.IntegerField(help_text="The variant's, as the editor saw it.")


class Promotion(Input):
    revision = serializers.IntegerField(help_text="The variant's, as it was checked.")
    confirm = serializers.BooleanField(default=False)
