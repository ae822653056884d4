"""Which sites may use the dashboard, and what a request must look like.

There are no cookies. The page keeps its token where no other origin can read it, and sends it in
a header, which no other origin can make a browser send.
"""

import ipaddress
import json
import logging
import socket
from typing import TypeVar
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic import BaseModel, ValidationError

from ovend.config.sections.web import Web

log = logging.getLogger(__name__)

Model = TypeVar("Model", bound=BaseModel)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Gate:
    def __init__(self, settings: Web, has_password: bool) -> None:
        machine = socket.gethostname().lower()
        self._names = {"localhost", *settings.allowed_hosts}
        if has_password:
            self._names |= {machine, f"{machine}.local"}

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        # Another site can point a name of its own at this address, but cannot own an address.
        if not self._is_ours(host):
            raise web.HTTPForbidden(text="unknown host name: add it to web.allowed_hosts")
        origin = request.headers.get("Origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="requests from other sites are refused")
        return await handler(request)

    def _is_ours(self, host: str) -> bool:
        try:
            name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
            return name in self._names or bool(ipaddress.ip_address(name))
        except ValueError:
            return False


async def read_field(request: web.Request, key: str) -> str:
    """Return one text from a JSON body."""
    _require_json(request)
    try:
        value: str = json.loads(await request.read())[key]
        value.encode()
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise web.HTTPBadRequest(text=f'send JSON such as {{"{key}": "..."}}') from None
    return value


async def read_model(request: web.Request, model: type[Model], most_bytes: int = 0) -> Model:
    """Return a whole JSON body, which may be longer than others if `most_bytes` says so."""
    _require_json(request)
    try:
        data = await (request.clone(client_max_size=most_bytes) if most_bytes else request).read()
        return model.model_validate_json(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "the request"
        raise web.HTTPBadRequest(text=f"{place}: {first['msg']}") from None


def _require_json(request: web.Request) -> None:
    """No form on another site can send that type."""
    if request.content_type != "application/json":
        raise web.HTTPUnsupportedMediaType(text="send Content-Type: application/json")


@web.middleware
async def report_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except web.HTTPException as error:
        return web.json_response({"ok": False, "message": error.text}, status=error.status)
    except ConnectionError:
        raise
    except Exception:
        log.exception("Dashboard: %r failed", request.path)
        return web.json_response({"ok": False, "message": "failed: see the log"}, status=500)


async def add_security_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
