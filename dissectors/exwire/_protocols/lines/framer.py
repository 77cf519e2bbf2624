"""Cut one direction of an IML or iBBS connection into lines and `~#~` records."""

from __future__ import annotations

import re

from exwire import _limits
from exwire._analysis.dialogue import Dialogue, Framer
from exwire._analysis.finding import against_sender
from exwire._analysis.message import Message
from exwire._analysis.session import Session
from exwire._description.layout import CLIENT, EXCHANGE, Layout, Side
from exwire._description.rules import RULES
from exwire._protocols.lines.catalogue import catalogue
from exwire._protocols.lines.columns import CODE, SEPARATOR, turned_round
from exwire._protocols.lines.conversation import LineConversation
from exwire._protocols.lines.pieces import read_piece
from exwire._protocols.lines.recognition import LINE_PROTOCOLS

_BOUNDARY = re.compile(rb"\n|" + re.escape(SEPARATOR))
_ENDING = re.compile(rb"\r?\n|" + re.escape(SEPARATOR))
#: What is sent by mistake in place of a newline.
_FALSE_ENDING = re.compile(rb"\\r\\n|\\n|[\r\0]?")
_CR, _LF, _TILDE = ord("\r"), ord("\n"), SEPARATOR[0]


def start(session: Session, named: bool) -> Dialogue:
    conversation = LineConversation(session, named=named)
    return Dialogue(LineFramer(conversation, CLIENT), LineFramer(conversation, EXCHANGE))


