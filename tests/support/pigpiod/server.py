"""pigpiod's socket protocol, on a loopback port of its own."""

import socket
import struct
import threading
from contextlib import suppress

_OPEN_NOTIFICATION = 99


class Listener:
    """Serves each connection on a thread. While it is down, it keeps its port and refuses."""

    def __init__(self, serve, host="127.0.0.1"):
        self.host, self.port = host, 0
        self._serve = serve
        self._connections = set()
        self._socket = self._bind()
        self.port = self._socket.getsockname()[1]

    def listen(self):
        self._socket.listen()
        threading.Thread(target=self._accept, args=[self._socket], daemon=True).start()

    def go_down(self):
        self.close()
        self._socket = self._bind()

    def close(self):
        for open_socket in (self._socket, *list(self._connections)):
            with suppress(OSError):
                open_socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _bind(self):
        bound = socket.socket(socket.AF_INET6 if ":" in self.host else socket.AF_INET)
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        bound.bind((self.host, self.port))
        return bound

    def _accept(self, listening):
        with suppress(OSError):
            while True:
                connection = listening.accept()[0]
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._connections.add(connection)
                threading.Thread(target=self._converse, args=[connection], daemon=True).start()

    def _converse(self, connection):
        with connection, suppress(OSError):
            self._serve(connection)
        self._connections.discard(connection)


class Server:
    """`moment` is a context manager that holds the simulation still, brought up to date."""

    def __init__(self, pigpiod, moment, host):
        self.listener = Listener(self._serve, host)
        self.before_command = lambda number: None
        self.report_delay_us = 1000
        self._pigpiod = pigpiod
        self._moment = moment
        self._awake = threading.Event()
        self._awake.set()
        self._streams = {}  # handle: (socket, what it has not taken yet)

    def hang(self, hung):
        with self._moment():
            self._pigpiod.hung = hung
        (self._awake.clear if hung else self._awake.set)()

    def send_reports(self):
        if self._pigpiod.hung:
            return
        due_us = self._pigpiod.board.now_us - self.report_delay_us
        for handle, notification in self._pigpiod.notifications.items():
            connection, unsent = self._streams[handle]
            while notification.reports and notification.reports[0][0] <= due_us:
                unsent += notification.reports.popleft()[1]
            if unsent:
                with suppress(OSError):
                    del unsent[: connection.send(unsent, socket.MSG_DONTWAIT)]

    def _serve(self, connection):
        try:
            while len(request := connection.recv(16, socket.MSG_WAITALL)) == 16:
                number, p1, p2, length = struct.unpack("IIII", request)
                extension = connection.recv(length, socket.MSG_WAITALL) if length else b""
                self._awake.wait()
                with self._moment():
                    self.before_command(number)
                    result, data = self._answer(connection, number, p1, p2, extension), b""
                    if isinstance(result, bytes):
                        result, data = len(result), result
                    self.send_reports()
                connection.sendall(request[:12] + struct.pack("I", result % (1 << 32)) + data)
        finally:  # a client's death closes its notifications, and nothing else
            with self._moment():
                for handle, (stream, _) in self._streams.items():
                    if stream is connection:
                        self._pigpiod.notifications.pop(handle, None)

    def _answer(self, connection, number, p1, p2, extension):
        if number != _OPEN_NOTIFICATION:
            return self._pigpiod.command(number, p1, p2, extension)
        handle = self._pigpiod.open_notification()
        self._streams[handle] = (connection, bytearray())
        return handle
