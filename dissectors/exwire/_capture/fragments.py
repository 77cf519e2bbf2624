"""Put IP fragments together, in bounded memory."""

from collections import OrderedDict

from exwire import _limits

#: Charged for each fragment, so that tiny ones are bounded too.
_OVERHEAD = 256


class _Datagram:
    def __init__(self, time: int) -> None:
        self.time = time
        self.pieces: dict[int, bytes] = {}
        self.size: int | None = None
        self.received = 0
        self.cost = 0

    def whole(self) -> bytes | None:
        if self.size is None or self.received < self.size:
            return None
        joined = bytearray()
        for offset in sorted(self.pieces):
            if offset > len(joined):
                return None
            joined += self.pieces[offset][len(joined) - offset :]
        return bytes(joined[: self.size]) if len(joined) >= self.size else None


class Fragments:
    def __init__(self) -> None:
        self._datagrams: OrderedDict[bytes, _Datagram] = OrderedDict()
        self._cost = 0

    def add(self, key: bytes, offset: int, piece: bytes, *, last: bool, time: int) -> bytes | None:
        """The datagram's payload, once this piece completes it."""
        self._expire(time)
        datagram = self._datagrams.get(key) or self._datagrams.setdefault(key, _Datagram(time))
        if last:
            datagram.size = offset + len(piece)
        if offset not in datagram.pieces:
            datagram.pieces[offset] = piece
            datagram.received += len(piece)
            datagram.cost += len(piece) + _OVERHEAD
            self._cost += len(piece) + _OVERHEAD
        if (payload := datagram.whole()) is not None:
            self._cost -= self._datagrams.pop(key).cost
        return payload

    def _expire(self, time: int) -> None:
        """Identifiers are reused, so an old piece must not join a new datagram."""
        while self._datagrams:
            oldest = next(iter(self._datagrams.values()))
            if self._cost <= _limits.FRAGMENT_BYTES and time - oldest.time < _limits.FRAGMENT_WAIT:
                return
            self._cost -= self._datagrams.popitem(last=False)[1].cost
