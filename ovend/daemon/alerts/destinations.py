"""Where alerts go, and the child process that takes them there.

Apprise takes 45 MB and blocks, so it lives only for as long as there is something to send. URLs
hold passwords: they reach the child on its stdin, and are known to all else by their labels.
"""

import hashlib
import json
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypedDict

from pydantic import SecretStr

from ovend.child_process import child_environment
from ovend.config.sections.alerts import Alerts
from ovend.errors import FileError

_CHILD_LIVES_S = 60


class Message(TypedDict):
    title: str
    body: str
    notify_type: str


@dataclass(frozen=True)
class Destination:
    url: SecretStr
    place: str = field(compare=False)  # where the user wrote it

    @property
    def id(self) -> str:
        return hashlib.sha256(self.url.get_secret_value().encode()).hexdigest()[:12]

    @property
    def label(self) -> str:
        scheme = re.match(r"(\w{2,16})://", self.url.get_secret_value())
        return f"{scheme[1]} ({self.place})" if scheme else self.place


@dataclass
class Delivery:
    sent: list[int] = field(default_factory=list)  # the messages' indices
    problem: str | None = None


def find_destinations(settings: Alerts) -> tuple[list[Destination], str | None]:
    """Return them, and what is wrong with the file of URLs. Reads that file."""
    places = {f"number {n} of alerts.urls": url for n, url in enumerate(settings.urls, start=1)}
    problem = None
    try:
        places |= {f"line {n} of alerts.urls_file": u for n, u in settings.read_urls_file().items()}
    except FileError as error:
        problem = f"alerts.urls_file: {error}"
    found = (Destination(SecretStr(u.get_secret_value().strip()), at) for at, u in places.items())
    return list(dict.fromkeys(found)), problem


def find_mistakes(settings: Alerts) -> Iterator[str]:
    """Sends nothing, but takes a second or more."""
    destinations, problem = find_destinations(settings)
    if problem:
        yield problem
    for destination, delivery in deliver({each: [] for each in destinations}).items():
        if delivery.problem:
            yield f"{destination.label}: {delivery.problem}"
    try:
        settings.read_ping_url()
    except FileError as error:
        yield f"alerts.ping_url_file: {error}"


def deliver(post: Mapping[Destination, Sequence[Message]]) -> dict[Destination, Delivery]:
    """Blocks for up to a minute. A long backlog may be left unfinished, with no problem."""
    if not post:
        return {}
    jobs = [{"url": to.url.get_secret_value(), "messages": list(post[to])} for to in post]
    lines, failure = _ask_child(json.dumps(jobs).encode())
    deliveries, settled = [Delivery() for _ in post], set()
    for line in lines:
        with suppress(ValueError, TypeError, LookupError):  # one of Apprise's plugins may print
            index, number, problem = json.loads(line)
            if problem:
                deliveries[index].problem = problem
            elif number is not None:
                deliveries[index].sent.append(number)
            if problem or number is not None or not jobs[index]["messages"]:
                settled.add(index)
    for index in set(range(len(post))) - settled:
        deliveries[index].problem = failure
    return dict(zip(post, deliveries, strict=True))


def _ask_child(jobs: bytes) -> tuple[list[bytes], str]:
    """Return its lines, and why any may be missing."""
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", "ovend.daemon.alerts.child", str(_CHILD_LIVES_S)],
            input=jobs,
            capture_output=True,
            timeout=2 * _CHILD_LIVES_S,
            env=child_environment(),
            start_new_session=True,  # Ctrl-C is for the daemon, which then has an alert to send
        )
    except (OSError, subprocess.TimeoutExpired):
        return [], "the process that sends alerts could not be started"
    if b"ModuleNotFoundError" in child.stderr:
        return [], "Apprise is not installed: install ovend again"
    return child.stdout.splitlines(), "sending was cut short, as it took too long or failed"
