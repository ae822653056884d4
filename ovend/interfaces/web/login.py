"""Logging in and out, and checking a request's token.

A random token cannot be guessed, so it is never rate-limited. An old token is made from the
password alone: to offer one is to guess the password.
"""

import hmac
import re

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic import SecretStr

from ovend.command_parser import is_off
from ovend.interfaces.port import OvenPort
from ovend.interfaces.web.access import read_field
from ovend.interfaces.web.guess_limit import GuessLimit
from ovend.interfaces.web.tokens import Tokens

_LOGIN_PATH = "/api/login"
_OLD_TOKEN = re.compile("[0-9a-f]{64}")
_UNCONFIRMED_OFF = (
    "OFF was sent if this login is good, but after too many wrong ones that cannot be "
    "confirmed: check the oven, or log in again"
)


class Login:
    def __init__(self, port: OvenPort, password: SecretStr | None, tokens: Tokens) -> None:
        self._port = port
        self._old_token = _make_old_token(password.get_secret_value()) if password else None
        self._tokens = tokens
        self._guesses = GuessLimit()
        self._guesses_with_off = GuessLimit()  # apart, so wrong passwords do not touch an OFF

    def routes(self) -> list[web.RouteDef]:
        return [
            web.post(_LOGIN_PATH, self._log_in),
            web.post("/api/renew", self._renew),
            web.post("/api/logout", self._log_out),
        ]

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if self._old_token and request.path.startswith("/api/") and request.path != _LOGIN_PATH:
            token = _token_of(request)
            if _OLD_TOKEN.fullmatch(token):
                await self._check_old_token(request, token)
            elif not self._tokens.accepts(token):
                raise web.HTTPUnauthorized(text="log in first")
        return await handler(request)

    async def _check_old_token(self, request: web.Request, token: str) -> None:
        is_command = (request.method, request.path) == ("POST", "/api/command")
        if not (is_command and is_off(line := await read_field(request, "command"))):
            self._check_guess(self._guesses, request.remote, token)
        elif not self._guesses_with_off.locks_out(request.remote):
            self._check_guess(self._guesses_with_off, request.remote, token)
        else:
            # The heat still stops, but right and wrong get the same answer, and get it at once.
            if self._is_right(token):
                self._port.submit(line, "web", lambda _: None)
            raise web.HTTPTooManyRequests(text=_UNCONFIRMED_OFF)

    def _check_guess(self, limit: GuessLimit, address: str | None, old_token: str) -> None:
        if limit.locks_out(address):
            raise web.HTTPTooManyRequests(text="too many wrong passwords: wait a minute")
        if not self._is_right(old_token):
            limit.note_failure(address)
            raise web.HTTPUnauthorized(text="wrong password")

    def _is_right(self, old_token: str) -> bool:
        return not self._old_token or hmac.compare_digest(old_token, self._old_token)

    async def _log_in(self, request: web.Request) -> web.Response:
        guess = _make_old_token(await read_field(request, "password"))
        self._check_guess(self._guesses, request.remote, guess)
        return await self._issue()

    async def _renew(self, request: web.Request) -> web.Response:
        # A random token that could make others would outlive its logout in them.
        if not _OLD_TOKEN.fullmatch(_token_of(request)):
            raise web.HTTPBadRequest(text="only an old token needs renewing")
        return await self._issue()

    async def _issue(self) -> web.Response:
        token = self._tokens.issue()
        return web.json_response({"token": token, "saved": await self._tokens.saved()})

    async def _log_out(self, request: web.Request) -> web.Response:
        token = _token_of(request)
        if _OLD_TOKEN.fullmatch(token):
            raise web.HTTPConflict(text="an old token stays good until the password changes")
        self._tokens.revoke(token)
        saved = await self._tokens.saved()
        warning = "" if saved else " This could not be saved, so a restart may undo it."
        return web.json_response({"ok": True, "saved": saved, "message": f"Logged out.{warning}"})


def _token_of(request: web.Request) -> str:
    return request.headers.get("Authorization", "").removeprefix("Bearer ")


def _make_old_token(password: str) -> str:
    return hmac.new(password.strip().encode(), b"ovend dashboard", "sha256").hexdigest()
