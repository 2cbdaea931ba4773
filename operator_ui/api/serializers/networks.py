from datetime import UTC, datetime
from typing import Any

from rest_framework import serializers

from operator_ui.api.serializers.fields import (
    SEEN_HELP,
    Input,
    Number,
    id_list,
    name_field,
    reading_option,
    reference,
    username_field,
)
from operator_ui.models import FlowSet, Topology, Variant
from routing_engine.formats import ReadOptions
from routing_engine.model.series import read_unix_time_s

_DATASET_FIELDS = (
    *("id", "name", "description", "seen"),
    *("is_demo", "warnings", "created_by", "created_at"),
)


class DatasetText(Input):
    name = name_field(required=False, trim_whitespace=False)
    description = serializers.CharField(allow_blank=True, required=False, trim_whitespace=False)


class DatasetSerializer(serializers.ModelSerializer):
    created_by = username_field("created_by")
    seen = DatasetText(required=False, write_only=True, help_text=SEEN_HELP)


class TopologySerializer(DatasetSerializer):
    flow_set_count = serializers.IntegerField(read_only=True)
    run_count = serializers.IntegerField(read_only=True)
    approved_solution = serializers.IntegerField(read_only=True, allow_null=True)

    class Meta:
        model = Topology
        fields = (
            *_DATASET_FIELDS,
            *("geographic", "node_count", "link_count", "total_capacity_mbps"),
            *("assumed_capacity_count", "source_format", "version"),
            *("flow_set_count", "run_count", "approved_solution"),
        )


def keep_days_field(**options: Any) -> serializers.IntegerField:
    help_text = "Samples so many days older than the newest are dropped. Null keeps them all."
    return serializers.IntegerField(
        min_value=1, max_value=36_500, allow_null=True, help_text=help_text, **options
    )


class FlowSetSerializer(DatasetSerializer):
    keep_days = keep_days_field(source="days_kept", required=False)

    class Meta:
        model = FlowSet
        fields = (
            *_DATASET_FIELDS,
            *("topology", "origin", "estimated", "flow_count", "total_demand_mbps"),
            *("sample_count", "first_time", "last_time", "keep_days"),
        )
        read_only_fields = ("topology",)


