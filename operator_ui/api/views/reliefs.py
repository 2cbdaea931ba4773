from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters
from operator_ui.api.serializers import reliefs as serializers
from operator_ui.api.shapes.reliefs import RemedyComparison
from operator_ui.api.views.base import Resource
from operator_ui.models import Relief
from operator_ui.services.relief import launching, summary


class ReliefViewSet(Resource):
    """Metrics, policies, both and ports, each run for one assessment at one threshold."""

    queryset = Relief.objects.select_related(
        "created_by", "assessment__topology", "assessment__flow_set"
    )
    serializer_class = serializers.ReliefSerializer
    filterset_class = filters.ReliefFilters

    @extend_schema(
        request=serializers.NewRelief,
        responses=dict.fromkeys((200, 201), serializers.ReliefSerializer),
    )
    def create(self, request: Request) -> Response:
        """Launch the runs; 409 if no link is over the threshold. Asked again, it runs only what
        has no answer coming, and the ports if their size or price is another.
        """
        relief, is_new = launching.relieve(self.user, **serializers.NewRelief.read(request.data))
        return self.show(relief.pk, 201 if is_new else 200)

    @extend_schema(parameters=[serializers.WhichRelievedLink], responses=RemedyComparison)
    @action(detail=True)
    def comparison(self, request: Request, **_: Any) -> Response:
        """The remedies side by side, as far as they have got."""
        relief, query = self.get_object(), serializers.WhichRelievedLink.read(request.query_params)
        return Response(RemedyComparison(summary.compare(relief, **query)).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, **_: Any) -> Response:
        """Stop every remedy that has no answer yet."""
        launching.cancel(self.user, relief := self.get_object())
        return self.show(relief.pk)
