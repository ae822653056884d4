"""The `alerts` section."""

import re
from pathlib import Path
from typing import Self, get_args
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from ovend.config.sections.base import ConflictError, Seconds, Section
from ovend.errors import FileError
from ovend.events import AlertKind
from ovend.files.text import read_text

MOST_URLS = 8
SHORTEST_PING_INTERVAL_S = 15.0  # Healthchecks may drop what is over five a minute

_MAX_FILE_BYTES = 16 * 1024
# As a URL stands in a list that was copied from the config: after a dash, in quotes, or both.
_LINE = re.compile(r"""(?:-\s+)?["'“<]?(.*?)["'”>]?,?(?:\s+#.*)?""")
_NOT_A_WEB_ADDRESS = "write one address that starts with https:// or http://, and has no user name"


class Alerts(Section):
    urls: tuple[SecretStr, ...] = Field(
        (), max_length=MOST_URLS, description="Where alerts go, as Apprise URLs."
    )
    urls_file: Path | None = Field(None, description="A file of more URLs, one on each line.")
    kinds: tuple[AlertKind, ...] = Field(
        get_args(AlertKind), min_length=1, description="Which alerts go to the URLs."
    )
    ping_url: SecretStr | None = Field(
        None, description="A web address to call for as long as the control loop is alive."
    )
    ping_url_file: Path | None = Field(None, description="A file with that address in it.")
    ping_interval_s: Seconds = Field(
        60.0, ge=SHORTEST_PING_INTERVAL_S, le=86400, description="The time between those calls."
    )

    @property
    def sends(self) -> bool:
        return bool(self.urls or self.urls_file)

    @property
    def pings(self) -> bool:
        return bool(self.ping_url or self.ping_url_file)

    @field_validator("ping_url")
    @classmethod
    def _web_address(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not _is_web_address(url.get_secret_value()):
            raise ValueError(_NOT_A_WEB_ADDRESS)
        return url

    @field_validator("urls_file", "ping_url_file")
    @classmethod
    def _not_a_url(cls, path: Path | None) -> Path | None:
        if path and ":/" in str(path):  # a path is shown in logs
            raise ValueError("takes a file's name: put a URL itself under urls or ping_url")
        return path

    @model_validator(mode="after")
    def _one_ping(self) -> Self:
        if self.ping_url and self.ping_url_file:
            raise ConflictError("ping_url_file", "ping_url is set too: keep one of them")
        return self

    def read_urls_file(self) -> dict[int, SecretStr]:
        """Return the URLs by line. Not read on loading: `ovend check` may have no right to it."""
        if not self.urls_file:
            return {}
        urls = _read_lines(self.urls_file)
        if len(urls) > MOST_URLS:
            raise FileError(f"{self.urls_file}: has too many URLs: keep at most {MOST_URLS}")
        return urls

    def read_ping_url(self) -> SecretStr | None:
        if not self.ping_url_file:
            return self.ping_url
        url, *others = _read_lines(self.ping_url_file).values()
        if others or not _is_web_address(url.get_secret_value()):
            raise FileError(f"{self.ping_url_file}: {_NOT_A_WEB_ADDRESS}")
        return url


def _read_lines(path: Path) -> dict[int, SecretStr]:
    lines = map(str.strip, read_text(path, _MAX_FILE_BYTES, comment="#").split("\n"))
    urls = {
        number: SecretStr(match[1])
        for number, line in enumerate(lines, start=1)
        if not line.startswith("#") and (match := _LINE.fullmatch(line)) and match[1]
    }
    if not urls:
        raise FileError(f"{path}: is empty: write a URL in it")
    return urls


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        is_plain = bool(parts.hostname) and parts.username is None and parts.port != 0
    except ValueError:
        return False
    return is_plain and parts.scheme in ("http", "https") and bool(re.fullmatch("[!-~]+", url))
