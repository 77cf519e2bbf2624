"""Keep an eye, for a little while, on an HTTP connection that began with something else.

A health check or a proxy's CONNECT may come before the exchange's own traffic.
"""

from collections.abc import Callable

from exwire._capture.connection import Connection, Half

_WORTH_A_LOOK = (b"POST ", b"\x16\x03")


class Watch:
    """Reads both directions. `again` is called to have the connection recognised anew."""

    __slots__ = ("_again", "_client", "budget")

    def __init__(self, client: Half, again: Callable[[Connection, int], None], budget: int) -> None:
        self._client = client
        self._again = again
        self.budget = budget
        client.connection.observer = None
        client.reader, client.peer.reader = _Requests(self), self

    def request(self, chunk: bytes, frame: int, time: int) -> None:
        if not chunk.startswith(_WORTH_A_LOOK):
            self.feed(chunk, frame, time)
            return
        self._again(self._client.connection, self.budget)
        if self._client.reader:
            self._client.reader.feed(chunk, frame, time)

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        self.budget -= len(chunk)
        if self.budget < 0:
            self._client.connection.ignore()

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        self._client.connection.ignore()

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        pass


class _Requests:
    __slots__ = ("close", "feed", "gap")

    def __init__(self, watch: Watch) -> None:
        self.feed, self.gap, self.close = watch.request, watch.gap, watch.close
