"""The routes for collecting a topology's counters from Prometheus."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.access.permissions import OperatorWrites
from operator_ui.api.serializers.collecting import (
    CollectionOverview,
    CollectionPreview,
    NewPrometheus,
    PauseCollection,
)
from operator_ui.api.views.topology_policies import TopologyPolicies
from operator_ui.models import Topology
from operator_ui.services.collecting import sources
from operator_ui.services.collecting.preview import preview
from operator_ui.services.collecting.queries import PRESETS
from operator_ui.services.collecting.status import status_of


class TopologyCollection(TopologyPolicies):
    @extend_schema(responses=CollectionOverview)
    @action(detail=True)
    def collection(self, request: Request, **_: Any) -> Response:
        """Whether counters are collected from Prometheus, whether they are stale, and why."""
        return self._collection_of(self.get_object())

    @extend_schema(request=NewPrometheus, responses=CollectionOverview)
    @collection.mapping.put
    def set_collection(self, request: Request, **_: Any) -> Response:
        """Collect from this Prometheus, beginning with its history."""
        topology = self.get_object()
        sources.save(self.user, topology, **NewPrometheus.read(request.data))
        return self._collection_of(topology)

    @extend_schema(request=PauseCollection, responses=CollectionOverview)
    @collection.mapping.patch
    def pause_collection(self, request: Request, **_: Any) -> Response:
        """Pause or resume. What is missed meanwhile is collected afterwards."""
        topology = self.get_object()
        sources.pause(self.user, topology, PauseCollection.read(request.data)["paused"])
        return self._collection_of(topology)

    @extend_schema(responses={200: CollectionOverview})
    @collection.mapping.delete
    def remove_collection(self, request: Request, **_: Any) -> Response:
        """Forget the Prometheus and its secret. The counters stay."""
        topology = self.get_object()
        sources.remove(self.user, topology)
        return self._collection_of(topology)

    @extend_schema(request=NewPrometheus, responses=CollectionPreview)
    @action(detail=True, methods=["post"], url_path="collection/preview")
    def preview_collection(self, request: Request, **_: Any) -> Response:
        """What these settings match, what they do not, and the rates. Nothing is saved."""
        draft = sources.drafted(self.get_object(), **NewPrometheus.read(request.data))
        return Response(CollectionPreview(preview(self.user, draft)).data)

    @extend_schema(request=None, responses={202: CollectionOverview})
    @action(
        detail=True,
        methods=["post"],
        url_path="collection/now",
        permission_classes=[OperatorWrites],
    )
    def collect_now(self, request: Request, **_: Any) -> Response:
        """Ask for any complete samples within seconds, without waiting for the next try."""
        topology = self.get_object()
        sources.collect_now(topology)
        return self._collection_of(topology, 202)

    def _collection_of(self, topology: Topology, status: int = 200) -> Response:
        source = sources.source_of(topology)
        found = {
            "status": status_of(source) if source else None,
            "settings": source if self.user.is_administrator else None,
            "presets": PRESETS,
        }
        return Response(CollectionOverview(found).data, status)
