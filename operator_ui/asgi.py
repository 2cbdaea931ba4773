"""The ASGI application: Django for HTTP, Channels for websockets."""

import warnings

from channels.routing import ProtocolTypeRouter, URLRouter
from django.conf import settings
from django.core.handlers.asgi import ASGIHandler
from django.urls import re_path

from operator_ui.environment import start_django
from operator_ui.server.body_limit import BodyLimit

start_django()

from operator_ui.live.consumers import JobConsumer, UnknownRouteConsumer  # noqa: E402

# WhiteNoise hands over plain files. Django reads them whole, which suits files this small.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

websocket_routes = [
    re_path(r"^ws/jobs/(?P<job_id>[0-9]{1,15})/$", JobConsumer.as_asgi()),
    re_path(r"", UnknownRouteConsumer.as_asgi()),
]
application = ProtocolTypeRouter(
    {
        "http": BodyLimit(ASGIHandler(), settings.MAX_REQUEST_BYTES),
        "websocket": URLRouter(websocket_routes),
    }
)
