from typing import Any

from django.http import HttpResponse
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request

from operator_ui.api.serializers.tunnels import StoredTunnels, UploadedTunnels
from operator_ui.api.uploads import readers
from operator_ui.api.uploads.requests import answer, upload_schema
from operator_ui.api.views.flow_set_agreement import FlowSetAgreement


class FlowSetTunnels(FlowSetAgreement):
    @upload_schema(UploadedTunnels, StoredTunnels, 200)
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def tunnels(self, request: Request, **_: Any) -> HttpResponse:
        """Hold the flows that a table names to its paths. The others keep what they have."""
        flow_set = self.get_object()
        UploadedTunnels.read(request.data)
        return answer(request, readers.tunnels_file, 200, flow_set.pk)
