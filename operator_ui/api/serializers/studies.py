from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from operator_ui.api.serializers.bases import BasisFactsField
from operator_ui.api.serializers.fields import (
    Input,
    Number,
    SimulationSettingsField,
    id_list,
    reference,
)
from operator_ui.api.serializers.jobs import JOB_FIELDS, JobSerializer
from operator_ui.api.shapes.simulations import Gain
from operator_ui.models import Analysis, Simulation, Solution
from operator_ui.services import cautions
from routing_engine.model.scenario import Scenario
from simulation.gain import gain_over


class SimulationSerializer(JobSerializer):
    run_name = serializers.CharField(source="run.name")
    algorithm = serializers.CharField(source="run.settings.algorithm")
    solution = serializers.IntegerField(allow_null=True)
    flow_set = serializers.IntegerField(source="run.flow_set_id")
    topology = serializers.IntegerField(source="run.topology_id")
    settings = serializers.JSONField(source="parameters")
    basis_facts = BasisFactsField("run")
    gain = serializers.SerializerMethodField(help_text="Over `baseline`, once both have ended.")

    class Meta(JobSerializer.Meta):
        model = Simulation
        fields = (
            *JOB_FIELDS,
            *("run", "run_name", "algorithm", "solution", "solution_index"),
            *("flow_set", "topology", "settings", "baseline", "summary", "basis_facts", "gain"),
        )

    @extend_schema_field(Gain(allow_null=True))
    def get_gain(self, simulation: Simulation) -> dict[str, Any] | None:
        twin = simulation.baseline
        if not (twin and twin.summary and simulation.summary):
            return None
        gain = gain_over(simulation.summary, twin.summary)
        return asdict(gain) if gain else None


class AnalysisSerializer(JobSerializer):
    run = serializers.IntegerField(source="solution.run_id")
    cautions = serializers.SerializerMethodField()

    class Meta(JobSerializer.Meta):
        model = Analysis
        fields = (*JOB_FIELDS, "solution", "run", "parameters", "cautions")

    def get_cautions(self, analysis: Analysis) -> list[str]:
        return cautions.of_job(analysis)


class SimulationToEstimate(Input):
    solution = reference(Solution)
    settings = SimulationSettingsField()
    with_ospf = serializers.BooleanField(
        default=False, help_text="Include the simulation of OSPF on the same flows."
    )


class NewSimulation(SimulationToEstimate):
    with_ospf = serializers.BooleanField(
        default=True, help_text="Also simulate OSPF on the same flows."
    )
    scale_down = serializers.BooleanField(
        default=False, help_text="Agree to scaling rates and capacities down if over budget."
    )


class NewWhatIf(Input):
    failed_links = id_list(default=list, help_text="Each fails with its reverse.")
    failed_nodes = id_list(default=list)
    failed_risk_groups = id_list(default=list)
    failed_members = id_list(default=list, help_text="A bundle's link, once for each member.")
    drained_links = id_list(default=list, help_text="Used only by traffic with no other way.")
    drained_nodes = id_list(default=list, help_text="They send and receive, with no transit.")
    demand_scale = Number(min_value=0.001, max_value=1000, default=1.0)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # In one order, so that the same question finds its earlier answer.
        always: dict[str, Any] = {"failed_links": [], "failed_nodes": [], "failed_risk_groups": []}
        return always | {"demand_scale": 1.0} | Scenario.from_record(attrs).to_record()


class NewFailureSweep(Input):
    include_nodes = serializers.BooleanField(default=False)
