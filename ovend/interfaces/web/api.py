"""The JSON API that the page calls."""

import asyncio
import contextlib
import math
import secrets
import time
from dataclasses import asdict

from aiohttp import web

from ovend.errors import CommandError
from ovend.interfaces.port import OvenPort, Reply
from ovend.interfaces.web.access import read_field
from ovend.interfaces.web.history import History
from ovend.status import Status

REPLY_TIMEOUT_S = 5.0
_ROOM_CELSIUS = 20.0
_SHORTEST_LOOK_S = 0.05
_LONGEST_LOOK_S = 1.0


class Api:
    def __init__(self, port: OvenPort) -> None:
        self._port = port
        self._history = History()
        self._epoch = secrets.token_hex(4)  # tells a page that its history is from an earlier run
        self._status: Status | None = None
        self._status_seen_s = time.monotonic()
        self._config = port.config
        self._reloads = 0

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/live", self._live),
            web.post("/api/command", self._command),
            web.get("/api/profile", self._profile),
        ]

    async def keep_history(self) -> None:
        speed = getattr(self._port.config.helper, "speed", 1.0)
        while True:
            self._look()
            await asyncio.sleep(min(max(1.0 / speed, _SHORTEST_LOOK_S), _LONGEST_LOOK_S))

    def _look(self) -> None:
        status = self._port.status()
        if status is not self._status:
            self._status, self._status_seen_s = status, time.monotonic()
            self._history.record(status)
        if self._port.config is not self._config:
            self._config = self._port.config
            self._reloads += 1

    async def _live(self, request: web.Request) -> web.Response:
        after_s = -math.inf
        if request.query.get("epoch") == self._epoch:
            try:
                after_s = float(request.query.get("after", "-inf"))
            except ValueError:
                raise web.HTTPBadRequest(text="after must be a number of seconds") from None
        self._look()
        return web.json_response(
            {
                "epoch": self._epoch,
                "reloads": self._reloads,
                "age_s": round(time.monotonic() - self._status_seen_s, 2),
                "status": self._status,
                "history": self._history.rows_after(after_s),
                "outlook": vars(self._port.outlook()),
                "profile_problems": list(self._config.library.problems.values()),
            }
        )

    async def _command(self, request: web.Request) -> web.Response:
        line = await read_field(request, "command")
        loop = asyncio.get_running_loop()
        replies: asyncio.Queue[Reply] = asyncio.Queue()

        def deliver(reply: Reply) -> None:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(replies.put_nowait, reply)

        self._port.submit(line, "web", deliver)
        try:
            reply = await asyncio.wait_for(replies.get(), REPLY_TIMEOUT_S)
        except TimeoutError:
            raise web.HTTPGatewayTimeout(text="the oven has not answered yet") from None
        return web.json_response(asdict(reply), status=200 if reply.ok else 409)

    async def _profile(self, request: web.Request) -> web.Response:
        try:
            profile = self._port.config.library.find(request.query.get("name", ""))
        except CommandError as error:
            raise web.HTTPNotFound(text=str(error)) from None
        status = self._port.status()
        celsius = (status["load"] or status)["temperature"]
        briefing = self._port.profile_setup().brief(profile, celsius)
        profile = briefing.profile
        return web.json_response(
            {
                "description": profile.description,
                "peak": profile.peak_celsius,
                "duration_s": briefing.length.total_s,
                "heating_s": briefing.length.heating_s,
                "cooling_is_known": briefing.cooling_is_known,
                "energy_kwh": briefing.energy_kwh,
                "cost": briefing.cost,
                "notes": briefing.notes,
                "warnings": briefing.warnings,
                "waypoints": profile.waypoints(_ROOM_CELSIUS if celsius is None else celsius),
                "segments": [str(segment) for segment in profile.segments],
            }
        )
