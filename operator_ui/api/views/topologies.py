from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.access.permissions import AdministratorWrites
from operator_ui.api import filters, querysets, responses
from operator_ui.api.serializers import networks as serializers
from operator_ui.api.shapes.networks import Network
from operator_ui.api.uploads import readers
from operator_ui.api.uploads.json_bodies import JsonBodyParser
from operator_ui.api.uploads.requests import answer, upload_schema
from operator_ui.api.views.base import FOR_OPERATORS, export_action, queried
from operator_ui.api.views.topology_collection import TopologyCollection
from operator_ui.services import exports, networks, switch_mappings
from operator_ui.services.risk_groups import set_risk_groups


class TopologyViewSet(TopologyCollection):
    """Networks of nodes and one-way links."""

    queryset = querysets.topologies()
    serializer_class = serializers.TopologySerializer
    permission_classes = [AdministratorWrites]
    filterset_class = filters.TopologyFilters
    parser_classes = [JsonBodyParser]
    unparsed_actions = ("create",)
    export = export_action(
        exports.TOPOLOGY_FORMATS,
        "The topology as a file. `csv` is its table of links and `nodes` its table of nodes.",
    )

    @upload_schema(serializers.NewTopology, serializers.TopologySerializer, 201)
    def create(self, request: Request) -> HttpResponse:
        """Add a topology from its nodes and links, or from the built-in library."""
        return answer(request, readers.posted_network, 201)

    @extend_schema(responses=Network)
    @action(detail=True)
    def network(self, request: Request, **_: Any) -> HttpResponse:
        """The nodes and links."""
        return responses.stored_json(request, self.get_object().network_id)

    @action(
        methods=["get", "put", "patch"], serializer_class=serializers.Positions, **FOR_OPERATORS
    )
    def positions(self, request: Request, **_: Any) -> Response:
        """Where nodes were dragged to on the map. PUT replaces them all; PATCH merges."""
        topology = self.get_object()
        if request.method in ("PUT", "PATCH"):
            positions = serializers.Positions.read(request.data)["positions"]
            topology = networks.save_positions(topology, positions, merge=request.method == "PATCH")
        return Response({"positions": topology.positions})

    @extend_schema(
        methods=["PATCH"], request=serializers.RiskGroupChanges, responses=serializers.RiskGroups
    )
    @action(
        methods=["get", "put", "patch"],
        url_path="risk-groups",
        serializer_class=serializers.RiskGroups,
        **FOR_OPERATORS,
    )
    def risk_groups(self, request: Request, **_: Any) -> Response:
        """Named sets of links that fail together. PUT replaces them all; PATCH those named."""
        topology = self.get_object()
        if request.method in ("PUT", "PATCH"):
            merge = request.method == "PATCH"
            data = (serializers.RiskGroupChanges if merge else serializers.RiskGroups).read(
                request.data
            )
            set_risk_groups(
                topology, data["risk_groups"], self.user, merge=merge, seen=data.get("seen")
            )
        return Response({"risk_groups": topology.risk_groups()})

    @extend_schema(responses={200: serializers.OvsMapping})
    @extend_schema(
        methods=["DELETE"],
        parameters=[serializers.SeenFingerprint],
        responses={200: serializers.OvsMapping},
    )
    @action(
        methods=["get", "put", "delete"],
        url_path="ovs-mapping",
        serializer_class=serializers.OvsMapping,
        **FOR_OPERATORS,
    )
    def ovs_mapping(self, request: Request, **_: Any) -> Response:
        """The switches, ports and prefixes that exported rules use. DELETE restores the default."""
        topology = self.get_object()
        if request.method == "PUT":
            data = serializers.OvsMapping.read(request.data)
            topology = switch_mappings.save(self.user, topology, **data)
        elif request.method == "DELETE":
            data = queried(serializers.SeenFingerprint, request)
            topology = switch_mappings.save(self.user, topology, **data)
        return Response(switch_mappings.describe(topology))
