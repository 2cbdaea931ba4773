from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.serializers.fields import (
    Input,
    Number,
    id_list,
    name_field,
    reference,
    username_field,
)
from operator_ui.api.shapes.networks import Network
from operator_ui.models import Topology, Variant
from operator_ui.models.networks import NAME_LENGTH
from routing_engine.formats.limits import MAX_DELAY_MS, MAX_RATE_MBPS
from routing_engine.model import differences
from routing_engine.model.members import MAX_MEMBERS
from routing_engine.model.scenario import MAX_DEMAND_SCALE
from routing_engine.whatif import carried_edits

# IS-IS's widest metric.
_MAX_IGP_COST = 2**24 - 1
_MOST_DEMAND_EDITS = 1000
_LONGEST_FLOW_NAME = 100


class LinkEdit(Input):
    capacity_mbps = Number(min_value=0.001, max_value=MAX_RATE_MBPS, required=False)
    delay_ms = Number(min_value=0, max_value=MAX_DELAY_MS, required=False)
    igp_cost = Number(min_value=0.001, max_value=_MAX_IGP_COST, required=False)
    members = serializers.IntegerField(
        min_value=1,
        max_value=MAX_MEMBERS,
        required=False,
        help_text="Of both directions. Unless a capacity is given, it grows or falls with them.",
    )
    min_members = serializers.IntegerField(min_value=1, max_value=MAX_MEMBERS, required=False)
    capacity_assumed = serializers.BooleanField(
        required=False, help_text="True keeps a new capacity a guess, as ports on a guess are."
    )


class AddedLink(LinkEdit):
    """A circuit, so both directions. On a globe, its delay can be left to its length."""

    source = serializers.CharField(trim_whitespace=False)  # type: ignore[assignment]
    target = serializers.CharField(trim_whitespace=False)
    capacity_mbps = Number(min_value=0.001, max_value=MAX_RATE_MBPS)
    capacity_assumed = None  # type: ignore[assignment]


class AddedNode(Input):
    id = serializers.CharField(max_length=NAME_LENGTH)
    label = serializers.CharField(max_length=NAME_LENGTH, allow_blank=True, required=False)  # type: ignore[assignment]
    x = Number(min_value=-1e15, max_value=1e15, required=False)
    y = Number(min_value=-1e15, max_value=1e15, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not (attrs["id"] + attrs.get("label", "")).isprintable():
            raise serializers.ValidationError("A node needs a name of printable characters.")
        return attrs


class AddedFlow(Input):
    """One direction, at this rate in every sample."""

    source = serializers.CharField(trim_whitespace=False)  # type: ignore[assignment]
    target = serializers.CharField(trim_whitespace=False)
    demand_mbps = Number(min_value=0.001, max_value=MAX_RATE_MBPS)
    name = serializers.CharField(max_length=_LONGEST_FLOW_NAME, allow_blank=True, required=False)

    def validate_name(self, name: str) -> str:
        if not name.isprintable():
            raise serializers.ValidationError("A flow needs a name of printable characters.")
        return name


class GrownTraffic(Input):
    """The flows from `source` to `target` grow. An end that is left out is any node."""

    source = serializers.CharField(trim_whitespace=False, required=False)  # type: ignore[assignment]
    target = serializers.CharField(trim_whitespace=False, required=False)
    factor = Number(min_value=0, max_value=MAX_DEMAND_SCALE, required=False)
    added_mbps = Number(
        min_value=0.001,
        max_value=MAX_RATE_MBPS,
        required=False,
        help_text="In all. The flows share it in proportion to their mean traffic.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "source" not in attrs and "target" not in attrs:
            raise serializers.ValidationError("Give a source, a target or both.")
        if ("factor" in attrs) == ("added_mbps" in attrs):
            raise serializers.ValidationError("Give either a factor or an amount.")
        return attrs


class Edits(Input):
    """Nodes and links are added, then links are changed, then links and nodes are removed.

    Traffic grows, then flows are added, then all of it is scaled.
    """

    added_nodes = AddedNode(many=True, required=False)
    added_links = AddedLink(many=True, required=False)
    links = serializers.DictField(
        child=LinkEdit(), required=False, help_text="By id: one direction each."
    )
    removed_links = id_list(required=False, help_text="Each goes with its reverse.")
    removed_nodes = id_list(required=False, help_text="Each goes with its links and its flows.")
    growth = serializers.ListField(
        child=GrownTraffic(), max_length=_MOST_DEMAND_EDITS, required=False
    )
    added_flows = serializers.ListField(
        child=AddedFlow(), max_length=_MOST_DEMAND_EDITS, required=False
    )
    demand_scale = Number(min_value=0.001, max_value=MAX_DEMAND_SCALE, required=False)


class Difference(DataclassSerializer):
    """A link that is added or removed has its capacity as `after` or `before`."""

    class Meta:
        dataclass = differences.Difference


class VariantConflict(DataclassSerializer):
    """Why an edit does not carry over. It is in `part`: at `position`, or of `link` and `field`."""

    class Meta:
        dataclass = carried_edits.Conflict


class VariantSerializer(serializers.ModelSerializer):
    created_by = username_field("created_by")
    edits = Edits()
    differences = serializers.SerializerMethodField()
    stale = serializers.BooleanField(
        help_text="What it edits has changed in a newer version: save it again to use it."
    )
    conflicts = serializers.SerializerMethodField()

    class Meta:
        model = Variant
        fields = (
            *("id", "topology", "name", "edits", "differences", "version", "revision", "stale"),
            "conflicts",
            *("created_by", "created_at", "updated_by", "updated_at", "promoted_by", "promoted_at"),
        )

    @extend_schema_field(Difference(many=True))
    def get_differences(self, variant: Variant) -> Any:
        return variant.differences

    @extend_schema_field(VariantConflict(many=True))
    def get_conflicts(self, variant: Variant) -> Any:
        return variant.conflicts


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


class SolutionAsVariant(Input):
    name = name_field(default="", help_text="By default, the solution's.")


class Promotion(Input):
    revision = serializers.IntegerField(help_text="The variant's, as it was checked.")
    confirm = serializers.BooleanField(default=False)
