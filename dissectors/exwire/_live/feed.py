"""Read packets in a thread of their own, so that a slow analysis never holds up the capture."""

import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator

from exwire._analysis.message import indian_time
from exwire._capture.packet import DamageError, Packet
from exwire._capture.writer import Recording
from exwire._errors import UsageError
from exwire._live import limits

#: Charged for each waiting packet, so that tiny ones are bounded too.
_OVERHEAD = 200


class Feed:
    """A source that has no end of its own. A subclass says where the packets come from."""

    size: int | None = None
    #: Whether packets are captured here and now. Then silence is real, and reading must not pause.
    direct = False
    #: What to tell the user once it is read.
    greeting = ""

    def __init__(self, name: str) -> None:
        self.name = name
        self.position = 0
        self.damage: list[str] = []
        #: The TLS key logs that the capture has held so far.
        self.secrets: list[bytes] = []
        #: What a user should hear that is no finding, as sentences.
        self.notes: deque[str] = deque(maxlen=1000)
        #: Packets lost so far, by who lost them.
        self.drops: dict[str, int] = {}
        #: Until this monotonic time, a sender may be silent only because it is not being read.
        self.stalled_until = 0.0
        self.interrupted = False
        self._recording: Recording | None = None
        self._waiting: deque[tuple[list[Packet], int]] = deque()
        self._held = 0
        self._ended = self._closed = False
        self._failure: Exception | None = None
        self._change = threading.Condition()

    def read(self) -> Iterable[list[Packet]]:
        """The batches, each as soon as it is there. This runs in the feed's thread."""
        raise NotImplementedError

    def poll(self) -> None:
        """Called often while the feed is read."""

    def interrupt(self) -> None:
        """Make the feed end soon, with what has already been captured."""
        self.interrupted = True

    def start(self, record_to: str | None = None) -> None:
        try:
            self._recording = Recording(record_to) if record_to else None
        except OSError as error:
            self.close()
            raise UsageError(f"cannot write {record_to}: {error.strerror}") from None
        threading.Thread(target=self._pump, name=self.name, daemon=True).start()

    def take(self, timeout: float) -> list[Packet] | None:
        """The next batch: empty if none came in time, and None at the end."""
        with self._change:
            self._change.wait_for(lambda: self._waiting or self._ended, timeout)
            if self._waiting:
                packets, cost = self._waiting.popleft()
                self._held -= cost
                self._change.notify_all()
                return packets
            if self._failure:
                raise self._failure
            # A read from a pipe cannot be broken off, so an interrupted one is left behind.
            return None if self._ended or (self.interrupted and not self.direct) else []

    def __iter__(self) -> Iterator[list[Packet]]:
        while (packets := self.take(limits.POLL)) is not None:
            yield packets

    def close(self) -> None:
        with self._change:
            self._closed = self.interrupted = True
            self._change.notify_all()
            if self._recording:
                self._recording.close()

    def _pump(self) -> None:
        try:
            for packets in self.read():
                if packets and not self._put(packets):
                    return
        except DamageError as damage:
            if not self.interrupted:
                self.damage.append(f"{self.name} {damage}")
        except Exception as error:
            self._failure = error
        finally:
            with self._change:
                self._ended = True
                self._change.notify_all()

    def _put(self, packets: list[Packet]) -> bool:
        cost = sum(len(packet[3]) for packet in packets) + _OVERHEAD * len(packets)
        with self._change:
            if not self.direct:
                self._change.wait_for(lambda: self._held < limits.READ_AHEAD_BYTES or self._closed)
            if self._closed or (self.interrupted and not self.direct):
                return False
            self._record(packets)
            self.position += cost
            if self._held < limits.BACKLOG_BYTES:
                self._waiting.append((packets, cost))
                self._held += cost
                self._change.notify_all()
            else:
                self.drops["the analysis"] = self.drops.get("the analysis", 0) + len(packets)
        return True

    def _record(self, packets: list[Packet]) -> None:
        if self._recording is None:
            return
        try:
            self._recording.write(packets)
        except OSError as error:
            moment = f"{indian_time(time.time_ns()):%H:%M:%S}"
            self.notes.append(
                f"Cannot write {self._recording.path}: {error.strerror}. It ends at {moment}, and is valid."
            )
            self._recording.close()
            self._recording = None
