"""Join a TCP connection's two directions to one conversation."""

from __future__ import annotations

from abc import ABC, abstractmethod

from exwire import _limits
from exwire._analysis.conversation import Conversation
from exwire._analysis.finding import Finding
from exwire._capture.connection import Connection, Half
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._description.rules import RULES
from exwire._wording import counted


class Framer(ABC):
    """Cuts one direction into messages. It deals with loss and endings; a protocol adds the cutting."""

    peer: Framer

    def __init__(self, conversation: Conversation, side: Side) -> None:
        self.conversation = conversation
        self.session = conversation.session
        self.side = side
        self.follow = conversation.request if side == CLIENT else conversation.reply
        #: Bytes of no whole message yet, and the latest packet that added to them.
        self.buffer = b""
        self.frame = self.time = 0
        #: Whether the start of the next message has to be searched for.
        self.searching = False
        #: Whether the next chunk starts a message and nothing is owed, as nearly always.
        self.in_step = False
        #: Whether something is still due although the buffer is empty.
        self.mid_line = False
        self._fed = False
        self._missing = self._missing_frame = 0
        self._midstream = False

    @abstractmethod
    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        """Take the quick way through whole, right messages, and pass the rest to `hold`."""

    @abstractmethod
    def cut(self) -> None:
        """Take every message out of `buffer` that can be decided."""

    @abstractmethod
    def flush(self, *, sender_done: bool) -> None:
        """Stop waiting for more bytes. With `sender_done`, their absence is the sender's doing."""

    def hold(self, chunk: bytes, frame: int, time: int) -> None:
        if self._missing:
            self._report_gap()
        self._fed = True
        # A message is complete only with the last of its packets to arrive.
        if self.buffer and frame < self.frame:
            early = frame, time
        else:
            early, self.frame, self.time = None, frame, time
        self.buffer += chunk
        size = len(self.buffer)
        self.cut()
        if early and len(self.buffer) < size:
            self.frame, self.time = early
        self.in_step = not (self.buffer or self.searching or self.mid_line)

    def set_aside(self, start: bytes, frame: int, time: int) -> None:
        """The quick way to `hold` the start of a message that plainly goes on in the next chunk."""
        self.buffer, self.in_step = start, False
        self.frame, self.time = frame, time

    def rejoined(self, chunk: bytes, frame: int, time: int) -> bytes:
        """Come back in step if all that is held is the start of a message that this chunk continues."""
        if not self.buffer or self.searching or self.mid_line or frame < self.frame:
            return chunk
        chunk, self.buffer, self.in_step = self.buffer + chunk, b"", True
        self.frame, self.time = frame, time
        return chunk

    def start_late(self, *, midstream: bool) -> None:
        self.searching, self._midstream = True, midstream
        self.conversation.lost(self.side)

    def lose_place(self) -> None:
        self.buffer, self.searching, self.in_step = b"", True, False

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        self.lose_place()
        self.conversation.lost(self.side)
        if not cut:
            self._missing, self._missing_frame = self._missing + size, self._missing_frame or frame
        elif not self.session.reported("capture.snaplen"):
            text = f"The capture cut packets short; the first of them lacks {counted(size, 'byte')}."
            self.session.report(Finding(RULES["capture.snaplen"], text, "capture", frame=frame))

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        if self.session.first_close is None:
            self.flush(sender_done=not reset or self._is_overdue(time))
            self.peer.flush(sender_done=self.peer._is_overdue(time))
        self.conversation.closed(self.side, frame, time, reset=reset)

    def tick(self, time: int) -> None:
        if self._missing and self._fed:
            self._report_gap()
        if (self.buffer or self.mid_line) and self._is_overdue(time):
            self.flush(sender_done=True)

    def finish(self, heard: int, *, seen: bool) -> None:
        if (self.buffer or self.mid_line) and self._is_overdue(heard):
            self.flush(sender_done=True)
        elif self.buffer:
            self.settle()
        if self.buffer and not self.searching:
            text = f"The {self.side}'s last message breaks off after {counted(len(self.buffer), 'byte')}."
            self.session.report(Finding(RULES["capture.incomplete"], text, "capture", frame=self.frame))
        if not seen:
            self.conversation.lost(self.side)
            text = f"The capture holds one direction only: nothing from the {self.side}."
            self.session.report(
                Finding(RULES["capture.gap"], text, "capture", frame=self._missing_frame or None)
            )
        elif self._missing:
            self._report_gap()

    @abstractmethod
    def settle(self) -> None:
        """The capture ends here: decide what is wrong whatever bytes might have followed."""

    def _is_overdue(self, time: int) -> bool:
        return time - self.time >= _limits.MESSAGE_WAIT

    def _report_gap(self) -> None:
        # Bytes on their way when a late capture began were not lost by it.
        if self._fed or not self._midstream:
            text = f"The capture lacks {counted(self._missing, 'byte')} from the {self.side}."
            self.session.report(Finding(RULES["capture.gap"], text, "capture", frame=self._missing_frame))
        self._missing = self._missing_frame = 0


class Dialogue:
    def __init__(self, client: Framer, exchange: Framer) -> None:
        self.conversation = client.conversation
        self._framers = client, exchange
        client.peer, exchange.peer = exchange, client

    def attach(self, connection: Connection, from_client: Half) -> None:
        self._connection = connection
        self._halves = from_client, from_client.peer
        connection.observer = self
        midstream = all(half.late for half in self._halves)
        if midstream:
            text = "The capture starts after this connection did."
            finding = Finding(RULES["capture.midstream"], text, "capture", frame=connection.first_frame)
            self.conversation.session.report(finding)
        for half, framer in zip(self._halves, self._framers, strict=True):
            half.reader = framer
            if half.late:
                framer.start_late(midstream=midstream)
        if tap := self.conversation.session.context.tap:
            tap(self.conversation.session, from_client)

    def tick(self, time: int) -> None:
        # While segments are held, what seems missing may only be waiting its turn.
        if not self._connection.held:
            for framer in self._framers:
                framer.tick(time)
            if all(half.seen for half in self._halves):
                self.conversation.tick(time)

    def finish(self, time: int) -> None:
        session = self.conversation.session
        heard = max(self._connection.heard, session.last_message.time if session.last_message else 0)
        for half, framer in zip(self._halves, self._framers, strict=True):
            framer.finish(heard, seen=half.seen)
        if self._framers[1].buffer:
            self.conversation.lost(EXCHANGE)
        self.conversation.finish(time, heard)
        session.end()
