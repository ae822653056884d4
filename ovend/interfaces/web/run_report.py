"""A run's report, worked out by a child, so that the daemon never holds a whole log."""

import asyncio
import contextlib
import json
import os
import sys
from pathlib import Path
from typing import Any

from ovend.child_process import child_environment
from ovend.errors import FileError

_TIME_LIMIT_S = 110.0  # the page waits for 120
_LOWEST_PRIORITY = 19


async def read_report(log: Path) -> dict[str, Any]:
    """Return what `ovend report --json` prints. Raises FileError."""
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "ovend", "report", "--json", str(log.absolute())),
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
        env=child_environment(),
    )
    try:
        with contextlib.suppress(OSError):  # it would have the daemon's raised priority
            os.setpriority(os.PRIO_PROCESS, child.pid, _LOWEST_PRIORITY)
        output, complaints = await asyncio.wait_for(child.communicate(), _TIME_LIMIT_S)
    except TimeoutError:
        raise FileError("The report took too long. `ovend report` can still give it.") from None
    finally:
        if child.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                child.kill()
    if child.returncode:
        cause = complaints.decode(errors="replace").strip().rpartition("\n")[2]
        raise FileError(cause.removeprefix("Error: ") or "The report could not be made.")
    report: dict[str, Any] = json.loads(output)
    return report
