from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters, querysets, responses
from operator_ui.api.serializers import assessments as serializers
from operator_ui.api.shapes import assessments as shapes
from operator_ui.api.shapes.networks import Network
from operator_ui.api.views.base import Deletable
from operator_ui.services import assessments, cautions
from operator_ui.services.reports import report_html


class AssessmentViewSet(Deletable):
    """Every link's load, over time and through failures: under the IGP, or a solution."""

    queryset = querysets.assessments()
    serializer_class = serializers.AssessmentSerializer
    filterset_class = filters.AssessmentFilters

    @extend_schema(
        request=serializers.NewAssessment,
        responses=dict.fromkeys((200, 201), serializers.AssessmentSerializer),
    )
    def create(self, request: Request) -> Response:
        """Launch one, with its `baseline`. One that answers the same question is reused."""
        data = serializers.NewAssessment.read(request.data)
        assessment, launched = assessments.launch_assessment(self.user, **data)
        return self.show(assessment.pk, 201 if launched else 200)

    @extend_schema(responses=Network)
    @action(detail=True)
    def network(self, request: Request, **_: Any) -> HttpResponse:
        """The nodes and links as they were at launch. Per-link arrays follow this order."""
        return responses.stored_json(request, self.get_object().network_id)

    @extend_schema(parameters=[serializers.Threshold], responses=shapes.AssessmentResult)
    @action(detail=True)
    def result(self, request: Request, **_: Any) -> Response:
        """What it found. 409 until it has succeeded."""
        assessment, query = self.get_object(), serializers.Threshold.read(request.query_params)
        record = assessments.result_of(assessment).to_record(**query)
        record["cautions"] = cautions.of_assessment(assessment)
        return Response(record | {"warnings": assessment.import_warnings})

    @extend_schema(parameters=[serializers.WhichSample], responses=shapes.SampleLoads)
    @action(detail=True)
    def sample(self, request: Request, **_: Any) -> Response:
        """Every link at one time."""
        assessment, query = self.get_object(), serializers.WhichSample.read(request.query_params)
        return Response(assessments.sample_of(assessment, query["index"]))

    @extend_schema(parameters=[serializers.WhichLink], responses=shapes.LinkOverTime)
    @action(detail=True)
    def link(self, request: Request, **_: Any) -> Response:
        """One link at every time."""
        assessment, query = self.get_object(), serializers.WhichLink.read(request.query_params)
        return Response(assessments.link_over_time(assessment, query["id"]))

    @extend_schema(
        parameters=[serializers.Threshold], responses={(200, "text/html"): OpenApiTypes.BINARY}
    )
    @action(detail=True)
    def report(self, request: Request, **_: Any) -> HttpResponse:
        """One self-contained page to print. 409 until it and its baseline have succeeded."""
        assessment, query = self.get_object(), serializers.Threshold.read(request.query_params)
        name = f"{assessment.topology} {assessment.variant_name} report {assessment.pk}"
        return responses.download(report_html(assessment, **query), name, "html")
