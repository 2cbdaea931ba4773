from collections.abc import Callable

from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse

from operator_ui.models import WorkerSlot

View = Callable[[HttpRequest], HttpResponse]


def answer_health_check(get_response: View) -> View:
    """Answer /healthz ahead of the host and TLS checks, which a load balancer's probe fails."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path != "/healthz":
            return get_response(request)
        try:
            health = "ok" if WorkerSlot.every_queue_served() else "no worker"
        except DatabaseError:
            health = "no database"
        response = JsonResponse({"status": health}, status=200 if health == "ok" else 503)
        response["Cache-Control"] = "no-store"
        # Django would log each 503 as a server error, several times a second during start-up.
        response._has_been_logged = True  # type: ignore[attr-defined]
        return response

    return middleware
