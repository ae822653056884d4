"""The `web` section: the dashboard."""

import ipaddress
import re
from typing import Self

from pydantic import Field, field_validator, model_validator

from ovend.config.sections.base import ConflictError
from ovend.config.sections.password import SectionWithPassword

PASSWORD_CREDENTIAL = "web-password"


class Web(SectionWithPassword):
    host: str = Field(
        "127.0.0.1",
        description="The address to listen on. 0.0.0.0 lets phones in, and needs a password.",
    )
    port: int = Field(8080, ge=0, le=65535, description="The port; 0 picks a free one.")
    allowed_hosts: tuple[str, ...] = Field(
        (),
        max_length=16,
        description="Names that browsers may use, beyond addresses and this machine's own name.",
    )

    @field_validator("host")
    @classmethod
    def _address(cls, host: str) -> str:
        try:
            return str(ipaddress.ip_address("127.0.0.1" if host.lower() == "localhost" else host))
        except ValueError:
            raise ValueError("write an IP address, such as 127.0.0.1 or 0.0.0.0") from None

    @field_validator("allowed_hosts")
    @classmethod
    def _bare_names(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"[\w.-]{1,253}", name, re.ASCII) for name in names):
            raise ValueError("write each name alone, such as oven.example.org")
        return tuple(name.lower().rstrip(".") for name in names)

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        advice = "lets other machines switch the heat on: set password or password_file too"
        if self.password and not self.password.get_secret_value().strip():
            raise ConflictError("password", "is blank: write a password, or remove the line")
        if not self.password_keys:
            if not ipaddress.ip_address(self.host).is_loopback:
                raise ConflictError("host", f"{self.host} {advice}")
            if self.allowed_hosts:
                raise ConflictError("allowed_hosts", f"a proxy {advice}")
        return self
