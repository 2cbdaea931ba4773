"""The websocket that follows one job."""

import asyncio
import time

from channels.generic.websocket import AsyncWebsocketConsumer

from operator_ui.access.websockets import may_watch
from operator_ui.live.hub import GONE, Watcher, hub

ENDED, LOGGED_OUT, NO_SUCH_JOB = 1000, 4401, 4404
RECHECK_LOGIN_S = 30.0


class JobConsumer(AsyncWebsocketConsumer):
    # The hub listens to the channel layer for all sockets, so none of them depends on Redis.
    channel_layer_alias = "unused"
    _feed: asyncio.Task[None] | None = None

    async def connect(self) -> None:
        if not await may_watch(self.scope):
            await self.close(LOGGED_OUT)
            return
        await self.accept()
        self._feed = asyncio.create_task(self._follow())

    async def disconnect(self, code: int) -> None:
        if self._feed:
            self._feed.cancel()

    async def _follow(self) -> None:
        watcher = hub.join(int(self.scope["url_route"]["kwargs"]["job_id"]))
        try:
            await self.close(await self._relay(watcher))
        except OSError:
            return  # The client has gone.
        finally:
            hub.leave(watcher)

    async def _relay(self, watcher: Watcher) -> int:
        sent, checked_at = None, time.monotonic()
        while True:
            await watcher.changed.wait()
            watcher.changed.clear()
            if time.monotonic() - checked_at >= RECHECK_LOGIN_S:
                checked_at = time.monotonic()
                if not await may_watch(self.scope):
                    return LOGGED_OUT
            state, status, watcher.status_message = watcher.job, watcher.status_message, ""
            if state is None or state is GONE:
                return NO_SUCH_JOB
            if state is not sent:
                await self.send(state.message)
                sent = state
            if state.final:
                return ENDED
            if status:
                await self.send(status)


class UnknownRouteConsumer(AsyncWebsocketConsumer):
    channel_layer_alias = "unused"

    async def connect(self) -> None:
        await self.close()
