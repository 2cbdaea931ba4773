"""Refuses an oversized request before Django has spooled it to disk."""

import json
from collections.abc import Awaitable, Callable
from typing import Any

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


class BodyLimit:
    def __init__(self, application: Callable[..., Awaitable[None]], limit_bytes: int) -> None:
        self._application = application
        self._limit_bytes = limit_bytes

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if int(dict(scope["headers"]).get(b"content-length", 0)) > self._limit_bytes:
            await self._refuse(send)
            return
        received_bytes = 0

        async def counting_receive() -> Message:
            nonlocal received_bytes
            message = await receive()
            received_bytes += len(message.get("body", b""))
            if received_bytes <= self._limit_bytes:
                return message
            await self._refuse(send)
            return {"type": "http.disconnect"}

        await self._application(scope, counting_receive, send)

    async def _refuse(self, send: Send) -> None:
        detail = f"The request is larger than the limit of {self._limit_bytes / 2**20:g} MB."
        body = json.dumps({"detail": detail, "problems": [detail], "fields": {}}).encode()
        headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
        await send({"type": "http.response.start", "status": 413, "headers": headers})
        await send({"type": "http.response.body", "body": body})
