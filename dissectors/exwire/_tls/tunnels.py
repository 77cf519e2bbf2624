"""Hold TLS connections until tshark can decrypt them, then play their clear text to the engine.

Starting tshark costs half a second, so connections wait and are decrypted together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from exwire import _limits
from exwire._capture.connection import Connection, Half
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._files.text import mebibytes
from exwire._tls import tshark
from exwire._tls.key_log import KeyLog

#: Where the client's random number stands in its first record.
_RANDOM = slice(11, 43)
_NO_KEY = "no-keylog", "the key log does not hold the secrets"
_OVERHEAD = 128


class _Event(NamedTuple):
    kind: Literal["data", "gap", "cut", "close", "reset"]
    half: Half
    frame: int
    time: int
    data: bytes = b""
    size: int = 0


class Tunnels:
    def __init__(
        self,
        key_file: str | None,
        embedded: Callable[[], Sequence[bytes]],
        on_connection: Callable[[Connection], object],
        on_locked: Callable[[], None],
    ) -> None:
        self._keys = KeyLog(key_file, embedded)
        self._on_connection, self._on_locked = on_connection, on_locked
        self._waiting: dict[_Tunnel, None] = {}
        self.held = self.locked = 0
        #: The connections that stayed encrypted, by the cause and the reason.
        self.failures: Counter[tuple[str, str]] = Counter()

    @property
    def waiting_since(self) -> int | None:
        """The first frame of the oldest connection that may yet turn out to be a session."""
        return next((tunnel.outer.first_frame for tunnel in self._waiting if tunnel.inner is None), None)

    def follow(self, connection: Connection, from_client: Half) -> None:
        self._waiting[_Tunnel(self, connection, from_client)] = None

    def tick(self, time: int) -> None:
        """On a live capture, decrypt whatever has come to rest."""
        self._decrypt([each for each in self._waiting if each.is_resting(time)])
        for tunnel in list(self._waiting):
            if tunnel.inner and tunnel.inner.observer and tunnel.played == len(tunnel.events):
                tunnel.inner.observer.tick(time)

    def relieve(self) -> None:
        """Keep what is held within its limit."""
        if self.held <= _limits.TLS_BYTES:
            return
        self._decrypt(list(self._waiting))
        while self.held > _limits.TLS_BYTES // 2:
            largest = max(self._waiting, key=lambda tunnel: tunnel.size)
            self.failures["", f"more than {mebibytes(_limits.TLS_BYTES)} of TLS were waiting at once"] += 1
            largest.cut_off()
            self._release(largest)

    def finish(self) -> None:
        self._decrypt(list(self._waiting))

    def ended(self, tunnel: _Tunnel) -> None:
        if not self._has_key(tunnel):
            self._fail(tunnel, _NO_KEY)

    def _has_key(self, tunnel: _Tunnel) -> bool:
        return self._keys.may_open(tunnel.hello[_RANDOM])

    def _decrypt(self, tunnels: list[_Tunnel]) -> None:
        keyed = []
        for tunnel in tunnels:
            if self._has_key(tunnel):
                keyed.append(tunnel)
            else:
                self._fail(tunnel, _NO_KEY)
        try:
            clear = tshark.decrypt([tunnel.chunks() for tunnel in keyed], self._keys.text()) if keyed else {}
        except tshark.TsharkError as error:
            for tunnel in keyed:
                self._fail(tunnel, ("no-tshark", str(error)))
            return
        readable = {number for number, _ in clear}
        for number, tunnel in enumerate(keyed):
            if number in readable:
                tunnel.play(
                    [clear.pop((number, n), b"") for n in range(len(tunnel.events))], self._on_connection
                )
                if tunnel.finished is not None or not tunnel.is_wanted:
                    self._release(tunnel)
            elif tunnel.finished is not None:
                self._fail(tunnel, ("no-keylog", "the secrets in the key log decrypt nothing"))
            else:
                tunnel.looked_at = len(tunnel.events)

    def _fail(self, tunnel: _Tunnel, why: tuple[str, str]) -> None:
        self.failures[why] += 1
        self.locked += 1
        self._on_locked()
        self._release(tunnel)

    def _release(self, tunnel: _Tunnel) -> None:
        del self._waiting[tunnel]
        self.held -= tunnel.size
        tunnel.outer.ignore()
        if tunnel.inner and tunnel.inner.observer:
            tunnel.inner.heard = tunnel.outer.heard
            tunnel.inner.observer.finish(tunnel.finished or tunnel.events[-1].time)
        tunnel.events = []


class _Tunnel:
    def __init__(self, tunnels: Tunnels, connection: Connection, from_client: Half) -> None:
        self._tunnels = tunnels
        self.outer, self._from_client = connection, from_client
        #: The same connection in the clear, once any of it has been decrypted.
        self.inner: Connection | None = None
        self.events: list[_Event] = []
        self.hello = b""
        self.size = self.played = self.looked_at = 0
        self.finished: int | None = None
        #: The directions that a loss has made unreadable: each record's key depends on their count.
        self._broken: set[Half] = set()
        connection.observer = self
        for half in connection.halves:
            half.reader = _Recorder(self, half)

    @property
    def is_wanted(self) -> bool:
        return self.inner is None or self.inner.halves[0].reader is not None

    def is_resting(self, time: int) -> bool:
        has_news = self.looked_at < len(self.events) and time - self.events[-1].time >= _limits.MESSAGE_WAIT
        return has_news or self.finished is not None

    def record(self, event: _Event) -> None:
        if event.kind in ("gap", "cut"):
            self._broken.add(event.half)
        elif event.kind == "data" and event.half in self._broken:
            event = event._replace(kind="gap", data=b"", size=len(event.data))
        elif event.half is self._from_client and len(self.hello) < _RANDOM.stop:
            self.hello += event.data[: _RANDOM.stop]
        self.events.append(event)
        self.size += len(event.data) + _OVERHEAD
        self._tunnels.held += len(event.data) + _OVERHEAD

    def chunks(self) -> list[tuple[Literal["client", "exchange"], bytes]]:
        return [
            (CLIENT if event.half is self._from_client else EXCHANGE, event.data) for event in self.events
        ]

    def play(self, clear: list[bytes], on_connection: Callable[[Connection], object]) -> None:
        """Hand on the events that are new. `clear` has the text that each one completes."""
        if self.inner is None:
            self.inner = Connection(self._from_client.key, self.outer.first_frame)
            self.inner.opener = self.inner.halves[0]
            for half in self.inner.halves:
                half.seen = True
            on_connection(self.inner)
        for event, text in zip(self.events[self.played :], clear[self.played :], strict=True):
            if reader := self.inner.halves[event.half is not self._from_client].reader:
                if text:
                    reader.feed(text, event.frame, event.time)
                elif event.kind in ("gap", "cut"):
                    reader.gap(event.size, event.frame, event.time, cut=event.kind == "cut")
                elif event.kind != "data":
                    reader.close(event.frame, event.time, reset=event.kind == "reset")
        self.played = self.looked_at = len(self.events)

    def cut_off(self) -> None:
        """What is not read must not be missed."""
        last = self.events[-1]
        for half in self.inner.halves if self.inner else ():
            if half.reader:
                half.reader.gap(0, last.frame, last.time, cut=False)

    def tick(self, time: int) -> None:
        pass

    def finish(self, time: int) -> None:
        self.finished = time
        self._tunnels.ended(self)


class _Recorder:
    def __init__(self, tunnel: _Tunnel, half: Half) -> None:
        self._record, self._half = tunnel.record, half

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        self._record(_Event("data", self._half, frame, time, chunk))

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        self._record(_Event("cut" if cut else "gap", self._half, frame, time, size=size))

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        self._record(_Event("reset" if reset else "close", self._half, frame, time))
