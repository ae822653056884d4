"""The `mqtt` section."""

import re
from pathlib import Path
from typing import Self

from pydantic import Field, field_validator, model_validator

from ovend.config.sections.base import ConflictError, Seconds
from ovend.config.sections.password import SectionWithPassword

PASSWORD_CREDENTIAL = "mqtt-password"
_PLAIN_PORT = 1883
_TLS_PORT = 8883


class Mqtt(SectionWithPassword):
    host: str = Field("localhost", description="The broker's name or address.")
    port: int | None = Field(
        None, ge=1, le=65535, description="The broker's port: 1883, or 8883 with `tls`."
    )
    username: str | None = Field(None, max_length=256, description="The user to log in as.")
    tls: bool = Field(False, description="Encrypt, and check the broker's certificate.")
    ca_file: Path | None = Field(
        None, description="The CA that signed the broker's certificate, in place of the system's."
    )
    cert_file: Path | None = Field(None, description="A client certificate, as PEM.")
    key_file: Path | None = Field(None, description="Its key, if that is not in `cert_file`.")
    keepalive_s: Seconds = Field(
        15.0, ge=1, le=600, description="A broker silent for twice this long counts as lost."
    )
    state_interval_s: Seconds = Field(
        0.5, ge=0.1, le=60, description="The time between messages on the state topic."
    )
    discovery: bool = Field(True, description="Announce the oven to Home Assistant.")
    discovery_prefix: str = Field("homeassistant", description="Home Assistant's topic prefix.")

    @property
    def broker_port(self) -> int:
        return self.port or (_TLS_PORT if self.tls else _PLAIN_PORT)

    @field_validator("host")
    @classmethod
    def _bare_host(cls, host: str) -> str:
        # The value is not quoted back: a pasted URL may have a password in it.
        if not re.fullmatch(r"[\w.:%-]{1,253}", host) or host.count(":") == 1:
            raise ValueError(
                "write the name or address alone, such as 192.168.1.10; "
                "port, username and tls are keys of their own"
            )
        return host

    @field_validator("discovery_prefix")
    @classmethod
    def _plain_prefix(cls, prefix: str) -> str:
        if not re.fullmatch(r"[\w-]{1,64}(/[\w-]{1,64}){0,4}", prefix):
            raise ValueError("write a topic of letters, digits, _ and -, such as homeassistant")
        return prefix

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.password_keys and not self.username:
            raise ConflictError(self.password_keys[0], "needs a username too")
        for key in ("ca_file", "cert_file", "key_file"):
            if getattr(self, key) and not self.tls:
                raise ConflictError(key, "is used only with TLS: add `tls: true`")
        if self.key_file and not self.cert_file:
            raise ConflictError("key_file", "needs cert_file too")
        return self
