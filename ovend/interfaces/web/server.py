"""The dashboard's listening socket and thread."""

import ipaddress
import logging
import os
import socket
import threading

from pydantic import SecretStr

from ovend.config.sections.web import PASSWORD_CREDENTIAL
from ovend.errors import ConfigError, OvendError
from ovend.interfaces.port import OvenPort
from ovend.interfaces.web import heap

log = logging.getLogger(__name__)

_CLOSE_TIMEOUT_S = 1.0


class WebInterface:
    def __init__(self, port: OvenPort) -> None:
        if port.config.web is None:
            raise ConfigError("the config has no web section")
        self.url = ""  # known once started
        self._port = port
        self._settings = port.config.web
        self._thread: threading.Thread | None = None
        self._stopper: socket.socket | None = None

    def start(self) -> None:
        """Listen. Raises OvendError if the address or the password file is unusable."""
        password = self._settings.read_password(PASSWORD_CREDENTIAL)
        listener = self._listen()
        self.url = _make_url(*listener.getsockname()[:2])
        stopped, self._stopper = socket.socketpair()
        self._thread = threading.Thread(
            target=self._run, args=(listener, stopped, password), name="web", daemon=True
        )
        heap.share_between_threads()
        self._thread.start()
        log.info("Dashboard at %s", self.url)

    def close(self) -> None:
        if self._thread and self._stopper:
            self._stopper.close()
            self._thread.join(_CLOSE_TIMEOUT_S)

    def _listen(self) -> socket.socket:
        host, port = self._settings.host, self._settings.port
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            return socket.create_server((host, port), family=family, dualstack_ipv6=host == "::")
        except (OSError, ValueError) as error:
            number = getattr(error, "errno", None)
            raise OvendError(
                f"the dashboard cannot listen on {host} port {port}: "
                f"{os.strerror(number) if number else error}: change web.port or web.host"
            ) from None

    def _run(
        self, listener: socket.socket, stopped: socket.socket, password: SecretStr | None
    ) -> None:
        with listener, stopped:
            try:
                # aiohttp is slow to import, and the oven need not wait for it.
                from ovend.interfaces.web.service import serve

                heap.release_unused()
                serve(self._port, self._settings, password, listener, stopped)
            except Exception:
                log.exception("The dashboard has stopped")


def _make_url(host: str, port: int) -> str:
    if ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
