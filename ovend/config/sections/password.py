"""A password that is written in the config, kept in a file, or handed over by systemd."""

import logging
import os
from pathlib import Path
from typing import Self

from pydantic import Field, SecretStr, model_validator

from ovend.config.sections.base import ConflictError, Section
from ovend.errors import FileError
from ovend.files.text import read_text

log = logging.getLogger(__name__)

_MAX_FILE_BYTES = 4096


class SectionWithPassword(Section):
    password: SecretStr | None = Field(None, description="The password. Put it in quotes.")
    password_file: Path | None = Field(None, description="A file with the password on one line.")
    password_credential: str | None = Field(
        None, pattern=r"^\w[\w.-]{0,63}$", description="A systemd credential with the password."
    )

    @property
    def password_keys(self) -> list[str]:
        """The keys that give a password: one at most."""
        keys = ("password", "password_file", "password_credential")
        return [key for key in keys if getattr(self, key)]

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if len(keys := self.password_keys) > 1:
            raise ConflictError(keys[1], f"{keys[0]} is set too: keep one of them")
        return self

    def read_password(self, usual_credential: str) -> SecretStr | None:
        """Return the configured password, or else the usual credential if systemd has it.

        Files are read here and not on loading, since `ovend check` may have no right to them.
        """
        if self.password:
            return self.password
        folder = os.environ.get("CREDENTIALS_DIRECTORY")
        path = self.password_file
        if self.password_credential:
            if not folder:
                raise FileError(
                    f"there is no credential {self.password_credential}: "
                    "run ovend under systemd with LoadCredential=, or use password_file"
                )
            path = Path(folder, self.password_credential)
        if path:
            if not (password := _read_line(path)):
                raise FileError(f"{path}: is empty: write the password in it")
            return password
        return _read_if_there(Path(folder, usual_credential)) if folder else None


def _read_if_there(path: Path) -> SecretStr | None:
    try:
        path.stat()
    except FileNotFoundError:
        return None
    except OSError as error:  # some containers hide the folder, and nobody asked for this file
        log.warning("%s: cannot be read: %s. Going on with no password", path, error.strerror)
        return None
    return _read_line(path) or None


def _read_line(path: Path) -> SecretStr:
    line = read_text(path, _MAX_FILE_BYTES).strip()
    if "\n" in line:
        raise FileError(f"{path}: has several lines: it must hold the password alone")
    return SecretStr(line)
