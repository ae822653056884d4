"""The dashboard's event loop, and its bounds on clients."""

import asyncio
import logging
import socket
import time
from contextlib import closing

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic import SecretStr

from ovend.config.sections.web import Web
from ovend.interfaces.port import OvenPort
from ovend.interfaces.web import page
from ovend.interfaces.web.access import Gate, add_security_headers, report_errors
from ovend.interfaces.web.api import Api
from ovend.interfaces.web.editor import Editor
from ovend.interfaces.web.login import Login
from ovend.interfaces.web.oven_link import OvenLink
from ovend.interfaces.web.past_runs import PastRuns
from ovend.interfaces.web.token_file import TokenFile
from ovend.interfaces.web.tokens import Tokens

MAX_CONNECTIONS = 32
MAX_BODY_BYTES = 2048
_BACKLOG = 8
_IDLE_S = 30.0
_SHUTDOWN_S = 0.2

# aiohttp logs a traceback for each malformed request, with the header at fault in it.
_PROTOCOL_LOG = logging.Logger("ovend.web.protocol", logging.CRITICAL)


class Clients:
    """When there are too many, the one idle for longest goes: a newcomer can always press Off."""

    def __init__(self) -> None:
        self._last_seen_s: dict[web.RequestHandler, float] = {}

    @web.middleware
    async def note_request(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        self._last_seen_s[request.protocol] = time.monotonic()
        return await handler(request)

    def admit(self, server: web.Server) -> web.RequestHandler:
        now_s = time.monotonic()
        seen = {client: self._last_seen_s.get(client, now_s) for client in server.connections}
        self._last_seen_s = seen
        for client in sorted(seen, key=seen.__getitem__, reverse=True)[MAX_CONNECTIONS - 1 :]:
            if client.transport:
                client.transport.abort()
        return server()


def serve(
    port: OvenPort,
    settings: Web,
    password: SecretStr | None,
    listener: socket.socket,
    stopped: socket.socket,
) -> None:
    """Serve until the other end of `stopped` is closed."""
    with closing(TokenFile(port.config.state_dir)) as file:
        login = Login(port, password, Tokens(file, password))
        asyncio.run(_serve(port, Gate(settings, bool(password)), login, listener, stopped))


async def _serve(
    port: OvenPort, gate: Gate, login: Login, listener: socket.socket, stopped: socket.socket
) -> None:
    link, clients = OvenLink(port), Clients()
    api = Api(link)
    app = web.Application(
        middlewares=[report_errors, gate.check, login.check, clients.note_request],
        client_max_size=MAX_BODY_BYTES,
    )
    app.on_response_prepare.append(add_security_headers)
    app.add_routes(page.routes())
    for part in (login, api, PastRuns(link), Editor(link)):
        app.add_routes(part.routes())
    runner = web.AppRunner(
        app,
        access_log=None,
        logger=_PROTOCOL_LOG,
        keepalive_timeout=_IDLE_S,
        shutdown_timeout=_SHUTDOWN_S,
        handler_cancellation=True,
        auto_decompress=False,
        max_headers=48,
    )
    await runner.setup()
    server = runner.server
    assert server
    loop = asyncio.get_running_loop()
    site = await loop.create_server(lambda: clients.admit(server), sock=listener, backlog=_BACKLOG)
    recorder = asyncio.create_task(api.keep_history())
    stopped.setblocking(False)
    try:
        await loop.sock_recv(stopped, 1)
    finally:
        recorder.cancel()
        site.close()
        await runner.cleanup()
