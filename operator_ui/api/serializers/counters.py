"""A topology's interface counters."""

from datetime import UTC
from typing import Any

from rest_framework import serializers

from operator_ui.api.serializers.fields import Input, Number, reading_option, reference
from operator_ui.api.serializers.jobs import JobSerializer
from operator_ui.api.serializers.networks import TimeField, keep_days_field
from operator_ui.api.shapes.parts import number, texts
from operator_ui.models import FlowSet
from routing_engine.formats.counters import COUNTER_UNITS

_LONGEST_NAME = 1000


def _time(help_text: str) -> TimeField:
    return TimeField(required=False, allow_null=True, default_timezone=UTC, help_text=help_text)


def _count(help_text: str | None = None, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(help_text=help_text, **options)


class UploadedCounters(Input):
    file = serializers.FileField(max_length=255, help_text="Counters, in any format. Repeat it.")
    ports = serializers.FileField(
        max_length=255,
        required=False,
        help_text="A table of router, interface and leads_to, whose rows join the stored table.",
    )
    unit = reading_option(f"Where the file states none: {', '.join(COUNTER_UNITS)}.")
    decimal_mark = reading_option("A point or a comma, where the file leaves it in doubt.")
    date_order = reading_option("dmy or mdy, where the dates leave it in doubt.")
    encoding = reading_option("For text that is not Unicode, such as cp1250.")
    sheet = reading_option("The one to use of a workbook's sheets.")
    replace = serializers.BooleanField(
        default=False, help_text="Delete the stored counters and their estimate first."
    )
    hold_unmatched = serializers.BooleanField(
        default=False,
        help_text="Do not refuse a file of which no port matches, but list them and keep it until "
        "`counters/ports/` says where they lead.",
    )

    def validate_unit(self, unit: str) -> str:
        if unit and unit not in COUNTER_UNITS:
            raise serializers.ValidationError(f"Expected one of {', '.join(COUNTER_UNITS)}.")
        return unit


class PortRow(Input):
    router = serializers.CharField(max_length=_LONGEST_NAME, allow_blank=True)
    interface = serializers.CharField(max_length=_LONGEST_NAME, allow_blank=True)
    leads_to = serializers.CharField(
        max_length=_LONGEST_NAME,
        allow_null=True,
        help_text="A neighbour, a link's id, a bundle, `edge` or `ignore`. Null removes the row.",
    )


class PortChanges(Input):
    ports = PortRow(many=True, allow_empty=False)


class EstimateRequest(Input):
    again = serializers.BooleanField(
        default=False, help_text="Every sample, under today's routing. Else only those pending."
    )
    from_time = _time("Estimate again, but only the samples from this time on.")
    noise = Number(required=False, help_text="How far a counter may be off, as a fraction.")
    measured = reference(
        FlowSet, required=False, allow_null=True, help_text="A flow set of measured pairs."
    )


class CountersKept(Input):
    keep_days = keep_days_field()


class CountersSpan(serializers.Serializer):
    from_time = _time("The first sample to include.")
    until_time = _time("The last.")


class AgreementQuery(serializers.Serializer):
    until_time = _time("The latest samples up to this time are compared.")


class PortQuery(AgreementQuery):
    source = serializers.CharField(  # type: ignore[assignment]
        default=None, trim_whitespace=False, help_text="Leave it out for what enters the network."
    )
    target = serializers.CharField(
        default=None, trim_whitespace=False, help_text="Leave it out for what leaves."
    )
    link = serializers.ListField(
        child=serializers.CharField(trim_whitespace=False),
        default=list,
        help_text="The port's `links`. Repeat it.",
    )


class UnmatchedPort(serializers.Serializer):
    router = serializers.CharField()
    interface = serializers.CharField()
    description = serializers.CharField()
    mbps = number(allow_null=True)
    reason = serializers.CharField()


class CountersGap(serializers.Serializer):
    from_s = number(help_text="The Unix time of the sample before it.")
    until_s = number(help_text="That of the sample after it.")


class OutdatedEstimate(serializers.Serializer):
    sample_count = _count("Those that were estimated under another routing than today's.")
    changes = texts()


class AddedSamples(serializers.Serializer):
    new = _count()
    changed = _count()


class CountersSerializer(serializers.Serializer):
    """`source`, `warnings` and `unmatched` are of the last counters to be read."""

    sample_count = _count()
    port_count = _count()
    first_time = serializers.DateTimeField(allow_null=True, help_text="Null if none is stated.")
    last_time = serializers.DateTimeField(allow_null=True)
    keep_days = keep_days_field()
    step_s = number(allow_null=True)
    gap_count = _count()
    gaps = CountersGap(many=True, help_text="The longest few.")
    link_count = _count()
    links_counted = _count()
    router_count = _count()
    edges_counted = _count("Routers for which what enters or leaves is counted.")
    lost_port_count = _count("Ports of links or routers that the topology no longer has.")
    export_from_s = number(allow_null=True, help_text="If all do not fit one export: what does.")
    is_synthetic = serializers.BooleanField()
    created_by = serializers.CharField(allow_null=True)
    source = serializers.CharField()  # type: ignore[assignment]
    warnings = texts()
    unmatched = UnmatchedPort(many=True)
    ports = PortRow(many=True, help_text="The table of ports.")
    noise = number()
    measured = _count("A flow set of measured pairs.", allow_null=True)
    flow_set = _count("The estimate.", allow_null=True)
    flow_set_name = serializers.CharField(allow_null=True)
    estimated_sample_count = _count()
    pending_sample_count = _count()
    estimate_warnings = texts()
    outdated = OutdatedEstimate(allow_null=True)
    job = JobSerializer(allow_null=True, help_text="The estimate under way, or else the last.")
    added = AddedSamples(allow_null=True, help_text="What this request has read, if anything.")
