"""Reassemble one TCP connection.

Bytes are handed on in the order of cause and effect, not of capture: a segment waits for the
earlier bytes of its own direction, and for the bytes of the other that it acknowledges. So a
reply never overtakes its request, and a loss is announced before anything that depends on it.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple, Protocol

from exwire import _limits
from exwire._capture.flows import reversed_key

FIN, SYN, RST, PSH, ACK = 1, 2, 4, 8, 16
MASK = 0xFFFFFFFF
HALF_SPACE = 1 << 31
#: No real retransmission or acknowledgement is further than this from the stream's position.
_WINDOW = 1 << 24
#: Charged for each held segment, so that empty ones are bounded too.
_OVERHEAD = 256
#: How much to hold while a late start waits for its handshake or its first segment.
_UNSETTLED_BYTES = 1 << 17


class StreamReader(Protocol):
    """Takes one direction's bytes and events, in order."""

    def feed(self, chunk: bytes, frame: int, time: int) -> None: ...

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        """Bytes were sent that the capture lacks; `cut` if it shortened their packet."""

    def close(self, frame: int, time: int, *, reset: bool) -> None: ...


class Observer(Protocol):
    """Whoever reads a connection."""

    def tick(self, time: int) -> None:
        """Time has passed on a live capture."""

    def finish(self, time: int) -> None:
        """No more will come; `time` is the capture's clock."""


class _Segment(NamedTuple):
    position: int
    frame: int
    time: int
    payload: bytes
    cut: int
    flags: int
    ack: int


def distance(later: int, earlier: int) -> int:
    """Between two sequence numbers, across a wrap."""
    return ((later - earlier + HALF_SPACE) & MASK) - HALF_SPACE


class Half:
    """One direction."""

    __slots__ = (
        "anchored", "closed", "connection", "initial", "key", "late", "next", "origin", "peer", "position",
        "queue", "reader", "seen", "settled", "smooth",
    )  # fmt: skip
    peer: Half

    def __init__(self, key: bytes, connection: Connection) -> None:
        self.key = key
        self.connection = connection
        #: None once nobody wants the bytes.
        self.reader: StreamReader | None = None
        #: The sequence number of the SYN.
        self.initial: int | None = None
        #: The next sequence number to hand on, once `anchored`; it may move back until `settled`.
        self.next = 0
        self.anchored = self.settled = False
        #: The sequence number of the first byte handed on.
        self.origin = 0
        #: `next` on a scale that does not wrap. It has meaning only beside the queue.
        self.position = 0
        self.queue: list[_Segment] = []
        #: Whether the capture began after this direction did.
        self.late = False
        self.seen = self.closed = False
        #: Whether a segment at `next` can go straight to the reader.
        self.smooth = False

    def anchor(self, seq: int) -> None:
        if not self.anchored:
            self.next, self.anchored = seq, True

    def advance(self, count: int) -> None:
        self.next = (self.next + count) & MASK
        self.position += count

    def begin(self, initial: int) -> None:
        self.initial = initial
        self.anchor((initial + 1) & MASK)
        if not self.settled:
            self.advance(distance(initial + 1, self.next))
            self.origin, self.settled = self.next, True

    def could_begin(self, initial: int) -> bool:
        """Whether a SYN with this number belongs to the connection as seen so far."""
        if self.initial is not None:
            return initial == self.initial
        return not self.anchored or (not self.late and 0 < distance(self.next, initial) < _WINDOW)

    def is_far(self, seq: int) -> bool:
        return self.anchored and abs(distance(seq, self.next)) > _WINDOW

    def hole(self) -> int:
        """The bytes missing before the first held segment."""
        return self.queue[0].position - self.position

    def shortfall(self) -> int:
        """The bytes that the first held segment acknowledges and the peer has not handed on."""
        head = self.queue[0]
        ahead = distance(head.ack, self.peer.next) if head.flags & ACK else 0
        return ahead if 0 < ahead <= _WINDOW else 0


