from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import filters
from operator_ui.api.serializers.jobs import JobProgressSerializer, JobSerializer
from operator_ui.api.views.base import Resource
from operator_ui.models import Job
from operator_ui.services import launching


class JobViewSet(Resource):
    """Runs, simulations and analyses alike. Each has the same id here as under its own route."""

    filterset_class = filters.JobFilters

    def get_queryset(self) -> QuerySet[Job]:
        jobs = Job.objects.select_related("created_by")
        if self.action == "list":
            jobs = jobs.filter(is_routine=False)
        return jobs if self.action == "retrieve" else jobs.defer("progress")

    def get_serializer_class(self) -> type[JobSerializer]:
        return JobProgressSerializer if self.action == "retrieve" else JobSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, **_: Any) -> Response:
        """Stop the job. An ERA or hybrid run keeps the best front it has found."""
        job = self.get_object()
        launching.cancel(self.user, job)
        return self.show(job.pk)
