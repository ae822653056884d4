"""The profile editor's API."""

import asyncio
import base64
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from aiohttp import web
from pydantic import BaseModel

from ovend.errors import FileError
from ovend.files.text import decode_text
from ovend.interfaces.web.access import read_model
from ovend.interfaces.web.editor_draft import Draft, ProfileFile, as_file
from ovend.interfaces.web.editor_rows import rows_of
from ovend.interfaces.web.oven_link import OvenLink
from ovend.interfaces.web.preview import preview
from ovend.profiles.folder import ChangedError, ProfileFolder, Stored
from ovend.profiles.formats import MAX_PROFILE_BYTES, WORKBOOKS, parse_profile
from ovend.profiles.library import name_key

Result = TypeVar("Result")

MAX_DRAFT_BYTES = 2 * MAX_PROFILE_BYTES  # JSON's escapes, base64 and the rows make a file longer


class _Upload(BaseModel):
    file_name: str
    base64: str


class _Saving(BaseModel):
    draft: Draft
    old: Stored | None = None


class _Deleting(BaseModel):
    old: Stored


class Editor:
    def __init__(self, link: OvenLink) -> None:
        self._link = link
        # Off the loop, which must stay free for an Off. One worker, so that saves take turns.
        self._worker = ThreadPoolExecutor(1, "web-editor")

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/editor/open", self._open),
            web.post("/api/editor/upload", self._upload),
            web.post("/api/editor/preview", self._preview),
            web.post("/api/editor/save", self._save),
            web.post("/api/editor/delete", self._delete),
        ]

    async def _open(self, request: web.Request) -> web.Response:
        name = request.query.get("name", "")
        path, data, version = await self._work(lambda: self._folder().read(name))
        return web.json_response(await self._work(lambda: _text(path, data)) | {"version": version})

    async def _upload(self, request: web.Request) -> web.Response:
        upload = await read_model(request, _Upload, MAX_DRAFT_BYTES)
        path = Path(Path(upload.file_name[-200:]).name)
        return web.json_response(
            await self._work(lambda: _text(path, base64.b64decode(upload.base64, validate=True)))
        )

    async def _preview(self, request: web.Request) -> web.Response:
        draft = await read_model(request, Draft, MAX_DRAFT_BYTES)
        wording = self._link.wording(request)

        def describe() -> dict[str, Any]:
            profile, text, suffix = self._as_file(request, draft)
            rows = rows_of(profile)
            return preview(self._link.port, wording, profile, is_draft=True) | {
                "text": text,
                "suffix": suffix,
                "rows": [row.model_dump() for row in rows] if rows else None,
            }

        return web.json_response(await self._work(describe))

    async def _save(self, request: web.Request) -> web.Response:
        saving = await read_model(request, _Saving, MAX_DRAFT_BYTES)
        name = " ".join(saving.draft.name.split())

        def save() -> str:
            _, text, suffix = self._as_file(request, saving.draft)
            self._refuse_if_in_use(saving.old)
            kept = self._folder().save(name, suffix, text, saving.old)
            also = f" The file as it was written before is kept as {kept}." if kept else ""
            return f"Saved {name}.{also}"

        # A phone that drops the connection must not leave the file saved, but not in force.
        return await asyncio.shield(self._change(save, name))

    async def _delete(self, request: web.Request) -> web.Response:
        old = (await read_model(request, _Deleting)).old

        def delete() -> str:
            self._refuse_if_in_use(old)
            return f"Deleted {old.name}. A copy is kept as {self._folder().delete(old)}."

        return await asyncio.shield(self._change(delete, old.name))

    async def _change(self, change: Callable[[], str], name: str) -> web.Response:
        message = await self._work(change)
        try:
            is_in_force = (await self._link.command("RELOAD PROFILES")).ok
        except web.HTTPGatewayTimeout:
            is_in_force = False
        late = "" if is_in_force else " The list has not caught up yet."
        return web.json_response({"ok": True, "name": name, "message": message + late})

    def _as_file(self, request: web.Request, draft: Draft) -> ProfileFile:
        try:
            return as_file(draft, self._link.port.config.profiles.unit)
        except ValueError as error:  # of a row, which the user sees in the page's unit
            raise FileError(self._link.wording(request).say(str(error))) from None

    def _refuse_if_in_use(self, old: Stored | None) -> None:
        """A waiting start reads the file when it starts, and so does a resume after a power cut."""
        status = self._link.port.status()
        names = [
            each["name"] or "" for each in (status["profile"], status["delayed_start"]) if each
        ]
        if old and name_key(old.name) in map(name_key, names):
            raise web.HTTPConflict(
                text=f"{old.name} is in use, so its file stays as it is until the run ends. "
                "Press Save as a copy to keep your changes."
            )

    def _folder(self) -> ProfileFolder:
        config = self._link.port.config
        return ProfileFolder(Path(config.profiles_dir), config.path)

    async def _work(self, job: Callable[[], Result]) -> Result:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._worker, job)
        except ChangedError as error:
            raise web.HTTPConflict(text=str(error)) from None
        except (FileError, ValueError) as error:
            raise web.HTTPUnprocessableEntity(text=str(error)) from None


def _text(path: Path, data: bytes) -> dict[str, str]:
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS:
        parse_profile(data, path.name)  # refuses it, and says what to do
    text = decode_text(data, path, MAX_PROFILE_BYTES, comment="#")
    return {"name": path.stem, "text": text, "suffix": suffix}
