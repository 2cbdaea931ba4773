"""The ASGI application: Django for HTTP, Channels for websockets."""

import warnings

from channels.routing import ProtocolTypeRouter, URLRouter
from django.conf import settings

from operator_ui.body_limit import BodyLimit
from operator_ui.database.pool import QueueingHandler
from operator_ui.environment import start_django
from operator_ui.static_files import StaticFiles

start_django()

from operator_ui.live.routing import websocket_routes  # noqa: E402

# WhiteNoise hands over plain files. Django reads them whole, which suits files this small.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

application = ProtocolTypeRouter(
    {
        "http": BodyLimit(StaticFiles(QueueingHandler()), settings.MAX_REQUEST_BYTES),
        "websocket": URLRouter(websocket_routes),
    }
)