class Connection:
    __slots__ = ("deadline", "first_frame", "halves", "heard", "held", "observer", "opener", "reset_at")

    def __init__(self, key: bytes, frame: int) -> None:
        first, second = self.halves = Half(key, self), Half(reversed_key(key), self)
        first.peer, second.peer = second, first
        self.first_frame = frame
        #: The direction that sent the SYN, if the handshake shows it.
        self.opener: Half | None = None
        self.observer: Observer | None = None
        #: The bytes in both queues.
        self.held = 0
        #: When the connection last showed life other than by data in order.
        self.heard = 0
        self.reset_at: int | None = None
        #: When the tracker has arranged to look at it again.
        self.deadline: int | None = None

    def ignore(self) -> None:
        """Stop reassembling."""
        self.observer = None
        for half in self.halves:
            half.reader, half.smooth = None, False

    def add(
        self, half: Half, seq: int, ack: int, flags: int, payload: bytes, cut: int, frame: int, time: int
    ) -> None:
        """Take a segment that cannot go straight to its reader."""
        if flags & ACK and ack:
            half.peer.anchor(ack)
        else:
            flags &= ~ACK
        half.anchor(seq)
        ahead = distance(seq, half.next)
        if flags & RST:
            # A reset's payload is a diagnostic, and its number need not be in step.
            payload, cut, ahead = b"", 0, ahead if 0 < ahead <= _WINDOW else 0
        elif ahead < -_WINDOW and payload:
            ahead += 2 * HALF_SPACE
        elif abs(ahead) > _WINDOW and not payload and not flags & FIN:
            return
        segment = _Segment(half.position + ahead, frame, time, payload, cut, flags, ack)
        heapq.heappush(half.queue, segment)
        self.held += len(payload) + _OVERHEAD
        self.heard = time
        # This segment may fill the hole, and then there is nothing to give up.
        self.pump()
        settled = half.settled and half.peer.settled
        if self.held > (_limits.HELD_BYTES_PER_CONNECTION if settled else _UNSETTLED_BYTES):
            self.release(self.held // 2 if settled else self.held)

    def pump(self) -> None:
        """Hand on all that is ready."""
        first, second = self.halves
        if not (first.settled and second.settled):
            return
        while first.queue or second.queue:
            in_order = [half for half in self.halves if half.queue and half.hole() <= 0]
            ready = [half for half in in_order if not half.shortfall()]
            # Each can acknowledge the other only if one is a retransmission.
            if not ready and len(in_order) < 2:
                break
            self._deliver(min(ready or in_order, key=lambda half: half.queue[0].frame))
        first.smooth = second.smooth = first.reader is not None and not self.held

    def next_deadline(self) -> int | None:
        """When to stop waiting for what is missing."""
        settled = all(half.settled for half in self.halves)
        times = [
            half.queue[0].time
            + (_limits.RETRANSMISSION_WAIT if settled and not half.shortfall() else _limits.REORDER_WAIT)
            for half in self.halves
            if half.queue
        ]
        return min(times, default=None)

    def expire(self, time: int) -> None:
        while (deadline := self.next_deadline()) is not None and deadline <= time:
            self._stop_waiting()

    def release(self, keep: int = 0) -> None:
        """Give up on what is missing until no more than `keep` bytes are held."""
        if self.held:
            self._stop_waiting()
        while self.held > keep:
            self._stop_waiting()

    def _stop_waiting(self) -> None:
        if all(half.settled for half in self.halves):
            self._skip_a_hole()
        for half in self.halves:
            if not half.settled:
                self._settle(half)
        self.pump()

    def _settle(self, half: Half) -> None:
        """No SYN came, so start at the earliest byte that either side has mentioned."""
        starts = [each.position - half.position for each in half.queue if each.payload or each.cut]
        acks = (distance(each.ack, half.next) for each in half.peer.queue if each.flags & ACK)
        starts += (ahead for ahead in acks if abs(ahead) <= _WINDOW)
        half.advance(min(starts, default=0))
        half.origin, half.settled, half.late = half.next, True, True

    def _skip_a_hole(self) -> None:
        """Declare as little lost as lets one segment through."""
        waiting = sorted((h for h in self.halves if h.queue), key=lambda half: half.queue[0].frame)
        for half in waiting:
            needed, peer = half.shortfall(), half.peer
            if needed and (not peer.queue or needed <= peer.hole()):
                self._skip(peer, needed, half.queue[0])
                return
        half = min((half for half in waiting if half.hole() > 0), key=Half.shortfall)
        self._skip(half, half.hole(), half.queue[0])

    @staticmethod
    def _skip(half: Half, size: int, evidence: _Segment) -> None:
        half.advance(size)
        if half.reader and not half.closed:
            half.reader.gap(size, evidence.frame, evidence.time, cut=False)

    def _deliver(self, half: Half) -> None:
        position, frame, time, payload, cut, flags, _ = heapq.heappop(half.queue)
        self.held -= len(payload) + _OVERHEAD
        # The byte handed on first stands.
        stale = half.position - position
        if fresh := payload[stale:]:
            half.advance(len(fresh))
            if half.reader:
                half.reader.feed(fresh, frame, time)
        if (lost := position + len(payload) + cut - half.position) > 0:
            half.advance(lost)
            if half.reader:
                half.reader.gap(lost, frame, time, cut=True)
        if flags & FIN and lost >= 0 and not flags & RST:
            half.advance(1)
        if flags & RST and self.reset_at is None:
            self.reset_at = time
        if (flags & RST or (flags & FIN and lost >= -1)) and not half.closed:
            half.closed = True
            if half.reader:
                half.reader.close(frame, time, reset=bool(flags & RST))
