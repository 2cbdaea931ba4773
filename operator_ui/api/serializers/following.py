from rest_framework import serializers

from operator_ui.api.serializers.bases import BasisFactsField
from operator_ui.api.serializers.jobs import JOB_FIELDS, JobSerializer
from operator_ui.models import FollowedSeries


class FollowedSeriesSerializer(JobSerializer):
    run = serializers.IntegerField(source="solution.run_id")
    run_name = serializers.CharField(source="solution.run.name")
    solution_index = serializers.IntegerField(source="solution.index")
    topology_name = serializers.CharField(source="topology.name")
    flow_set_name = serializers.CharField(source="flow_set.name")
    basis_facts = BasisFactsField()

    class Meta(JobSerializer.Meta):
        model = FollowedSeries
        fields = (
            *JOB_FIELDS,
            *("run", "run_name", "solution", "solution_index"),
            *("topology", "topology_name", "flow_set", "flow_set_name"),
            *("parameters", "summary", "basis", "basis_facts"),
        )
