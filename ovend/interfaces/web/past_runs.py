"""The run logs, as a list, as chart rows, as reports and as files."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar

from aiohttp import web
from pydantic import BaseModel, Field

from ovend.errors import FileError
from ovend.files.atomic import write_atomically
from ovend.files.run_log_format import find_run, list_runs, note_path, read_note, read_thinned
from ovend.interfaces.web.access import read_model
from ovend.interfaces.web.oven_link import OvenLink
from ovend.interfaces.web.run_report import read_report

Result = TypeVar("Result")

_MOST_RUNS = 500
_CHART_POINTS = 600
_CHUNK_BYTES = 64 * 1024
_LONGEST_NOTE = 2000
_MOST_NOTE_BYTES = 8 * _LONGEST_NOTE


class _Note(BaseModel):
    note: str = Field(max_length=_LONGEST_NOTE)


class PastRuns:
    def __init__(self, link: OvenLink) -> None:
        self._link = link
        self._state_dir = link.port.config.state_dir
        self._one_report = asyncio.Lock()
        # A slow disk must not hold up an Off, and one reader leaves the control thread its turn.
        self._reader = ThreadPoolExecutor(1, "web-runs")

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/runs", self._list),
            web.get(r"/api/runs/{number:\d{1,12}}", self._rows),
            web.get(r"/api/runs/{number:\d{1,12}}.csv", self._csv, allow_head=False),
            web.get(r"/api/runs/{number:\d{1,12}}/report", self._report),
            web.post(r"/api/runs/{number:\d{1,12}}/note", self._save_note),
        ]

    async def _list(self, request: web.Request) -> web.Response:
        try:
            count = min(max(int(request.query.get("count", "20")), 0), _MOST_RUNS)
        except ValueError:
            raise web.HTTPBadRequest(text="count must be a whole number") from None
        runs = await self._read(lambda: list_runs(self._state_dir, count + 1))
        more = count < min(len(runs), _MOST_RUNS)
        say = self._link.wording(request).say
        listed = [asdict(run) | {"reason": say(run.reason)} for run in runs[:count]]
        return web.json_response({"runs": listed, "more": more})

    async def _rows(self, request: web.Request) -> web.Response:
        path = await self._find(request)
        series = await self._read(lambda: read_thinned(path, _CHART_POINTS))
        columns = (series[name] for name in ("time_s", "temperature", "setpoint", "power"))
        note = await self._read(lambda: read_note(path))
        return web.json_response({"rows": list(zip(*columns, strict=True)), "note": note})

    async def _report(self, request: web.Request) -> web.Response:
        path, say = await self._find(request), self._link.wording(request).say
        try:
            async with self._one_report:
                report = await read_report(path)
        except FileError as error:
            raise web.HTTPUnprocessableEntity(text=str(error)) from None
        for worded in (*report["changes"], *report["events"]):
            worded["message"] = say(worded["message"])
        if paste := report["paste"]:
            paste["verdict"] = say(paste["verdict"])
        return web.json_response(report | {"reason": say(report["reason"])})

    async def _save_note(self, request: web.Request) -> web.Response:
        note = (await read_model(request, _Note, _MOST_NOTE_BYTES)).note
        path = note_path(await self._find(request))
        try:
            await self._in_turn(lambda: write_atomically(path, note.encode()))
        except OSError as error:
            text = f"The note could not be saved: {error.strerror}."
            raise web.HTTPInsufficientStorage(text=text) from None
        return web.json_response({"ok": True, "message": "The note is saved."})

    async def _csv(self, request: web.Request) -> web.StreamResponse:
        path = await self._find(request)
        response = web.StreamResponse(headers={"Content-Type": "text/csv; charset=utf-8"})
        with await self._read(lambda: path.open("rb")) as file:
            await response.prepare(request)
            while chunk := await self._read(lambda: file.read(_CHUNK_BYTES)):
                await response.write(chunk)
        return response

    async def _find(self, request: web.Request) -> Path:
        return await self._read(lambda: find_run(self._state_dir, request.match_info["number"]))

    async def _read(self, job: Callable[[], Result]) -> Result:
        try:
            return await self._in_turn(job)
        except (FileError, OSError) as error:
            raise web.HTTPNotFound(text=str(error)) from None

    async def _in_turn(self, job: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._reader, job)
