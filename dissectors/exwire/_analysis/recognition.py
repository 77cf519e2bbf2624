"""Hold a connection's first bytes until they show what it speaks."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from exwire import _limits
from exwire._analysis.dialogue import Dialogue
from exwire._analysis.session import Session
from exwire._capture.connection import Connection, Half, StreamReader
from exwire._description.protocol import Protocol

_FOREIGN = re.compile(
    rb"(?P<HTTP>(?:GET|POST|PUT|HEAD|DELETE|OPTIONS|PATCH|CONNECT|PRI) \S|HTTP/[12])"
    rb"|(?P<TLS>[\x14-\x17]\x03[\x00-\x04])"
    rb"|(?P<SSH>SSH-[12])"
    rb"|(?P<SMTP>220[ -].*SMTP|(?i:EHLO|HELO) )"
    rb"|(?P<FTP>220[ -]|22[79] Entering|AUTH (?:TLS|SSL)|OPTS UTF8|(?:FEAT|SYST|PASV|EPSV|PWD|TYPE [AI])\r"
    rb"|(?:USER|PASS|CLNT|CWD|SIZE|PORT|EPRT|RETR|STOR) \S)"
    rb"|(?P<Redis>\*\d+\r\n\$|\+(?:OK|PONG)\r\n|PING\r\n)"
    rb"|(?P<FIX>8=FIX)"
)
#: Charged for each held event, so that tiny segments are bounded too.
_OVERHEAD = 256


class Opening:
    """What one direction has sent so far."""

    def __init__(self, half: Half) -> None:
        self.half = half
        #: Unbroken stretches of bytes. A gap starts a new one.
        self.runs = [b""]

    @property
    def start(self) -> bytes:
        """The bytes from the true start of the direction, as far as they are unbroken."""
        return b"" if self.half.late else self.runs[0]

    @property
    def later_runs(self) -> list[bytes]:
        """Those that may begin inside a message."""
        return self.runs if self.half.late else self.runs[1:]

    @property
    def foreign(self) -> str | None:
        match = _FOREIGN.match(self.runs[0])
        return match.lastgroup if match else None

    @property
    def says_continue(self) -> bool:
        """Whether an HTTP server has only asked for the body, which may yet tell what this is."""
        return self.runs[0].startswith(b"HTTP/1.1 100") and self.runs[0].count(b"HTTP/1.") == 1


class Claim(NamedTuple):
    protocol: Protocol
    #: The direction that the client sends, where the handshake does not say.
    from_client: Half
    #: Whether to act at once. Otherwise the claim stands only if no better one comes.
    sure: bool


class Dissector(NamedTuple):
    """A protocol family's registration."""

    #: By name, so that a protocol need not be loaded before it is met.
    protocols: Sequence[str]
    recognise: Callable[[Opening, Opening], Claim | None]
    #: Arguments: the session, and whether the user named its protocol.
    start: Callable[[Session, bool], Dialogue]
    #: Whether to ask it of a connection that has shown nothing but HTTP.
    over_http: bool = False


class Probe:
    """Reads a connection until a dissector claims it or it is given up, then replays it."""

    def __init__(
        self,
        connection: Connection,
        dissectors: Sequence[Dissector],
        decided: Callable[[Probe, Claim | None], None],
    ) -> None:
        self.connection = connection
        self.openings = Opening(connection.halves[0]), Opening(connection.halves[1])
        self._dissectors = dissectors
        self._decided = decided
        self._events: list[tuple[Half, Callable[[StreamReader], None]]] = []
        self.size = self.cost = 0
        self._looked_at = 0
        self._last_time = 0
        self._answered = False
        #: How much more of other HTTP to look through for an exchange's.
        self.patience = _limits.PROBE_BYTES_PER_CONNECTION
        connection.observer = self
        for opening in self.openings:
            opening.half.reader = _Listener(self, opening)

    @property
    def content(self) -> str:
        """What to call a connection that nobody claimed."""
        first, second = self.openings
        return first.foreign or second.foreign or ("unrecognised" if self.size else "without data")

    def record(self, half: Half, event: Callable[[StreamReader], None], size: int, time: int) -> None:
        self._events.append((half, event))
        self.size += size
        self.cost += size + _OVERHEAD
        self._last_time = time
        if (
            self.size > _limits.PROBE_BYTES_PER_CONNECTION
            or len(self._events) > _limits.PROBE_BYTES_PER_CONNECTION
        ):
            self.decide()
        elif size and (self.size - self._looked_at > self._looked_at // 8 or self._is_first_answer()):
            self._look()

    def _is_first_answer(self) -> bool:
        return not self._answered and all(opening.runs[0] for opening in self.openings)

    def replay(self) -> None:
        for half, event in self._events:
            if half.reader:
                event(half.reader)

    def tick(self, time: int) -> None:
        if self.size > self._looked_at:
            self._look()
        elif self.size and time - self._last_time >= _limits.MESSAGE_WAIT and (claim := self._claim()):
            self._decided(self, claim)

    def finish(self, time: int) -> None:
        self.decide()
        if self.connection.observer:
            self.connection.observer.finish(time)

    def decide(self) -> None:
        self._decided(self, self._claim())

    def _look(self) -> None:
        self._looked_at = self.size
        first, second = self.openings
        self._answered = bool(first.runs[0] and second.runs[0])
        foreign = first.foreign and second.foreign
        if foreign and foreign != "HTTP":
            self._decided(self, None)
        elif (claim := self._claim()) and claim.sure:
            self._decided(self, claim)
        elif foreign and not (first.says_continue or second.says_continue):
            self._decided(self, None)

    def _claim(self) -> Claim | None:
        if not self.size:
            return None
        is_http = all(each.foreign == "HTTP" or each.runs == [b""] for each in self.openings)
        claims = (
            each.recognise(*self.openings) for each in self._dissectors if each.over_http or not is_http
        )
        return max(filter(None, claims), key=lambda claim: claim.sure, default=None)


class _Listener:
    def __init__(self, probe: Probe, opening: Opening) -> None:
        self._record = partial(probe.record, opening.half)
        self._runs = opening.runs

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        self._runs[-1] += chunk
        self._record(lambda reader: reader.feed(chunk, frame, time), len(chunk), time)

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        if self._runs[-1] or len(self._runs) == 1:
            self._runs.append(b"")
        self._record(lambda reader: reader.gap(size, frame, time, cut=cut), 0, time)

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        self._record(lambda reader: reader.close(frame, time, reset=reset), 0, time)