class NewTopology(Input):
    name = name_field()
    network = serializers.DictField(required=False, help_text="`nodes` and `links`, as in a plan.")
    library = serializers.CharField(required=False, help_text="A name from the built-in library.")
    default_capacity_mbps = Number(
        default=ReadOptions().default_capacity_mbps, help_text="For the library's links."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("network" in attrs) == ("library" in attrs):
            raise serializers.ValidationError("Give either network or library.")
        return attrs


class Positions(Input):
    positions = serializers.DictField(
        child=serializers.ListField(child=Number(), min_length=2, max_length=2, allow_null=True)
    )


class RiskGroups(Input):
    risk_groups = serializers.DictField(child=id_list(allow_empty=False))
    seen = serializers.DictField(
        child=id_list(allow_null=True),
        required=False,
        write_only=True,
        help_text="The groups as you last saw them. If another would be changed: 409.",
    )

    def validate_risk_groups(self, groups: dict[str, list[str]]) -> dict[str, list[str]]:
        if not all(name.strip() and name.isprintable() for name in groups):
            raise serializers.ValidationError("Every group needs a name of printable characters.")
        return groups


class RiskGroupChanges(RiskGroups):
    risk_groups = serializers.DictField(
        child=id_list(allow_empty=False, allow_null=True), help_text="Null removes a group."
    )


class SeenFingerprint(serializers.Serializer):
    seen = serializers.CharField(
        required=False,
        write_only=True,
        help_text="The `fingerprint` that you last saw. If it has changed: 409.",
    )


class OvsMapping(SeenFingerprint, Input):
    mapping = serializers.DictField()
    fingerprint = serializers.CharField(read_only=True)
    is_default = serializers.BooleanField(read_only=True)
    note = serializers.CharField(read_only=True)


class _NewFlowSet(Input):
    topology = reference(Topology)
    name = name_field()


class TimeField(serializers.DateTimeField):
    """An ISO time, or a Unix time in seconds, ms, µs or ns."""

    def to_internal_value(self, value: Any) -> datetime:
        time_s = read_unix_time_s(value)
        if time_s is None:
            return super().to_internal_value(value)
        return datetime.fromtimestamp(time_s, UTC)


class Sample(Input):
    time = TimeField(default_timezone=UTC, help_text="UTC unless it has a zone; or a Unix time.")
    flows = serializers.ListField(
        allow_empty=False,
        help_text="Objects with `source`, `target`, `demand_mbps` (null if it was not measured) "
        "and optionally `id`. A flow that is left out sent nothing.",
    )


class NewSamples(Input):
    samples = Sample(many=True)
    drop_before = TimeField(
        default=None, allow_null=True, default_timezone=UTC, help_text="Forget earlier samples."
    )


class FitQuery(serializers.Serializer):
    variant = reference(Variant, required=False)


class PostedFlows(_NewFlowSet):
    samples = Sample(many=True, required=False, allow_empty=False, help_text="For a series.")
    flows = serializers.JSONField(
        required=False,
        help_text="Objects with `source`, `target` and `demand_mbps`, and optionally `id`, "
        "`protocol`, `priority`, `min_share`, `k`, `path_algorithm`, and the rules "
        "`max_delay_ms`, `avoid` and `tunnels`.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("flows" in attrs) == ("samples" in attrs):
            raise serializers.ValidationError({"flows": "Give either flows or samples."})
        return attrs


class TableOptions(serializers.Serializer):
    demand_unit = reading_option("Such as Gbps, for numbers whose unit the file does not state.")
    decimal_mark = reading_option("A point or a comma, where the file leaves it in doubt.")
    date_order = reading_option("dmy or mdy, where a series' dates leave it in doubt.")
    encoding = reading_option("For text that is not Unicode, such as cp1250.")
    sheet = reading_option("Where several sheets hold the same table.")
    column = serializers.ListField(
        child=serializers.CharField(max_length=1000),
        default=list,
        help_text="What a column is, as `HEADING=MEANING` or `HEADING=MEANING:UNIT`. Repeat it.",
    )
    mapping = name_field(default="", help_text="The name of a saved column mapping to apply.")
    save_mapping = name_field(default="", help_text="Save these columns under this name.")
    replace_mapping = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="Whether that may replace what the mapping says of the same columns; if not, "
        "409. By default, only if the mapping is your own.",
    )


class UploadedFlows(_NewFlowSet, TableOptions):
    file = serializers.FileField(
        max_length=255, help_text="Repeat it for the matrices of a series."
    )


class UploadedSamples(TableOptions, Input):
    file = serializers.FileField(max_length=255, help_text="Traffic with times, in any format.")
    drop_before = TimeField(
        default=None, allow_null=True, default_timezone=UTC, help_text="Forget earlier samples."
    )
    save_mapping = replace_mapping = None  # type: ignore[assignment]


class GeneratedFlows(_NewFlowSet):
    model = serializers.ChoiceField(["paper", "gravity"], default="paper")
    load = serializers.ChoiceField(["low", "medium", "high"], default="high")
    utilisation = Number(default=0.8, help_text="For the gravity model.")
    count = serializers.IntegerField(min_value=1, required=False, allow_null=True)
    seed = serializers.IntegerField(min_value=0, max_value=2**63 - 1, default=0)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["model"] == "paper" and not attrs.get("count"):
            raise serializers.ValidationError({"count": "Say how many flows to generate."})
        return attrs


class FlowChanges(Input):
    changes = serializers.DictField(
        child=serializers.DictField(),
        required=False,
        help_text="New values by flow id; null restores a default.",
    )
    add = serializers.ListField(
        child=serializers.DictField(),
        required=False,
        help_text="New flows, as in a new flow set. Each needs an `id`; if that is in use: 409.",
    )
    end = id_list(required=False, help_text="The ids of flows to remove.")
    seen = serializers.DictField(child=serializers.DictField(), required=False, help_text=SEEN_HELP)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.keys() - {"seen"}:
            raise serializers.ValidationError({"changes": "Give changes, add or end."})
        return {"changes": {}} | attrs
