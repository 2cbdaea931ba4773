from rest_framework import serializers

from operator_ui.api.serializers.fields import username_field
from operator_ui.models import Job

JOB_FIELDS = (
    *("id", "kind", "status", "stage", "fraction", "seconds_left", "error", "error_details"),
    *("cancel_requested", "attempt", "has_result"),
    *("created_by", "created_at", "started_at", "finished_at"),
)


class JobSerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(read_only=True)
    created_by = username_field("created_by")

    class Meta:
        model: type[Job] = Job
        fields: tuple[str, ...] = JOB_FIELDS


class JobProgressSerializer(JobSerializer):
    class Meta(JobSerializer.Meta):
        fields = (*JOB_FIELDS, "progress")
