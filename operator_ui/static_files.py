"""Sends static files from the event loop.

A page asks for some hundred modules. Django's handler would give each request a thread, and pass
it to and fro several times, which costs more than all else that a page needs of the server.
"""

from collections.abc import Awaitable, Callable
from io import BytesIO
from typing import Any

from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.exception import convert_exception_to_response
from django.middleware.security import SecurityMiddleware
from whitenoise.middleware import WhiteNoiseMiddleware

from operator_ui.body_limit import Message, Receive, Send


class StaticFiles:
    """The answers are those of the same two middlewares in Django, which gets all other paths."""

    def __init__(self, application: Callable[..., Awaitable[None]]) -> None:
        self._application = application
        self._whitenoise = WhiteNoiseMiddleware()
        self._respond: Any = convert_exception_to_response(SecurityMiddleware(self._whitenoise))

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["path"] not in self._whitenoise.files or scope["method"] != "GET":
            await self._application(scope, receive, send)
            return
        response = self._respond(ASGIRequest(scope, BytesIO()))
        try:
            body = response.getvalue()
        finally:
            if file := getattr(response, "file_to_stream", None):
                file.close()
        headers = [(name.encode(), value.encode("latin-1")) for name, value in response.items()]
        status = response.status_code
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": body})