class LineFramer(Framer):
    peer: LineFramer
    conversation: LineConversation

    def __init__(self, conversation: LineConversation, side: Side) -> None:
        super().__init__(conversation, side)
        self._use_protocol()
        #: The last record, while its line goes on.
        self._record: Layout | None = None
        #: The last download's records, by which a codeless one is known after a gap.
        self._download: Layout | None = None
        #: A message that was taken before its newline came.
        self._unended: Message | None = None
        #: The last line, if it was faulty: what follows may be more of the same fault.
        self._faulty: Message | None = None
        self._discarding = False

    def _use_protocol(self) -> None:
        self._catalogue = catalogue(self.session.protocol)
        self._usual = {} if self.conversation.undecided else self._catalogue.sent_by[self.side]

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        if not self.in_step:
            chunk = self.rejoined(chunk, frame, time)
        if not self.in_step:
            self.hold(chunk, frame, time)
        elif rest := chunk[self._take_sound_lines(chunk, frame, time) :]:
            if len(rest) < _limits.LINE_BYTES and _LF not in rest and _TILDE not in rest:
                self.set_aside(rest, frame, time)
            else:
                self.hold(rest, frame, time)

    def _take_sound_lines(self, chunk: bytes, frame: int, time: int) -> int:
        position, size = 0, len(chunk)
        while position < size and (newline := chunk.find(_LF, position)) > 0:
            end = newline - 1 if chunk[newline - 1] == _CR else newline
            layout = self._usual.get((chunk[position : position + 4], end - position))
            if layout is None:
                break
            if self.peer.buffer:
                self.peer.overtaken(layout)
            self.follow(Message(self.session, self.side, layout, chunk[position:end], frame, time))
            position = newline + 1
        return position

    def cut(self) -> None:
        while self.buffer and self._step():
            pass
        self.mid_line = bool(self._record or self._unended or self._faulty or self._discarding)

    def _step(self) -> bool:
        """Use up some of the buffer, or return False to wait for more."""
        if self.searching:
            return self._find_start()
        if self._discarding:
            _, ending, self.buffer = self.buffer.partition(b"\n")
            self._discarding = not ending
            return True
        if self._unended:
            return self._end_taken_message(self._unended)
        if not (self._record or self._faulty) and (
            used := self._take_sound_lines(self.buffer, self.frame, self.time)
        ):
            self.buffer = self.buffer[used:]
            return True
        newline = self.buffer.find(b"\n", 0, _limits.LINE_BYTES)
        if self.side == EXCHANGE and self._take_sound_record(newline):
            return True
        if newline < 0 and len(self.buffer) < _limits.LINE_BYTES:
            return False
        self._take_line(newline)
        return True

    def _take_sound_record(self, newline: int) -> bool:
        for layout in self._catalogue.candidates(self.buffer, self._record):
            if self.buffer.startswith(SEPARATOR, layout.size) and not 0 <= newline < layout.size:
                self._take(layout.size, len(SEPARATOR), record=True)
                return True
        return False

    def _take_line(self, newline: int) -> None:
        line = (
            self.buffer[:newline].removesuffix(b"\r") if newline >= 0 else self.buffer[: _limits.LINE_BYTES]
        )
        ending = newline + 1 - len(line) if newline >= 0 else 0
        if not self._fitting(line):
            meant = self._catalogue.nearest(line, self._record)
            if meant and meant.role == "record" and self.side == EXCHANGE and SEPARATOR in line:
                self._take(line.index(SEPARATOR), len(SEPARATOR), record=True)
                return
            if self._take_joined(line):
                return
        if not line.strip(b" ") or self._is_remnant(line):
            self.buffer, self._record = self.buffer[len(line) + ending :], None
        else:
            self._take(len(line), ending)
        self._discarding = newline < 0

    def _take_joined(self, line: bytes) -> bool:
        """Take a message that runs straight into the next."""
        for layout in self._catalogue.candidates(line):
            false_ending = _FALSE_ENDING.match(line, layout.size)
            rest = line[false_ending.end() :] if false_ending else b""
            following = self._catalogue.candidates(rest)
            if any(each.sender == self.side and len(rest) >= each.size for each in following):
                self._report_unended(self._take(layout.size, len(line) - len(rest) - layout.size))
                return True
        return False

    def _is_remnant(self, line: bytes) -> bool:
        """Whether this is more of the last line's noise, or its tail after a stray newline."""
        if (faulty := self._faulty) is None or self._fitting(line):
            return False
        if faulty.layout.code is None:
            return not line[: CODE.size].isdigit()
        return 1 <= faulty.layout.size - len(faulty.data) - len(line) <= 2

    def _fitting(self, piece: bytes) -> Layout | None:
        return self._catalogue.fitting(piece, self._record)

    def _take(self, size: int, ending: int, *, record: bool = False) -> Message:
        piece, self.buffer = self.buffer[:size], self.buffer[size + ending :]
        if self.conversation.undecided:
            self._decide_protocol(piece)
        layout = self._fitting(piece) or self._catalogue.nearest(piece, self._record)
        if layout and layout.role == "heartbeat" and layout.sender != self.side:
            self.conversation.pinged |= self.side == EXCHANGE
            layout = turned_round(layout) if self.conversation.pinged else layout
        if layout and self.peer.buffer:
            self.peer.overtaken(layout)
        message = read_piece(self.session, self.side, layout, piece, self.frame, self.time)
        message.continues = self._record is not None
        self._record = layout if record else None
        self._download = self._record or self._download
        self._faulty = message if message.trusted is not None and not record else None
        self.follow(message)
        return message

    def _decide_protocol(self, piece: bytes) -> None:
        known = self._catalogue.nearest(piece)
        if known and known.role == "heartbeat":
            return
        self.conversation.undecided = False
        if not self._fitting(piece) and (
            other := next((p for p in LINE_PROTOCOLS if catalogue(p).fitting(piece)), None)
        ):
            self.conversation.adopt(other)
        self._use_protocol()
        self.peer._use_protocol()

    def _find_start(self) -> bool:
        """Resume at a line or record of a known code and width."""
        catalogues = map(catalogue, LINE_PROTOCOLS) if self.conversation.undecided else [self._catalogue]
        for layout in (each for known in catalogues for each in known.candidates(self.buffer, self._record)):
            if _ENDING.match(self.buffer, layout.size) and b"\n" not in self.buffer[: layout.size]:
                self.searching = False
                return True
        if (boundary := _BOUNDARY.search(self.buffer)) is None:
            if len(self.buffer) > _limits.LINE_BYTES:
                self.buffer = self.buffer[-len(SEPARATOR) :]
            return False
        self._record = self._download if boundary[0] == SEPARATOR else None
        self.buffer = self.buffer[boundary.end() :]
        self.conversation.lost(self.side)
        return True

    def overtaken(self, peers: Layout) -> None:
        """The peer has gone on, so a message that lacks only its newline counts as sent."""
        layout = None if self.searching or self._discarding else self._lacking_only_newline()
        if layout is None or self._unended:
            return
        could_grow = any(each.size > layout.size for each in self._catalogue.candidates(self.buffer))
        answered = peers.code in layout.replies and not self.conversation.pending.awaits(layout.code)
        if answered or not could_grow:
            self._unended = self._take(layout.size, 0)
            self.mid_line = True

    def _lacking_only_newline(self) -> Layout | None:
        for layout in self._catalogue.candidates(self.buffer, self._record):
            if layout.size <= len(self.buffer) and _FALSE_ENDING.fullmatch(self.buffer, layout.size):
                return layout
        return None

    def _end_taken_message(self, message: Message) -> bool:
        self.buffer = self.buffer.lstrip(b" ")
        if ending := _ENDING.match(self.buffer):
            self.buffer = self.buffer[ending.end() :]
            self._record = message.layout if ending[0] == SEPARATOR and message.layout.code else None
        elif len(self.buffer) < CODE.size + 2:
            return False
        else:
            self._report_unended(message)
            self.buffer = _FALSE_ENDING.sub(b"", self.buffer, count=1)
        self._unended = None
        return True

    def _report_unended(self, message: Message) -> None:
        text = f"{message.layout.name} is not ended by a newline."
        finding = against_sender(RULES["message.terminator"], message, text)
        finding.offset, finding.length, finding.expected = len(message.data), 0, "a newline"
        self.session.report(finding)

    def settle(self) -> None:
        if self.searching or self._discarding or self._unended:
            return
        while self._take_joined(self.buffer):
            pass
        if layout := self._lacking_only_newline():
            self._unended = self._take(layout.size, len(self.buffer) - layout.size)

    def flush(self, *, sender_done: bool) -> None:
        self.settle()
        if self.searching or self._discarding:
            return
        if (
            sender_done
            and not self._unended
            and self.buffer.strip(b" \r")
            and not self._is_remnant(self.buffer)
        ):
            message = self._take(len(self.buffer), 0)
            self._unended = message if message.layout.code else None
        # A client that has sent a whole message when the exchange gives up on it sent no newline.
        if self._unended and (sender_done or self.side == CLIENT):
            self._report_unended(self._unended)
            self._unended, self.buffer = None, b""
        self.mid_line = bool(self._record or self._unended or self._faulty)

    def lose_place(self) -> None:
        super().lose_place()
        self._record = self._unended = self._faulty = None
        self._discarding = False
