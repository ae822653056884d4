"""The dashboard over a still oven, and a client for it."""

import http.client
import json
from contextlib import closing
from urllib.parse import urlsplit

from ovend.interfaces.web.server import WebInterface
from tests.support.broker import DEADLINE_S
from tests.support.port import StillPort


class Site:
    def __init__(self, folder, **keys):
        self.port = StillPort(folder, web={"port": 0} | keys)
        self.interface = WebInterface(self.port)
        self.interface.start()
        self.address = ("127.0.0.1", urlsplit(self.interface.url).port)

    def ask(self, path, body=None, **headers):
        """Return the status and the body; the headers are left in `last`."""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if body is not None:
            headers = {"Content-Type": "application/json"} | headers
            body = body if isinstance(body, bytes) else json.dumps(body)
        with closing(http.client.HTTPConnection(*self.address, timeout=DEADLINE_S)) as link:
            link.request("GET" if body is None else "POST", path, body, headers)
            self.last = link.getresponse()
            data = self.last.read()
        is_json = "json" in self.last.headers["Content-Type"]
        return self.last.status, json.loads(data) if is_json else data.decode()

    def command(self, line, **headers):
        return self.ask("/api/command", {"command": line}, **headers)

    def close(self):
        self.interface.close()
