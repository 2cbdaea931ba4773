from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui import stored_plans
from operator_ui.api import filters, querysets
from operator_ui.api.serializers import solutions as serializers
from operator_ui.api.serializers.rollouts import ExportQuery, Rollout, RoutersQuery
from operator_ui.api.serializers.variants import SolutionAsVariant, VariantSerializer
from operator_ui.api.shapes import solutions as shapes
from operator_ui.api.shapes.metrics import MetricOrder
from operator_ui.api.views.base import Listed, export_action, queried
from operator_ui.api.views.solution_jobs import SolutionJobs
from operator_ui.ids import ID_PATTERN
from operator_ui.models import Approval, Job
from operator_ui.services import cautions, decisions, exports, inspection, rollouts
from operator_ui.services.metric_orders import order_of
from operator_ui.services.solution_variants import save_as_variant
from routing_engine.errors import InputError
from routing_engine.export.catalogue import FORMATS_DESCRIBED
from routing_engine.model.port_schedule import port_schedule


class SolutionViewSet(SolutionJobs):
    """Points on a run's front."""

    queryset = querysets.solutions()
    serializer_class = serializers.SolutionSerializer
    filterset_class = filters.SolutionFilters
    export = export_action(
        exports.SOLUTION_FORMATS, f"The solution as a file. {FORMATS_DESCRIBED}.", ExportQuery
    )

    @extend_schema(request=serializers.Annotation)
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Name or annotate the solution."""
        solution = self.get_object()
        decisions.annotate(self.user, solution, **serializers.Annotation.read(request.data))
        return self.show(solution.pk)

    @extend_schema(
        request=None,
        parameters=[serializers.ApprovalQuery],
        responses={200: serializers.DecidedSolution},
    )
    @action(detail=True, methods=["post", "delete"])
    def approval(self, request: Request, **_: Any) -> Response:
        """POST makes this its topology's one approved solution; DELETE withdraws that."""
        solution, query = self.get_object(), queried(serializers.ApprovalQuery, request)
        if request.method == "POST":
            decisions.approve(self.user, solution, **query)
        else:
            decisions.withdraw_approval(self.user, solution, query.get("seen"))
        return Response(serializers.DecidedSolution(self.get_object()).data)

    @extend_schema(request=SolutionAsVariant, responses={201: VariantSerializer})
    @action(detail=True, methods=["post"])
    def variant(self, request: Request, **_: Any) -> Response:
        """Save its metrics and ports as a variant. 409 if the network has them, or lacks a link."""
        solution, data = self.get_object(), SolutionAsVariant.read(request.data)
        return Response(VariantSerializer(save_as_variant(self.user, solution, **data)).data, 201)

    @extend_schema(responses=shapes.Cautions)
    @action(detail=True)
    def cautions(self, request: Request, **_: Any) -> Response:
        """What to know before trusting its figures, as pages, reports and exports say it."""
        solution = self.get_object()
        version = solution.run.topology.version
        return Response({**cautions.of_solution(solution), "version": version})

    @extend_schema(parameters=[shapes.AllocationQuery], responses=shapes.Allocation)
    @action(detail=True)
    def allocation(self, request: Request, **_: Any) -> Response:
        """Each link's load; each flow's rate, delay and number of paths; each class's figures."""
        solution, query = self.get_object(), queried(shapes.AllocationQuery, request)
        return Response(inspection.allocation(solution, **query))

    @extend_schema(parameters=[OpenApiParameter("flow", required=True)], responses=shapes.FlowPaths)
    @action(detail=True)
    def paths(self, request: Request, **_: Any) -> Response:
        """One flow's candidate paths and its split over them."""
        flow_id = request.query_params.get("flow", "")
        return Response(inspection.paths_of_flow(self.get_object(), flow_id))

    @extend_schema(parameters=[OpenApiParameter("link", required=True)], responses=shapes.Crossing)
    @action(detail=True)
    def crossing(self, request: Request, **_: Any) -> Response:
        """The flows that cross one link."""
        link_id = request.query_params.get("link", "")
        return Response(inspection.flows_crossing(self.get_object(), link_id))

    @extend_schema(responses=shapes.Policies)
    @action(detail=True)
    def policies(self, request: Request, **_: Any) -> Response:
        """For the goal steer: each policy, its traffic, its routes and the link it relieves."""
        return Response(inspection.policies_of(self.get_object()))

    @extend_schema(responses=shapes.Schedule)
    @action(detail=True)
    def schedule(self, request: Request, **_: Any) -> Response:
        """The ports that it buys, by quarter. Quarter 0 is today."""
        rows = port_schedule(stored_plans.plan_of(self.get_object()), 0)
        return Response(shapes.Schedule({"rows": rows}).data)

    @extend_schema(responses=MetricOrder)
    @action(detail=True)
    def metrics(self, request: Request, **_: Any) -> Response:
        """Its changed metrics in the order to load them, evaluated on the run's own network."""
        return Response(MetricOrder(order_of(self.get_object())).data)

    @extend_schema(parameters=[RoutersQuery], responses=Rollout)
    @action(detail=True)
    def rollout(self, request: Request, **_: Any) -> Response:
        """What its export to routers would change, and anything that must be supplied first."""
        return Response(rollouts.describe(self.get_object(), **queried(RoutersQuery, request)))

    @extend_schema(responses=shapes.Comparison)
    @action(detail=True, url_path=f"compare/(?P<other>{ID_PATTERN})")
    def compare(self, request: Request, other: str, **_: Any) -> Response:
        """This solution (a) beside another of any run (b), by link and by flow."""
        a, b = self.get_object(), get_object_or_404(self.get_queryset(), pk=other)
        sides = {"a": self.get_serializer(a).data, "b": self.get_serializer(b).data}
        return Response(sides | inspection.compare(a, b))

    @extend_schema(parameters=[serializers.ChangesQuery], responses=shapes.RouteChanges)
    @action(detail=True)
    def changes(self, request: Request, **_: Any) -> Response:
        """The routes that differ from `since`, by default the solution a replan started from."""
        solution, query = self.get_object(), queried(serializers.ChangesQuery, request)
        if (since := query.get("since", solution.run.parent_solution)) is None:
            deleted = " The one that this replan started from has been deleted."
            is_replan = solution.run.kind == Job.Kind.REPLAN
            raise InputError("since: name the solution to compare with." + deleted * is_replan)
        page = self.paginate_queryset(inspection.changed_routes(since, solution))
        response = self.get_paginated_response(page)
        response.data["since"] = since.pk
        return response


class ApprovalViewSet(Listed):
    """Approvals, past and present."""

    queryset = Approval.objects.select_related("solution__run").defer("solution__run__progress")
    serializer_class = serializers.ApprovalSerializer
    filterset_class = filters.OfTopology
