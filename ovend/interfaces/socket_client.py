"""The client end of the Unix socket. `ovend ctl` waits for this module's imports: keep it light."""

import json
import socket
from pathlib import Path
from typing import Any, Self

from ovend.errors import CommandError, OvendError
from ovend.interfaces.socket_protocol import (
    MAX_LINE_BYTES,
    SOCKET_NAME,
    STATUS_REQUEST,
    socket_address,
)
from ovend.status import Status

ANSWER_TIMEOUT_S = 5.0


class UnreachableError(OvendError):
    """The daemon cannot be reached, or does not answer."""


class NotRunningError(UnreachableError):
    """No daemon listens in the state folder."""


class SocketClient:
    def __init__(self, state_dir: Path, timeout_s: float = ANSWER_TIMEOUT_S) -> None:
        self._timeout_s = timeout_s
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(timeout_s)
        self._answers = self._socket.makefile("rb")
        try:
            with socket_address(state_dir) as address:
                self._socket.connect(address)
        except OSError as error:
            self.close()
            raise _cannot_connect(state_dir / SOCKET_NAME, error) from None

    def command(self, line: str) -> str:
        """Return the daemon's reply. Raises CommandError if it refuses."""
        return str(self._ask(line)["message"])

    def status(self) -> Status:
        status: Status = self._ask(STATUS_REQUEST)["status"]
        return status

    def close(self) -> None:
        self._answers.close()
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask(self, line: str) -> dict[str, Any]:
        # A newline inside an argument must not become a second command.
        request = " ".join(line.splitlines()).encode(errors="replace") + b"\n"
        if len(request) > MAX_LINE_BYTES:
            raise CommandError(f"the command is longer than {MAX_LINE_BYTES} bytes")
        try:
            self._socket.sendall(request)
            text = self._answers.readline()
        except TimeoutError:
            raise UnreachableError(
                f"the daemon did not answer within {self._timeout_s:g} s: it is stopped or hung"
            ) from None
        except OSError:
            text = b""
        if not text.endswith(b"\n"):
            raise UnreachableError("the daemon closed the connection: its log says why")
        answer: dict[str, Any] = json.loads(text)
        if not answer["ok"]:
            raise CommandError(answer["message"])
        return answer


def _cannot_connect(path: Path, error: OSError) -> UnreachableError:
    if isinstance(error, FileNotFoundError | ConnectionRefusedError | NotADirectoryError):
        return NotRunningError(f"the daemon is not running (nothing listens on {path})")
    if isinstance(error, PermissionError):
        return UnreachableError(
            f"permission denied on {path}: join its group "
            f"(sudo usermod -aG {_group_of(path.parent)} $USER), then log in again"
        )
    return UnreachableError(f"cannot connect to {path}: {error.strerror or error}")


def _group_of(folder: Path) -> str:
    try:
        return folder.group()
    except (OSError, KeyError):
        return "ovend"
