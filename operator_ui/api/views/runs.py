from typing import Any

from django.http import HttpResponse, HttpResponseRedirect
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui import stored_plans
from operator_ui.api import filters, querysets, responses
from operator_ui.api.serializers import runs as serializers
from operator_ui.api.serializers.renaming import RunName
from operator_ui.api.serializers.solutions import SolutionSerializer
from operator_ui.api.serializers.tables import SettingRows, SettingTable
from operator_ui.api.shapes.networks import Flows, Network
from operator_ui.api.shapes.plans import Front, PackedPlan, Plan, Utilisations
from operator_ui.api.views.base import Deletable
from operator_ui.models import Run
from operator_ui.services import choosing, edits, remedies, runs
from routing_engine.storage.plan_file import packs_by_default, plan_to_json


class RunViewSet(Deletable):
    """Jobs that yield a plan: solves, refinements and replans."""

    queryset = querysets.runs()
    serializer_class = serializers.RunSerializer
    filterset_class = filters.RunFilters

    @extend_schema(request=serializers.NewRun)
    def create(self, request: Request) -> Response:
        """Launch a run. Follow it at `jobs/{id}/` or on the websocket `/ws/jobs/{id}/`."""
        data = serializers.NewRun.read(request.data)
        if case := data.get("assessment"):
            run = remedies.launch_remedy(self.user, case, data["settings"], data["name"])
            return self.show(run.pk, 201)
        return self.show(runs.launch_run(self.user, **data).pk, 201)

    @extend_schema(request=SettingTable, responses=SettingRows)
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def table(self, request: Request) -> Response:
        """Read a table of growth by router or of ports by link, for a run's settings."""
        return Response({"rows": SettingTable.rows(request.data)})

    @extend_schema(request=RunName)
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Rename the run. Only its author or an administrator may."""
        run = self.get_object()
        edits.describe(self.user, run, **RunName.read(request.data))
        return self.show(run.pk)

    @extend_schema(responses=Network)
    @action(detail=True)
    def network(self, request: Request, **_: Any) -> HttpResponse:
        """The nodes and links as they were at launch. Per-link arrays follow this order."""
        return responses.stored_json(request, self.get_object().network_id)

    @extend_schema(responses=Flows)
    @action(detail=True)
    def flows(self, request: Request, **_: Any) -> HttpResponse:
        """The flows as they were at launch. Per-flow arrays follow this order."""
        return responses.stored_json(request, self.get_object().flows_id)

    @extend_schema(responses=Front)
    @action(detail=True)
    def front(self, request: Request, **_: Any) -> Response:
        """Every solution's figures, along the goal's x axis, and the solver's report."""
        run = self.get_object()
        document = stored_plans.document_of(run)
        solutions = SolutionSerializer.whole_front(querysets.solutions().filter(run=run))
        # The rates before a replan are for its exports, and as large as a whole solution.
        report = {name: value for name, value in document["report"].items() if name != "earlier"}
        landmarks = document["landmarks"]
        if "replan" in report:  # an earlier release did not name it
            landmarks["recommended"] = report["replan"]["recommended"]
        return Response({"solutions": solutions, "landmarks": landmarks, "report": report})

    @extend_schema(responses=Utilisations)
    @action(detail=True)
    def utilisation(self, request: Request, **_: Any) -> HttpResponse:
        """Every link's utilisation in every solution."""
        run = self.get_object()
        return responses.stored_result(request, run, run.utilisation_id)

    @extend_schema(parameters=[serializers.Choice], responses=SolutionSerializer)
    @action(detail=True)
    def choose(self, request: Request, **_: Any) -> Response:
        """Pick a solution by a target on one of its goal's axes, a landmark or its index.

        A replan's limits go with a target, or alone give the best solution that keeps to them.
        """
        run = self.get_object()
        index = choosing.chosen_index(run, **serializers.Choice.read(request.query_params))
        return Response(SolutionSerializer(querysets.solutions().get(run=run, index=index)).data)

    @extend_schema(responses={200: Plan, 302: None})
    @action(detail=True)
    def plan(self, request: Request, **_: Any) -> HttpResponse:
        """The plan file, with every solution. A large one over any paths is at `packed-plan/`."""
        run = self.get_object()
        if packs_by_default(run.settings, run.flow_count):
            return HttpResponseRedirect("../packed-plan/")
        return _plan_file(run, packed=False)

    @extend_schema(responses=PackedPlan)
    @action(detail=True, url_path="packed-plan")
    def packed_plan(self, request: Request, **_: Any) -> HttpResponse:
        """The plan file in the small form of version 2, which every command reads."""
        return _plan_file(self.get_object(), packed=True)


def _plan_file(run: Run, packed: bool) -> HttpResponse:
    text = plan_to_json(stored_plans.whole_plan(run), packed)
    return responses.download(text, f"run-{run.pk}", "json")
