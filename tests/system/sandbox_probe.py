"""Run by systemd inside the unit's sandbox: print, as JSON, what can be reached from there."""

import errno
import json
import os
from pathlib import Path


def open_for_writing(path):
    try:
        os.close(os.open(path, os.O_RDWR | os.O_CREAT))
    except OSError as error:
        return errno.errorcode[error.errno]
    return "opened"


paths = [*map(str, Path("/dev").glob("test-*")), "/var/spool/open-to-all/file", "in-working-dir"]
paths += ["/etc/ovend/profiles/.probe", "/etc/ovend/ovend@probe.yaml"]
found = {path: open_for_writing(path) for path in paths}
found["password"] = Path(os.environ["CREDENTIALS_DIRECTORY"], "mqtt-password").read_text()
print("PROBE", json.dumps(found))
