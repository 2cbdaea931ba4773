from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters, querysets, responses
from operator_ui.api.serializers import studies as serializers
from operator_ui.api.shapes.analyses import ANALYSIS_RESULT
from operator_ui.api.shapes.simulations import Estimate, SimulationResult
from operator_ui.api.views.base import Deletable, Resource
from operator_ui.services import studies


class _WithResult(Resource):
    @action(detail=True)
    def result(self, request: Request, **_: Any) -> HttpResponse:
        """What the job found. 409 until it has succeeded."""
        job = self.get_object()
        return responses.stored_result(request, job, job.result_id)


@extend_schema_view(result=extend_schema(responses=SimulationResult))
class SimulationViewSet(_WithResult, Deletable):
    """Packet simulations of a solution."""

    queryset = querysets.simulations()
    serializer_class = serializers.SimulationSerializer
    filterset_class = filters.SimulationFilters

    @extend_schema(request=serializers.NewSimulation)
    def create(self, request: Request) -> Response:
        """Launch a simulation. Over budget it is refused with 409 and an `estimate`."""
        data = serializers.NewSimulation.read(request.data)
        return self.show(studies.launch_simulation(self.user, **data).pk, 201)

    @extend_schema(request=serializers.SimulationToEstimate, responses=Estimate)
    @action(detail=False, methods=["post"])
    def estimate(self, request: Request) -> Response:
        """How much work a simulation would be, and how far to scale it down."""
        data = serializers.SimulationToEstimate.read(request.data)
        return Response(studies.estimate_simulation(**data).to_record())


@extend_schema_view(result=extend_schema(responses=ANALYSIS_RESULT))
class AnalysisViewSet(_WithResult):
    """What-ifs, failure sweeps and upgrade rankings. Launch them from a solution."""

    queryset = querysets.analyses()
    serializer_class = serializers.AnalysisSerializer
    filterset_class = filters.AnalysisFilters
