"""The files that a config names, tried as the daemon will try them when it starts."""

import os
from collections.abc import Iterator
from pathlib import Path

from ovend.config.keys import keys_of
from ovend.config.loader import Config
from ovend.config.sections import mqtt, web
from ovend.config.sections.password import SectionWithPassword
from ovend.errors import FileError


def unusable_files(config: Config) -> Iterator[str]:
    """Say what is wrong with each. A credential can be tried only where systemd has put it."""
    if config.mqtt:
        problems = list(_problems("mqtt", config.mqtt, mqtt.PASSWORD_CREDENTIAL))
        yield from problems
        if config.mqtt.tls and not problems:
            from ovend.interfaces.mqtt_connection import make_tls_context

            try:
                make_tls_context(config.mqtt)
            except FileError as error:
                yield str(error)
    if config.web:
        yield from _problems("web", config.web, web.PASSWORD_CREDENTIAL)


def _problems(heading: str, section: SectionWithPassword, credential: str) -> Iterator[str]:
    for name in keys_of(type(section)):
        path = getattr(section, name, None)
        if isinstance(path, Path) and name != "password_file":
            try:
                os.close(os.open(path, os.O_RDONLY | os.O_NONBLOCK))
            except OSError as error:
                yield f"{heading}.{name}: {path}: cannot be read: {error.strerror}"
    if section.password_file or "CREDENTIALS_DIRECTORY" in os.environ:
        try:
            section.read_password(credential)
        except FileError as error:
            yield f"{'.'.join([heading, *section.password_keys])}: {error}"
