from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters, querysets
from operator_ui.api.serializers import runs as serializers
from operator_ui.api.views.base import Resource
from operator_ui.models import Job
from operator_ui.services import batches, launching

_VARIED_SETTINGS = {
    "algorithms": "algorithm",
    "path_algorithms": "path_algorithm",
    "k_values": "k",
    "seeds": "seed",
}


class BatchViewSet(Resource):
    """Runs launched together, to be compared."""

    queryset = querysets.batches()
    serializer_class = serializers.BatchSerializer
    filterset_class = filters.BatchFilters

    @extend_schema(request=serializers.NewBatch)
    def create(self, request: Request) -> Response:
        """Launch a run for every combination of flow set, algorithm, paths, k and seed.

        A method is run once for the values that it would ignore, as OSPF does k and the seed.
        """
        data = serializers.NewBatch.read(request.data)
        variations = {setting: data.pop(field) for field, setting in _VARIED_SETTINGS.items()}
        return self.show(batches.launch_batch(self.user, variations=variations, **data).pk, 201)

    @extend_schema(responses=serializers.BatchDetailSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The batch with its runs and their fronts."""
        batch = self.get_object()
        context = {"runs": querysets.runs().filter(batch=batch).order_by("pk")}
        return Response(serializers.BatchDetailSerializer(batch, context=context).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, **_: Any) -> Response:
        """Cancel every run that has not ended."""
        batch = self.get_object()
        launching.cancel(self.user, *batch.runs.filter(status__in=Job.ACTIVE))
        return self.show(batch.pk)
