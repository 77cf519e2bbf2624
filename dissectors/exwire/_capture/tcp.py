"""Sort TCP segments into connections, and bound what those hold."""

import heapq
from collections import OrderedDict, deque
from collections.abc import Callable, Iterator

from exwire import _limits
from exwire._capture.connection import ACK, FIN, MASK, RST, SYN, Connection, Half, distance

_NEVER = 1 << 80
#: A segment this near to where a replaced connection stopped is one of its stragglers.
_STRAGGLER = 1 << 16


class TcpTracker:
    def __init__(self, on_connection: Callable[[Connection], None]) -> None:
        self._on_connection = on_connection
        self.count = 0
        #: The time of the latest segment.
        self.time = 0
        self._halves: dict[bytes, Half] = {}
        self._open: OrderedDict[Connection, None] = OrderedDict()
        self._kept: OrderedDict[Connection, None] = OrderedDict()
        self._closed: deque[Connection] = deque()
        self._replaced: dict[bytes, int] = {}
        self._timers: list[tuple[int, int, Connection]] = []
        self._timers_set = 0
        self._deadline = _NEVER
        self._held = 0

    def segment(
        self, key: bytes, seq: int, ack: int, flags: int, payload: bytes, cut: int, frame: int, time: int
    ) -> None:
        if time >= self._deadline:
            self.expire(time)
        half = self._halves.get(key)
        # This runs for every packet, so the masks are spelled out: ACK alone of FIN, SYN and RST.
        if half is not None and flags & 0x17 == 0x10:
            reader = half.reader
            if reader is None:
                if not half.closed:
                    return
            elif (
                seq == half.next
                and half.smooth
                and (ack == half.peer.next or (half.peer.next - ack) & 0xFFFFFFFF < 0x80000000)
                and not cut
            ):
                if payload:
                    half.next = (seq + len(payload)) & 0xFFFFFFFF
                    reader.feed(payload, frame, time)
                else:
                    half.connection.heard = time
                return
        self._irregular(half, key, seq, ack, flags, payload, cut, frame, time)

    def keep(self, connection: Connection) -> None:
        """Make this connection the last to be given up when there are too many."""
        if connection in self._open:
            self._kept[connection] = self._open.pop(connection)

    def connections(self) -> Iterator[Connection]:
        """The open ones, in the order of their first packets."""
        return iter(sorted((*self._open, *self._kept), key=lambda each: each.first_frame))

    def expire(self, time: int) -> None:
        """Stop waiting for whatever is overdue."""
        self.time = time
        while self._timers and self._timers[0][0] <= time:
            deadline, _, connection = heapq.heappop(self._timers)
            if connection.deadline == deadline:
                connection.deadline = None
                held = connection.held
                connection.expire(time)
                self._review(connection, held)
        self._deadline = self._timers[0][0] if self._timers else _NEVER

    def finish(self, time: int) -> None:
        self.time = time
        for connection in self.connections():
            self._finish(connection)

    def _irregular(
        self, half: Half | None, key: bytes, seq: int, ack: int, flags: int, payload: bytes, cut: int,
        frame: int, time: int,
    ) -> None:  # fmt: skip
        self.time = time
        if half is None or self._starts_another(half, seq, ack, flags, payload):
            half = self._connect(key, frame, half)
        elif self._is_straggler(half, seq):
            return
        connection, peer = half.connection, half.peer
        half.seen = True
        if flags & SYN:
            half.begin(seq)
            seq = (seq + 1) & MASK
            if flags & ACK and peer.initial is None:
                peer.begin((ack - 1) & MASK)
            connection.opener = connection.opener or (peer if flags & ACK else half)
        held = connection.held
        if half.reader is None:
            half.anchor(seq)
            if flags & (FIN | RST):
                half.next, half.closed = seq, True
                peer.closed |= bool(flags & RST)
        elif payload or cut or flags & (FIN | RST) or not flags & SYN:
            connection.add(half, seq, ack, flags, payload, cut, frame, time)
            if self._held + connection.held - held > _limits.HELD_BYTES:
                connection.release()
        else:
            connection.pump()
        self._review(connection, held)

    @staticmethod
    def _starts_another(half: Half, seq: int, ack: int, flags: int, payload: bytes) -> bool:
        if not flags & SYN:
            # The ports are in use again, and the capture missed the handshake.
            return half.closed and half.peer.closed and bool(payload) and half.is_far(seq)
        if flags & ACK and half.peer.initial is not None and half.initial is None:
            return not 0 < distance(ack, half.peer.initial) <= _STRAGGLER
        return not half.could_begin(seq)

    def _is_straggler(self, half: Half, seq: int) -> bool:
        if (stopped := self._replaced.get(half.key)) is None:
            return False
        from_old = abs(distance(seq, stopped))
        return from_old < _STRAGGLER and half.is_far(seq)

    def _connect(self, key: bytes, frame: int, old: Half | None) -> Half:
        if old:
            self._finish(old.connection)
            self._replaced.update((h.key, h.next) for h in old.connection.halves if h.anchored)
        elif len(self._open) + len(self._kept) >= _limits.OPEN_CONNECTIONS:
            self._finish(next(iter(self._open or self._kept)))
        self.count += 1
        connection = Connection(key, frame)
        self._open[connection] = None
        for half in reversed(connection.halves):
            self._halves[half.key] = half
        self._on_connection(connection)
        return connection.halves[0]

    def _review(self, connection: Connection, held_before: int) -> None:
        """Close the connection if it is over, or arrange to look at it again."""
        self._held += connection.held - held_before
        first, second = connection.halves
        deadline = connection.next_deadline() if connection.held else None
        if connection.reset_at is not None:
            # Data that crossed the reset on the wire is still worth reading.
            linger = connection.reset_at + _limits.REORDER_WAIT
            if linger <= self.time:
                self._finish(connection)
                return
            deadline = min(deadline or linger, linger)
        elif first.closed and second.closed:
            self._finish(connection)
            return
        if deadline is not None and (connection.deadline is None or deadline < connection.deadline):
            connection.deadline = deadline
            self._timers_set += 1
            heapq.heappush(self._timers, (deadline, self._timers_set, connection))
            self._deadline = min(self._deadline, deadline)
            if len(self._timers) > 2 * _limits.OPEN_CONNECTIONS:
                self._timers = sorted(timer for timer in self._timers if timer[2].deadline == timer[0])

    def _finish(self, connection: Connection) -> None:
        if connection not in self._open and connection not in self._kept:
            return
        self._held -= connection.held
        connection.release()
        if connection.observer:
            connection.observer.finish(self.time)
        self._open.pop(connection, None)
        self._kept.pop(connection, None)
        connection.ignore()
        connection.deadline = None
        # It is remembered for a while, so that its last duplicates do not count as a new one.
        self._closed.append(connection)
        if len(self._closed) > _limits.CLOSED_CONNECTIONS:
            for half in self._closed.popleft().halves:
                if self._halves.get(half.key) is half:
                    del self._halves[half.key]
                    self._replaced.pop(half.key, None)
