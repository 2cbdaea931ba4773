"""The risk of the watched networks, and each topology's choice of what is watched."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operator_ui.access.permissions import OperatorWrites
from operator_ui.api.serializers.watches import WatchSetting
from operator_ui.api.shapes.risks import Risk
from operator_ui.api.views.topology_counters import TopologyCounters
from operator_ui.services.watching import watched
from operator_ui.services.watching.risks import all_risks


class RisksView(APIView):
    @extend_schema(responses=Risk(many=True))
    def get(self, request: Request) -> Response:
        """The verdict and the figures of each watched network, the worst first."""
        return Response(all_risks())


class TopologyWatch(TopologyCounters):
    @action(
        detail=True,
        methods=["get", "patch"],
        serializer_class=WatchSetting,
        permission_classes=[OperatorWrites],
    )
    def watch(self, request: Request, **_: Any) -> Response:
        """Which traffic's risk is followed. Any PATCH has a failed assessment tried again."""
        topology = self.get_object()
        if request.method == "PATCH":
            watched.change_setting(self.user, topology, **WatchSetting.read(request.data))
        return Response(WatchSetting(watched.setting_of(topology)).data)
