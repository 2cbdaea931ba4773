"""The route for the policies that a topology's routers have."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api.serializers.policies import PoliciesInPlace, UploadedPolicies
from operator_ui.api.uploads import readers
from operator_ui.api.uploads.requests import answer, upload_schema
from operator_ui.api.views.topology_states import TopologyStates
from operator_ui.services import policies


class TopologyPolicies(TopologyStates):
    @extend_schema(responses=PoliciesInPlace)
    @action(detail=True, url_path="policies", parser_classes=[MultiPartParser])
    def policies_in_place(self, request: Request, **_: Any) -> Response:
        """The segment-routing policies that the routers have. Assessments and runs start there."""
        return Response(policies.describe(self.get_object()))

    @upload_schema(UploadedPolicies, PoliciesInPlace, 200)
    @policies_in_place.mapping.post
    def import_policies(self, request: Request, **_: Any) -> HttpResponse:
        """Replace them all with those of a file."""
        topology = self.get_object()
        UploadedPolicies.read(request.data)
        return answer(request, readers.policies_file, 200, topology.pk)

    @extend_schema(responses={200: PoliciesInPlace})
    @policies_in_place.mapping.delete
    def remove_policies(self, request: Request, **_: Any) -> Response:
        """Leave every pair to the IGP. Earlier results keep the policies that they had."""
        return Response(policies.describe(policies.set_policies(self.user, self.get_object(), ())))
