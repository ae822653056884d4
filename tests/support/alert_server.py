"""A web server on loopback that keeps what it is sent: a webhook, ntfy, or a dead-man service."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.daemon import eventually

SECRET = "s3cr3tT0ken"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(self.server.owner.pings, self.path)

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self._answer(self.server.owner.alerts, json.loads(body))

    def _answer(self, kept, request):
        status = self.server.owner.status
        if status == 200:
            kept.append(request)
        self.send_response(status)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class AlertServer:
    """It owns its port from the start, and refuses connections until it is `up`."""

    def __init__(self, *, up=True):
        self.alerts, self.pings, self.status = [], [], 200
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler, bind_and_activate=False)
        self._server.owner = self
        self._server.socket.bind(("127.0.0.1", 0))
        self.address = "{}:{}".format(*self._server.socket.getsockname())
        self.url = f"json://{self.address}/{SECRET}"
        self.ping_url = f"http://{self.address}/{SECRET}"
        self._is_up = False
        if up:
            self.up()

    def up(self):
        self._server.socket.listen(socket.SOMAXCONN)
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        self._is_up = True

    def titles(self):
        return [alert["title"] for alert in self.alerts]

    def wait_for(self, title):
        """Return the first alert whose title has these words."""
        found = eventually(lambda: [it for it in self.alerts if title in it["title"]], title)
        return found[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._is_up:
            self._server.shutdown()
        self._server.server_close()
