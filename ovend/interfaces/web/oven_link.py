"""The oven, as each part of the API reaches it."""

import asyncio
import contextlib

from aiohttp import web

from ovend.interfaces.port import OvenPort, Reply
from ovend.interfaces.web.wording import UNIT_HEADER, Wording, Wordings

REPLY_TIMEOUT_S = 5.0


class OvenLink:
    def __init__(self, port: OvenPort) -> None:
        self.port = port
        self._wordings = Wordings()

    def wording(self, request: web.Request) -> Wording:
        return self._wordings.get(request.headers.get(UNIT_HEADER), self.port.config.library)

    async def command(self, line: str) -> Reply:
        loop = asyncio.get_running_loop()
        replies: asyncio.Queue[Reply] = asyncio.Queue()

        def deliver(reply: Reply) -> None:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(replies.put_nowait, reply)

        self.port.submit(line, "web", deliver)
        try:
            return await asyncio.wait_for(replies.get(), REPLY_TIMEOUT_S)
        except TimeoutError:
            raise web.HTTPGatewayTimeout(text="the oven has not answered yet") from None
