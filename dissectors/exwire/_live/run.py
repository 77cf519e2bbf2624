"""Read a feed through the engine, and let time pass while it is quiet."""

import gc
import time
from collections import Counter
from collections.abc import Generator
from contextlib import suppress

from exwire._analysis.engine import Engine
from exwire._analysis.session import Event
from exwire._capture.packet import Packet
from exwire._errors import InputError
from exwire._limits import SECOND
from exwire._live import limits
from exwire._live.feed import Feed
from exwire._options import Options
from exwire._run import Run
from exwire._wording import counted, sentence

#: Letting time pass visits every connection, so it may take only this share of the time.
_TICK_SHARE = 0.2
#: A forgotten connection is a cycle of old objects, for which Python alone would wait far too long.
_CONNECTIONS_A_COLLECTION = 2_000


class LiveRun(Run):
    live = True

    def __init__(
        self, feed: Feed, options: Options, *, messages: bool, timers: bool = False, write: str | None = None
    ) -> None:
        """`timers` says that the feed's silence can be trusted, although it is not a direct one."""
        super().__init__([feed], options, messages=messages)
        self.feed = feed
        self._timers = timers or feed.direct
        #: Whether packets are known to come as they happen, and not from a file that is piped in.
        self.watched = self._timers
        #: Whether a session is shown at once, although an older connection might still take its number.
        self.prompt = True
        self._engine = Engine(options, messages=messages)
        self._last_packet_time = self._collected_at = 0
        self._last_arrival = self._next_tick = self._next_drop_report = self._waited = 0.0
        self._reported_drops: Counter[str] = Counter()
        feed.start(write)

    def take_notes(self) -> list[str]:
        """What has happened to the capture itself since the last call."""
        notes = self.feed.notes
        return [notes.popleft() for _ in range(len(notes))]

    def close(self) -> None:
        self.feed.close()

    def __iter__(self) -> Generator[list[Event], None, None]:
        try:
            while True:
                if self.stopped:
                    self.feed.interrupt()
                self.feed.poll()
                began = time.monotonic()
                if (packets := self.feed.take(limits.POLL)) is None:
                    break
                self.frames += len(packets)
                yield self._advance_safely(packets, began)
                if self.feed.direct:
                    self._refuse_unreadable()
            self._refuse_unreadable()
        finally:
            self.close()
        self._report_drops()
        events = self._engine.finish(self.feed.damage)
        self._count(self._engine)
        yield events

    def _advance(self, packets: list[Packet], began: float) -> list[Event]:
        now = time.monotonic()
        self._waited += now - began
        self.watched |= self._waited >= limits.WATCHED_AFTER
        if now >= self._next_drop_report and self._report_drops():
            self._next_drop_report = now + limits.DROP_REPORTS
        self._engine.learn_secrets(self.feed.secrets)
        events = self._engine.feed(packets)
        if abs(self._engine.tcp_connections - self._collected_at) >= _CONNECTIONS_A_COLLECTION:
            self._collected_at = self._engine.tcp_connections
            gc.collect()
        if packets:
            self._last_packet_time, self._last_arrival = packets[-1][1], now
        if now >= self._next_tick and (self._timers or (self.watched and self.prompt)):
            ticked = time.monotonic()
            events += self._engine.tick(self._certain_time(began))
            self._next_tick = now + max(limits.POLL, (time.monotonic() - ticked) / _TICK_SHARE)
        return events

    def _certain_time(self, now: float) -> int:
        """The capture's time up to which every packet has been seen.

        It counts on from the last packet, so neither a backlog nor another machine's clock moves it.
        After a loss there is none: the reply that seems overdue may be among the lost packets.
        """
        if not self._timers or now < self.feed.stalled_until or any(self.feed.drops.copy().values()):
            return 0
        return self._last_packet_time + int(max(now - self._last_arrival - limits.DELIVERY, 0) * SECOND)

    def _advance_safely(self, packets: list[Packet], began: float) -> list[Event]:
        """A fault in the analysis must not end a capture, still less a relay."""
        try:
            return self._advance(packets, began)
        except Exception as error:
            if not self.feed.direct:
                raise
            broken, events = self._engine, []
            with suppress(Exception):
                events = broken.finish()
            self._count(broken)
            self._engine = Engine(self.options, messages=self.messages, first_session=self.sessions + 1)
            # The error's own text could quote captured bytes.
            text = f"The analysis failed ({type(error).__name__}), and starts afresh from the next packet."
            self._engine.report("capture.dropped", text)
            return events

    def _report_drops(self) -> bool:
        news = Counter(self.feed.drops.copy()) - self._reported_drops
        for who, count in news.items():
            self._engine.report("capture.dropped", sentence(f"{counted(count, 'packet')} dropped by {who}"))
        if news and not self._reported_drops:
            self.feed.notes.append("Packets were lost, so from now on silence is not held against anyone.")
        self._reported_drops += news
        return bool(news)

    def _refuse_unreadable(self) -> None:
        if self._engine.unreadable:
            raise InputError(f"{self.feed.name} has {self._engine.unreadable}, which exwire cannot read")

    def _count(self, engine: Engine) -> None:
        self.tcp_connections += engine.tcp_connections
        self.other_traffic += engine.other_traffic()
        self.sessions = engine.next_session - 1
