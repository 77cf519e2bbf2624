"""Write down what passes over a socket as the packets that would have carried it."""

import random
import time
from collections.abc import Callable
from typing import Any

from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._live.addresses import endpoints_of
from exwire._synthetic.wire import Segment, Wire

#: Two of these fit the window that the packets announce, so Wireshark sees no stall.
_SEGMENT = 16_384
OTHER: dict[Side, Side] = {CLIENT: EXCHANGE, EXCHANGE: CLIENT}


class Transcript:
    def __init__(self, client: Any, exchange: Any, take: Callable[[Segment], None]) -> None:
        """The two are socket addresses."""
        self.client, exchange = endpoints_of(client, exchange)
        # Only a new initial number tells a connection from an earlier one on the same ports.
        initial = random.getrandbits(32), random.getrandbits(32)
        self._wire = Wire(
            self.client, exchange, time=time.time_ns(), initial=initial, segment_size=_SEGMENT, pace=0
        )
        self._take = take
        self._unacknowledged: dict[Side, int] = {CLIENT: 0, EXCHANGE: 0}
        self._closed: set[Side] = set()
        self._hand_on()

    def sent(self, side: Side, data: bytes) -> None:
        self._wire.time, self._unacknowledged[OTHER[side]] = time.time_ns(), 0
        for start in range(0, len(data), _SEGMENT):
            self._wire.send(side, piece := data[start : start + _SEGMENT])
            self._unacknowledged[side] += len(piece)
            if self._unacknowledged[side] >= 2 * _SEGMENT:
                self._wire.acknowledge(OTHER[side])
                self._unacknowledged[side] = 0
        self._hand_on()

    def shut_down(self, side: Side) -> None:
        self._wire.time = time.time_ns()
        self._wire.shut_down(side)
        self._closed.add(side)
        if OTHER[side] in self._closed:
            self._wire.acknowledge(OTHER[side])
        self._hand_on()

    def reset(self, side: Side) -> None:
        self._wire.time = time.time_ns()
        self._wire.reset(side)
        self._hand_on()

    def _hand_on(self) -> None:
        segments, self._wire.segments = self._wire.segments, []
        for segment in segments:
            self._take(segment)
