"""The child's side of `destinations`, and the only place where Apprise is imported.

On stdin is a list of URLs with their messages. On stdout goes a line for each verdict. Apprise's
own words may quote a URL, so none of them leave this process.
"""

import json
import logging
import os
import re
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import apprise

_SEND_FOR_S = 15.0  # the rest of a backlog waits for the next child, with whatever is new
_UNKNOWN = "Apprise does not understand it: see docs/alerts.md for the form of a URL"
_CAUSES = {
    r"Name or service|name resolution|No address": "the server's name was not found",
    r"Network is unreachable|No route to host": "the network is down",
    r"Connection refused": "the server refused the connection",
    r"CERTIFICATE_VERIFY": "the server's certificate is not trusted, or this clock is wrong",
    r"timed out": "the server did not answer",
    r"error=40[13]\b|\(535,": "the server refused the password or token",
    r"error=404\b": "the server does not know that address",
    r"error=429\b": "the server has had too many messages",
    r"error=5\d\d\b": "the server has a fault of its own",
}


def main() -> None:
    signal.alarm(int(sys.argv[1]))  # so that it ends even if the daemon was killed
    with suppress(OSError):
        os.nice(5)  # the daemon comes first
        Path("/proc/self/oom_score_adj").write_text("1000")
    logging.getLogger("apprise").setLevel(logging.DEBUG)  # only there does it give a cause
    # With no pictures, a phone is not sent to fetch Apprise's logo.
    asset = apprise.AppriseAsset(async_mode=False, image_url_mask="", image_url_logo="")
    jobs = json.load(sys.stdin)
    with ThreadPoolExecutor(max_workers=len(jobs)) as threads:
        for index, job in enumerate(jobs):
            if service := _understand(job["url"], asset):
                _report(index, None, None)
                threads.submit(_send_all, index, apprise.Apprise(service), job["messages"])
            else:
                _report(index, None, _UNKNOWN)


def _understand(url: str, asset: apprise.AppriseAsset) -> apprise.NotifyBase | None:
    if re.search(r"[\s,;]\w+://", url):  # the second of two would be taken for part of the first
        return None
    with suppress(Exception):
        return apprise.Apprise.instantiate(url, asset)
    return None


def _send_all(index: int, sender: apprise.Apprise, messages: list[dict[str, Any]]) -> None:
    ends_s, has_failed = time.monotonic() + _SEND_FOR_S, False
    for number, message in enumerate(messages):
        # After a failure the newest is still tried, so one that is always refused blocks no other.
        if (not has_failed or message is messages[-1]) and time.monotonic() < ends_s:
            problem = _send(sender, message)
            has_failed |= problem is not None
            _report(index, number, problem)


def _send(sender: apprise.Apprise, message: dict[str, Any]) -> str | None:
    """Return why it was not sent."""
    result = sender.notify(**message, body_format="text", log_level=logging.DEBUG)
    if result:
        return None
    complaints = " ".join(
        entry.message
        for entry in result.logs()
        if entry.level != "DEBUG" or "Exception" in entry.message
    )
    causes = (cause for sign, cause in _CAUSES.items() if re.search(sign, complaints))
    return next(causes, "the server did not take it")


def _report(index: int, number: int | None, problem: str | None) -> None:
    os.write(1, f"{json.dumps([index, number, problem])}\n".encode())


if __name__ == "__main__":
    main()
