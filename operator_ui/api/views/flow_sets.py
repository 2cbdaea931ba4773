from typing import Any

from django.db import transaction
from django.db.models import Case, When
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters, responses
from operator_ui.api.serializers import networks as serializers
from operator_ui.api.serializers.assessments import Threshold
from operator_ui.api.shapes.assessments import AssessmentResult
from operator_ui.api.shapes.networks import Fit, Flows
from operator_ui.api.uploads import readers
from operator_ui.api.uploads.json_bodies import JsonBodyParser
from operator_ui.api.uploads.requests import answer, upload_schema
from operator_ui.api.views.base import export_action, queried
from operator_ui.api.views.flow_set_tunnels import FlowSetTunnels
from operator_ui.models import FlowSet
from operator_ui.services import edits, exports, flow_changes, retention, sources
from operator_ui.services.findings import igp_loads, samples_left_out
from operator_ui.services.fit import fit_of
from routing_engine.evaluation.answer import answer_record

# A worker adds it last, and it must not become what a first visit starts from.
_IS_DEMO_ESTIMATE = Case(When(is_demo=True, estimated_from__isnull=False, then=1), default=0)
_CREATED = {201: serializers.FlowSetSerializer}
_SAMPLES = {
    "application/json": serializers.NewSamples,
    "multipart/form-data": serializers.UploadedSamples,
}
# An estimate needs only its counters' `keep_days`, and these may be large.
_OF_COUNTERS = [f"estimated_from__{name}" for name in ("port_table", "unmatched", "warnings")]


class FlowSetViewSet(FlowSetTunnels):
    """Demands between the nodes of one topology."""

    queryset = (
        FlowSet.objects.select_related("created_by", "estimated_from")
        .defer(*_OF_COUNTERS)
        .order_by(_IS_DEMO_ESTIMATE, "-pk")
    )
    serializer_class = serializers.FlowSetSerializer
    filterset_class = filters.OfTopology
    parser_classes = [JsonBodyParser]
    unparsed_actions = ("create", "samples")
    export = export_action(
        exports.FLOW_SET_FORMATS,
        "The flows as a file. GraphML and LGF also hold the topology. A zip has a series of any "
        "length, in several tables.",
    )

    @upload_schema(serializers.PostedFlows, serializers.FlowSetSerializer, 201)
    def create(self, request: Request) -> HttpResponse:
        """Post demands, or the first samples of a series."""
        return answer(request, readers.posted_flows, 201)

    def partial_update(self, request: Request, **_: Any) -> Response:
        """Change the name, the description or how long samples are kept.

        The first and the last are for its author or an administrator. Older samples are dropped
        at once. An estimate's `keep_days` is that of its counters.
        """
        flow_set, kept = self.get_object(), None
        serializer = self.get_serializer(flow_set, request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        with transaction.atomic():
            if "days_kept" in (data := dict(serializer.validated_data)):
                kept = retention.set_days(self.user, flow_set, data.pop("days_kept"))
            edits.describe(self.user, flow_set, **data)
        if kept:
            retention.drop_old(kept)
        return self.show(flow_set.pk)

    @extend_schema(request=serializers.GeneratedFlows, responses=_CREATED)
    @action(detail=False, methods=["post"])
    def generate(self, request: Request) -> Response:
        """Generate flows from one of the paper's load profiles, or from a gravity model."""
        data = serializers.GeneratedFlows.read(request.data)
        return self.show(sources.generated_flow_set(self.user, **data).pk, 201)

    @upload_schema(serializers.UploadedFlows, serializers.FlowSetSerializer, 201)
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def upload(self, request: Request) -> HttpResponse:
        """Read flows from a file in any format that Flowfront knows."""
        serializers.UploadedFlows.read(request.data)
        return answer(request, readers.flows_file, 201)

    @upload_schema(_SAMPLES, serializers.FlowSetSerializer, 200)
    @action(detail=True, methods=["post"], parser_classes=[JsonBodyParser, MultiPartParser])
    def samples(self, request: Request, **_: Any) -> HttpResponse:
        """Add samples to a series, as JSON or a file. 409 if another is already at such a time."""
        flow_set = self.get_object()
        is_file = request.content_type.startswith("multipart/")
        if is_file:
            serializers.UploadedSamples.read(request.data)
        reader = readers.samples_file if is_file else readers.new_samples
        return answer(request, reader, 200, flow_set.pk)

    @extend_schema(parameters=[Threshold], responses=AssessmentResult)
    @action(detail=True)
    def loads(self, request: Request, **_: Any) -> Response:
        """The IGP's loads with nothing failed, at once. `assessments/` adds the failures."""
        flow_set, query = self.get_object(), Threshold.read(request.query_params)
        warnings = [*flow_set.topology.warnings, *flow_set.warnings]
        found, network = igp_loads(flow_set), flow_set.topology.load()
        left_out = list(samples_left_out(flow_set, found))
        record = answer_record(found, network, query["threshold"], doubts=left_out)
        cautions = [*record["cautions"], *left_out]
        return Response(record | {"cautions": cautions, "warnings": warnings})

    @extend_schema(parameters=[serializers.FitQuery], responses=Fit)
    @action(detail=True)
    def fit(self, request: Request, **_: Any) -> Response:
        """Whether some routing carries every flow in full, and the goal that suits."""
        return Response(fit_of(self.get_object(), **queried(serializers.FitQuery, request)))

    @extend_schema(responses=Flows)
    @action(detail=True)
    def flows(self, request: Request, **_: Any) -> HttpResponse:
        """The flows. Those of a series have the demands of its busiest sample."""
        return responses.stored_json(request, self.get_object().flows_id)

    @extend_schema(request=serializers.FlowChanges)
    @flows.mapping.patch
    def edit_flows(self, request: Request, **_: Any) -> Response:
        """Add, change or end some flows, all or none. Runs keep the flows they were given."""
        data = serializers.FlowChanges.read(request.data)
        return self.show(flow_changes.edit_flows(self.get_object(), user=self.user, **data).pk)
