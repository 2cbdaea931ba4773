from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters, querysets, responses
from operator_ui.api.serializers import assessments as serializers
from operator_ui.api.shapes import assessments as shapes
from operator_ui.api.shapes.comparisons import AssessmentComparison
from operator_ui.api.shapes.networks import Network
from operator_ui.api.views.base import Deletable
from operator_ui.ids import ID_PATTERN
from operator_ui.models import Assessment
from operator_ui.services import assessments, comparisons, findings, verdicts
from operator_ui.services.reports import report_html
from operator_ui.services.watching import keeping


class AssessmentViewSet(Deletable):
    """Every link's load, over time and through failures: under the IGP, or a solution."""

    queryset = querysets.assessments()
    serializer_class = serializers.AssessmentSerializer
    filterset_class = filters.AssessmentFilters

    def get_queryset(self) -> QuerySet[Assessment]:
        rows = super().get_queryset()
        return rows.filter(is_routine=False) if self.action == "list" else rows

    def get_object(self) -> Assessment:
        keeping.keep(assessment := super().get_object(), keeping.OPENED)
        return assessment

    @extend_schema(
        request=serializers.NewAssessment,
        responses=dict.fromkeys((200, 201), serializers.AssessmentSerializer),
    )
    def create(self, request: Request) -> Response:
        """Launch one, with its `baseline`. One that answers the same question is reused."""
        data = serializers.NewAssessment.read(request.data)
        assessment, launched = assessments.launch_assessment(self.user, **data)
        return self.show(assessment.pk, 201 if launched else 200)

    @extend_schema(request=serializers.SavedAssessment)
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Save it under a name, with the threshold of its verdict."""
        assessment, data = self.get_object(), serializers.SavedAssessment.read(request.data)
        assessments.save(
            self.user, assessment, data.get("name", assessment.name), data["threshold"]
        )
        return self.show(assessment.pk)

    @extend_schema(responses=Network)
    @action(detail=True)
    def network(self, request: Request, **_: Any) -> HttpResponse:
        """The nodes and links as they were at launch. Per-link arrays follow this order."""
        return responses.stored_json(request, self.get_object().network_id)

    @extend_schema(parameters=[serializers.WhichResult], responses=shapes.AssessmentResult)
    @action(detail=True)
    def result(self, request: Request, **_: Any) -> Response:
        """What it found, and its verdict. 409 until it has succeeded."""
        assessment, query = self._with_threshold(serializers.WhichResult)
        return Response(verdicts.answer_of(assessment, **query))

    @extend_schema(parameters=[serializers.WhichWeek], responses=shapes.Week)
    @action(detail=True)
    def week(self, request: Request, **_: Any) -> Response:
        """The verdict by hour of the week over the whole series, and the safest windows."""
        assessment, query = self._with_threshold(serializers.WhichWeek)
        return Response(findings.week_of(assessment, **query))

    @extend_schema(parameters=[serializers.WhichScenario], responses=shapes.ScenarioLoads)
    @action(detail=True)
    def scenario(self, request: Request, **_: Any) -> Response:
        """Every link, rerouted for one failure."""
        assessment, query = self.get_object(), serializers.WhichScenario.read(request.query_params)
        return Response(findings.scenario_of(assessment, **query))

    @extend_schema(parameters=[serializers.WhichFlows], responses=shapes.LinkFlows)
    @action(detail=True)
    def flows(self, request: Request, **_: Any) -> Response:
        """The largest flows on one link, in one failure and sample."""
        assessment, query = self.get_object(), serializers.WhichFlows.read(request.query_params)
        return Response(findings.flows_on(assessment, **query))

    @extend_schema(parameters=[serializers.WhichDelays], responses=shapes.FlowDelays)
    @action(detail=True)
    def delays(self, request: Request, **_: Any) -> Response:
        """Each flow's delay. Those with no path lead, then those past a limit, then the slow."""
        assessment, query = self.get_object(), serializers.WhichDelays.read(request.query_params)
        return Response(findings.delays_of(assessment, **query))

    @extend_schema(parameters=[serializers.WhichPair], responses=shapes.HeadroomBothWays)
    @action(detail=True)
    def headroom(self, request: Request, **_: Any) -> Response:
        """How much more traffic fits between two nodes, each way."""
        assessment, query = self._with_threshold(serializers.WhichPair)
        return Response(findings.headroom_of(assessment, **query))

    @extend_schema(parameters=[serializers.WhichSample], responses=shapes.SampleLoads)
    @action(detail=True)
    def sample(self, request: Request, **_: Any) -> Response:
        """Every link at one time."""
        assessment, query = self.get_object(), serializers.WhichSample.read(request.query_params)
        return Response(findings.sample_of(assessment, query["index"]))

    @extend_schema(parameters=[serializers.WhichLink], responses=shapes.LinkOverTime)
    @action(detail=True)
    def link(self, request: Request, **_: Any) -> Response:
        """One link at every time."""
        assessment, query = self.get_object(), serializers.WhichLink.read(request.query_params)
        return Response(findings.link_over_time(assessment, query["id"]))

    @extend_schema(
        parameters=[serializers.WhichReport], responses={(200, "text/html"): OpenApiTypes.BINARY}
    )
    @action(detail=True)
    def report(self, request: Request, **_: Any) -> HttpResponse:
        """One self-contained page to print. 409 until it and its baseline have succeeded."""
        assessment, query = self._with_threshold(serializers.WhichReport)
        html = report_html(assessment, query["threshold"], query["time_zone"])
        if query["inline"]:
            return responses.inert_page(html)
        name = f"{assessment.topology} {assessment.variant_name} report {assessment.pk}"
        return responses.download(html, name, "html")

    @extend_schema(parameters=[serializers.WhichComparison], responses=AssessmentComparison)
    @action(detail=True, url_path=f"compare/(?P<other>{ID_PATTERN})")
    def compare(self, request: Request, other: str, **_: Any) -> Response:
        """This assessment (a) beside any other (b). 409 until both have succeeded."""
        a, b = self.get_object(), get_object_or_404(self.get_queryset(), pk=other)
        query = serializers.WhichComparison.read(request.query_params)
        for each in (a, b):
            keeping.keep(each, keeping.COMPARED)
        return Response(comparisons.compare(a, b, **query))

    def _with_threshold(
        self, query_type: type[serializers.Threshold]
    ) -> tuple[Assessment, dict[str, Any]]:
        assessment, query = self.get_object(), query_type.read(self.request.query_params)
        if not self.request.query_params.get("threshold"):
            query["threshold"] = query.get("fail_above") or assessment.threshold
        return assessment, query
