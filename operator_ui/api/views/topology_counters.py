"""The routes for a topology's interface counters."""

from typing import Any

from django.db import transaction
from django.db.models.functions import Length
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import responses
from operator_ui.api.serializers.counters import (
    CountersKept,
    CountersSerializer,
    CountersSpan,
    EstimateRequest,
    PortChanges,
    UploadedCounters,
)
from operator_ui.api.uploads.counters import answer_of, counter_ports, counters_file
from operator_ui.api.uploads.requests import answer, upload_schema
from operator_ui.api.views.base import FOR_OPERATORS, Dataset, queried
from operator_ui.imports.parcels import SMALL_BYTES
from operator_ui.models import CounterSet
from operator_ui.services import retention
from operator_ui.services.counters import overview, record, removing, settings

# A packed file may be this many times its size.
_PACKED = 20


class TopologyCounters(Dataset):
    @extend_schema(responses=CountersSerializer)
    @action(parser_classes=[MultiPartParser], **FOR_OPERATORS)
    def counters(self, request: Request, **_: Any) -> Response:
        """What the interface counters cover, and how far their estimate has come."""
        return Response(answer_of(self.get_object()))

    @upload_schema(UploadedCounters, CountersSerializer, 200)
    @counters.mapping.post
    def add_counters(self, request: Request, **_: Any) -> HttpResponse:
        """Add a file's counters, and queue the estimate of the samples that are new or changed."""
        topology = self.get_object()
        UploadedCounters.read(request.data)
        return answer(request, counters_file, 200, topology.pk)

    @extend_schema(request=CountersKept, responses=CountersSerializer)
    @action(methods=["patch"], url_path="counters/retention", **FOR_OPERATORS)
    def keep_counters(self, request: Request, **_: Any) -> Response:
        """Say how long they and their estimate are kept. Older samples are dropped at once."""
        topology, days = self.get_object(), CountersKept.read(request.data)["keep_days"]
        with transaction.atomic():
            counter_set = retention.set_days(self.user, record.locked(topology, self.user), days)
        retention.drop_old(counter_set)
        return Response(answer_of(topology))

    @extend_schema(responses={200: CountersSerializer})
    @counters.mapping.delete
    def delete_counters(self, request: Request, **_: Any) -> Response:
        """Delete them all, and their estimate unless results rest on it."""
        topology = self.get_object()
        with transaction.atomic():
            removing.clear(self.user, record.locked(topology, self.user))
        return Response(answer_of(topology))

    @upload_schema(PortChanges, CountersSerializer, 200)
    @action(methods=["post"], url_path="counters/ports", **FOR_OPERATORS)
    def counter_ports(self, request: Request, **_: Any) -> HttpResponse:
        """Say where ports lead. The last file is read again, if it had ports that needed it."""
        topology = self.get_object()
        held = CounterSet.objects.filter(topology=topology).annotate(
            size_bytes=Length("held_file__content")
        )
        is_heavy = held.filter(size_bytes__gt=SMALL_BYTES // _PACKED).exists()
        return answer(request, counter_ports, 200, topology.pk, is_heavy)

    @extend_schema(request=EstimateRequest, responses=CountersSerializer)
    @action(methods=["post"], url_path="counters/estimate", **FOR_OPERATORS)
    def estimate_counters(self, request: Request, **_: Any) -> Response:
        """Go on with the estimate, or make it again. Other settings have it made again."""
        topology = self.get_object()
        settings.request_estimate(self.user, topology, **EstimateRequest.read(request.data))
        return Response(answer_of(topology))

    @extend_schema(parameters=[CountersSpan], responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(url_path="counters/export", **FOR_OPERATORS)
    def export_counters(self, request: Request, **_: Any) -> HttpResponse:
        """The counters as the plain table, which can be uploaded again."""
        topology = self.get_object()
        table = overview.as_csv(topology, **queried(CountersSpan, request))
        return responses.download(table, f"{topology} counters", "csv")
