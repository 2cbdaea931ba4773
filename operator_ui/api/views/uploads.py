from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api.serializers.counters import CountersSerializer
from operator_ui.api.serializers.mappings import DescribedTables
from operator_ui.api.serializers.network_uploads import FilledSids, ImportedVersion
from operator_ui.api.serializers.networks import FlowSetSerializer, TopologySerializer
from operator_ui.api.uploads.readers import API_READERS
from operator_ui.api.uploads.requests import outcome
from operator_ui.ids import ID_PATTERN
from operator_ui.models import Job

_ANSWERS = PolymorphicProxySerializer(
    "UploadResult",
    [
        *(FlowSetSerializer, TopologySerializer, ImportedVersion),
        *(FilledSids, DescribedTables, CountersSerializer),
    ],
    None,
)


class UploadViewSet(viewsets.GenericViewSet):
    queryset = Job.objects.filter(kind=Job.Kind.UPLOAD, parameters__reader__in=list(API_READERS))
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> QuerySet[Job]:
        # An answer may quote a file that was never imported.
        return super().get_queryset().filter(created_by=self.request.user.pk)

    @extend_schema(responses=_ANSWERS)
    @action(detail=True)
    def result(self, request: Request, **_: Any) -> Response:
        """The answer or the refusal of your upload that did not wait. It is kept for a day."""
        return Response(*outcome(self.get_object()))
