from importlib.metadata import version

from django.conf import settings
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operator_ui.access.permissions import user_of
from operator_ui.api.shapes.status import ServerStatus
from operator_ui.models import Job, WorkerSlot
from routing_engine.settings import SolveSettings
from simulation.settings import SimulationSettings

_VERSION = version("flowfront")


class StatusView(APIView):
    @extend_schema(responses=ServerStatus)
    def get(self, request: Request) -> Response:
        """Who you are, which workers are alive, and the limits and defaults of jobs."""
        user, workers = user_of(request), WorkerSlot.counts()
        asked_for = Job.objects.filter(is_routine=False)
        jobs = {str(status): asked_for.filter(status=status).count() for status in Job.ACTIVE}
        return Response(
            {
                "version": _VERSION,
                "mode": "production" if settings.REDIS_URL else "embedded",
                "user": {"username": user.username, "role": user.role},
                "workers": workers,
                "workers_alive": all(workers.values()),
                "jobs": jobs,
                "limits": settings.JOB_LIMITS,
                "defaults": {
                    "solve": SolveSettings().to_record(),
                    "simulation": SimulationSettings().to_record(),
                },
            }
        )
