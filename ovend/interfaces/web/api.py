"""The JSON API that the page calls."""

import asyncio
import math
import secrets
import time
from dataclasses import asdict

from aiohttp import web

from ovend.errors import CommandError
from ovend.interfaces.web.access import read_field
from ovend.interfaces.web.advice import read_advice
from ovend.interfaces.web.cooling import CoolingWatch
from ovend.interfaces.web.history import History
from ovend.interfaces.web.oven_link import OvenLink
from ovend.interfaces.web.preview import cool_after_run_s, preview
from ovend.profiles import typed
from ovend.profiles.cones import CONES
from ovend.profiles.segments import asks_for_door
from ovend.status import Status

_SHORTEST_LOOK_S = 0.05
_LONGEST_LOOK_S = 1.0


class Api:
    def __init__(self, link: OvenLink) -> None:
        self._link, self._port = link, link.port
        self._history = History()
        self._cooling = CoolingWatch()
        self._epoch = secrets.token_hex(4)  # tells a page that its history is from an earlier run
        self._status: Status | None = None
        self._status_seen_s = time.monotonic()
        self._config = link.port.config
        self._reloads = 0
        self._too_hot: list[str] = []
        self._judged_on: object = None
        self._advice = read_advice()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/live", self._live),
            web.post("/api/command", self._command),
            web.get("/api/profile", self._profile),
            web.get("/api/advice", self._advise),
            web.get("/api/cones", self._cones),
        ]

    @property
    def _speed(self) -> float:
        return getattr(self._port.config.helper, "speed", 1.0)

    async def keep_history(self) -> None:
        speed = self._speed
        while True:
            self._look()
            await asyncio.sleep(min(max(1.0 / speed, _SHORTEST_LOOK_S), _LONGEST_LOOK_S))

    def _look(self) -> Status:
        status = self._port.status()
        if status is not self._status:
            self._status, self._status_seen_s = status, time.monotonic()
            self._history.record(status)
            self._cooling.record(status)
        if self._port.config is not self._config:
            self._config = self._port.config
            self._reloads += 1
        return status

    def _cool_in_s(self, status: Status) -> float | None:
        if profile := status["profile"]:
            return cool_after_run_s(self._port, status, profile)
        return self._cooling.left_s(status["time_s"])

    def _too_hot_profiles(self) -> list[str]:
        """Aiming every cone is too slow to do for each poll."""
        setup = self._port.profile_setup()
        basis = (self._reloads, setup.settings.limits, dict(setup.cone_offsets))
        if basis != self._judged_on:
            self._judged_on = basis
            profiles = self._config.library.profiles
            self._too_hot = [name for name, it in profiles.items() if setup.too_hot_when_aimed(it)]
        return self._too_hot

    async def _live(self, request: web.Request) -> web.Response:
        after_s = -math.inf
        if request.query.get("epoch") == self._epoch:
            try:
                after_s = float(request.query.get("after", "-inf"))
            except ValueError:
                raise web.HTTPBadRequest(text="after must be a number of seconds") from None
        status = self._look()
        profile = status["profile"]
        return web.json_response(
            {
                "epoch": self._epoch,
                "reloads": self._reloads,
                "speed": self._speed,
                "age_s": round(time.monotonic() - self._status_seen_s, 2),
                "status": self._link.wording(request).status(status),
                "cool_in_s": self._cool_in_s(status),
                "asks_for_door": asks_for_door(profile["message"] if profile else None),
                "history": self._history.rows_after(after_s),
                "outlook": vars(self._port.outlook()),
                "too_hot_profiles": self._too_hot_profiles(),
                "profile_problems": list(self._config.library.problems.values()),
                "broken_profiles": list(self._config.library.problems),
            }
        )

    async def _command(self, request: web.Request) -> web.Response:
        reply = await self._link.command(await read_field(request, "command"))
        said = asdict(reply) | {"message": self._link.wording(request).say(reply.message)}
        return web.json_response(said, status=200 if reply.ok else 409)

    async def _profile(self, request: web.Request) -> web.Response:
        query, wording = request.query, self._link.wording(request)
        try:
            if "cone" in query:
                profile = typed.read_program(*typed.read_cone_words(query["cone"]))
            else:
                profile = self._port.config.library.find(query.get("name", ""))
        except (CommandError, ValueError) as error:
            raise web.HTTPNotFound(text=wording.say(str(error))) from None
        return web.json_response(preview(self._port, wording, profile, "from_here" in query))

    async def _advise(self, request: web.Request) -> web.Response:
        if not (entry := self._advice.get(request.query.get("name", ""))):
            raise web.HTTPNotFound(text="The manual has no entry for this.")
        meaning, *causes = map(self._link.wording(request).say, entry)
        return web.json_response({"meaning": meaning, "causes": causes})

    async def _cones(self, _request: web.Request) -> web.Response:
        return web.json_response({"cones": [[it.name, it.usual_celsius] for it in CONES.values()]})
