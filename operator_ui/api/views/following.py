from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters, querysets
from operator_ui.api.serializers.following import FollowedSeriesSerializer
from operator_ui.api.shapes.following import FollowedResult
from operator_ui.api.views.base import Deletable
from operator_ui.services import following


class FollowedSeriesViewSet(Deletable):
    """Replans through every sample of a series. Launch them at `solutions/{id}/follow/`."""

    queryset = querysets.followed_series()
    serializer_class = FollowedSeriesSerializer
    filterset_class = filters.FollowedSeriesFilters

    @extend_schema(responses=FollowedResult)
    @action(detail=True)
    def result(self, request: Request, **_: Any) -> Response:
        """Each sample's traffic, delay and new routes. 409 until there is a result."""
        return Response(following.result_of(self.get_object()))
