"""The output of one of our own capture programs. Whoever sends a packet here never waits."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from exwire._capture.packet import Packet
from exwire._capture.writer import PcapngEncoder
from exwire._live import limits
from exwire._live.program import NOTE, STALLED

#: Packets that come within this many seconds leave in one write.
_GATHERING = 0.005
_LINES = 1000


class Outlet:
    def __init__(self) -> None:
        #: Packets lost before they came here.
        self.lost_upstream = 0
        self._encoder = PcapngEncoder()
        self._blocks = deque([PcapngEncoder.HEADER])
        self._lines: deque[str] = deque(maxlen=_LINES)
        # Each counter has one writer, so none needs a lock.
        self._queued, self._written = len(PcapngEncoder.HEADER), 0
        self._shed = self._told = 0
        self._closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._drain, daemon=True)
        self._thread.start()

    @property
    def full(self) -> bool:
        return self._queued - self._written > limits.CAPTURE_BUFFER_BYTES

    def send(self, packet: Packet) -> None:
        if self.full:
            self.shed()
            return
        block = self._encoder.encode(packet)
        self._queued += len(block)
        self._blocks.append(block)
        if not self._wake.is_set():
            self._wake.set()

    def shed(self) -> None:
        self._shed += 1

    def ready(self, where: str) -> None:
        self._say(f"listening on {where}")

    def note(self, text: str) -> None:
        self._say(NOTE + text)

    def stalled(self) -> None:
        if STALLED not in self._lines.copy():
            self._say(STALLED)

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join(limits.PROGRAM_END)

    def _say(self, line: str) -> None:
        self._lines.append(line)
        self._wake.set()

    def _drain(self) -> None:
        with suppress(OSError):
            while not self._closing:
                self._wake.wait(1)
                time.sleep(_GATHERING)
                self._wake.clear()
                self._flush()
            self._flush()

    def _flush(self) -> None:
        self._flush_lines()
        while self._blocks:
            data = memoryview(b"".join(self._blocks.popleft() for _ in range(min(len(self._blocks), 64))))
            while data:
                count = os.write(sys.stdout.fileno(), data)
                data, self._written = data[count:], self._written + count
            self._flush_lines()

    def _flush_lines(self) -> None:
        if (dropped := self._shed + self.lost_upstream) > self._told:
            self._told = dropped
            self._lines.append(f"{dropped} packets dropped")
        while self._lines:
            print(self._lines.popleft(), file=sys.stderr, flush=True)


def when_input_ends(action: Callable[[], object]) -> None:
    """exwire closes our standard input to end us, and so does its death."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        action()

    threading.Thread(target=watch, daemon=True).start()
