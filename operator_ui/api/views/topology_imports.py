"""The routes that read a topology from files, for the first time or again."""

from typing import Any

from django.http import HttpResponse
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request

from operator_ui.access.permissions import OperatorWrites
from operator_ui.api.serializers import network_uploads as serializers
from operator_ui.api.serializers.networks import TopologySerializer
from operator_ui.api.uploads import readers
from operator_ui.api.uploads.requests import answer, upload_schema
from operator_ui.api.views.risks import TopologyWatch

_UPLOAD: dict[str, Any] = {"methods": ["post"], "parser_classes": [MultiPartParser]}


class TopologyImports(TopologyWatch):
    @upload_schema(serializers.UploadedNetwork, TopologySerializer, 201)
    @action(detail=False, **_UPLOAD)
    def upload(self, request: Request) -> HttpResponse:
        """Add a topology from a file in any format that Flowfront knows, or a router's output."""
        serializers.UploadedNetwork.read(request.data)
        return answer(request, readers.network_files, 201)

    @upload_schema(serializers.UploadedVersion, serializers.ImportedVersion, 200)
    @action(detail=True, **_UPLOAD)
    def versions(self, request: Request, **_: Any) -> HttpResponse:
        """Import the network again, or fill it in from tables. Any change makes a new version."""
        topology = self.get_object()
        serializers.UploadedVersion.read(request.data)
        return answer(request, readers.next_version, 200, topology.pk)

    @upload_schema(serializers.SidTables, serializers.FilledSids, 200)
    @action(detail=True, permission_classes=[OperatorWrites], **_UPLOAD)
    def sids(self, request: Request, **_: Any) -> HttpResponse:
        """Fill in router ids, SIDs and label limits from tables. They move no traffic."""
        topology = self.get_object()
        serializers.SidTables.read(request.data)
        return answer(request, readers.sid_tables, 200, topology.pk)
