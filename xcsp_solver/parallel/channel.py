"""Pickled messages between two processes. Neither side ever blocks on the other."""

import pickle
import select
import socket
from contextlib import suppress
from typing import Any

HEADER = 8  # bytes, which give a message's length
CHUNK = 1 << 18


class Channel:
    def __init__(self, end: socket.socket) -> None:
        self.end = end
        self.is_open = True  # until the other side has gone
        self.unsent = bytearray()
        self._unread = bytearray()
        end.setblocking(False)

    def fileno(self) -> int:
        return self.end.fileno()

    def send(self, message: object) -> None:
        content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self.unsent += len(content).to_bytes(HEADER) + content
        self._flush()

    def _flush(self) -> None:
        with suppress(BlockingIOError, ConnectionError):  # the other side's end shows at the next read
            while self.unsent:
                del self.unsent[: self.end.send(self.unsent, getattr(socket, "MSG_NOSIGNAL", 0))]

    def received(self) -> list[Any]:
        """The messages that have come in whole. It also sends more of what is waiting."""
        self._flush()
        try:
            while chunk := self.end.recv(CHUNK):
                self._unread += chunk
            self.is_open = False
        except BlockingIOError:
            pass
        except ConnectionError:
            self.is_open = False
        messages = []
        while len(self._unread) >= (end := HEADER + int.from_bytes(self._unread[:HEADER])):
            messages.append(pickle.loads(self._unread[HEADER:end]))
            del self._unread[:end]
        return messages


def wait(channels: list[Channel], seconds: float) -> None:
    """Until one of them can go on, or the time is up."""
    poll = select.poll()
    for channel in channels:
        poll.register(channel, select.POLLIN | (select.POLLOUT if channel.unsent else 0))
    poll.poll(1000 * seconds)
