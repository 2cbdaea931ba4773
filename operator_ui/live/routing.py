from typing import Any

from django.urls import re_path

from operator_ui.live.consumers import JobConsumer, UnknownRouteConsumer

websocket_routes: list[Any] = [
    re_path(r"^ws/jobs/(?P<job_id>[0-9]{1,15})/$", JobConsumer.as_asgi()),
    re_path(r"", UnknownRouteConsumer.as_asgi()),
]
