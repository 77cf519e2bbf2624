"""Cut one direction of an NNF connection into frames, and judge each as a frame."""

from __future__ import annotations

import struct
from hashlib import md5

from exwire._analysis.dialogue import Dialogue, Framer
from exwire._analysis.finding import Finding, against_sender
from exwire._analysis.message import Message
from exwire._analysis.message_faults import direction_fault, size_fault, unknown_fault
from exwire._analysis.session import Session
from exwire._description.layout import CLIENT, EXCHANGE, Layout, Side
from exwire._description.rules import RULES
from exwire._protocols.nnf import NNF, frame_faults
from exwire._protocols.nnf.conversation import NnfConversation
from exwire._protocols.nnf.frames import CODE_AT, LENGTH_AT, SEQUENCE, WRAPPERS, layout_of, short_at
from exwire._protocols.nnf.header import HEADER_SIZE, LONGEST_FRAME, PREFIX, PREFIX_SIZE
from exwire._protocols.nnf.measuring import (
    Extent,
    find_frame,
    header_at,
    is_other_segment,
    looks_random,
    measure,
)
from exwire._protocols.nnf.sequence import SequenceNumbers

_PREFIX_AND_CODE = struct.Struct(f"!HI16s{CODE_AT}xH").unpack_from
_USUAL = {
    side: {layout.code: layout for layout in NNF.layouts if layout.sender == side and layout not in WRAPPERS}
    for side in (CLIENT, EXCHANGE)
}
_OTHER_SEGMENT = Layout(None, "Message of another segment", None, "notice", PREFIX)
_ENCRYPTED = Layout(None, "Encrypted message", None, "notice", PREFIX)
_SIGN_OFF = 2320


def start(session: Session, _named: bool) -> Dialogue:
    conversation = NnfConversation(session)
    return Dialogue(NnfFramer(conversation, CLIENT), NnfFramer(conversation, EXCHANGE))


class NnfFramer(Framer):
    peer: NnfFramer

    def __init__(self, conversation: NnfConversation, side: Side) -> None:
        super().__init__(conversation, side)
        self._numbers = SequenceNumbers(self.session, side)
        self._usual = _USUAL[side]
        #: The last frame, and the last that its MD5 confirmed.
        self._previous = self._confirmed = b""
        #: The layout that stands for every message, once their content is not to be read.
        self._opaque: Layout | None = None

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        if not self.in_step and self._numbers.known:
            chunk = self.rejoined(chunk, frame, time)
        if not self.in_step:
            self.hold(chunk, frame, time)
        elif rest := chunk[self._take_sound_frames(chunk, frame, time) :]:
            if _awaits_rest(rest):
                self.set_aside(rest, frame, time)
            else:
                self.hold(rest, frame, time)

    def _take_sound_frames(self, chunk: bytes, frame: int, time: int) -> int:
        position, size, last = 0, len(chunk), self._numbers.last
        while position + HEADER_SIZE <= size:
            length, sequence, digest, code = _PREFIX_AND_CODE(chunk, position)
            layout, end = self._usual.get(code), position + length
            if layout is None or layout.size != length or end > size or sequence != last[0] + 1:
                break
            if md5(chunk[position + PREFIX_SIZE : end], usedforsecurity=False).digest() != digest:
                break
            last[0] = sequence
            data = self._previous = self._confirmed = chunk[position:end]
            self.follow(Message(self.session, self.side, layout, data, frame, time))
            position = end
        return position

    def cut(self, *, final: bool = False) -> None:
        while self.buffer and (not self.searching or self._find_start()):
            if self._numbers.known:
                self.buffer = self.buffer[self._take_sound_frames(self.buffer, self.frame, self.time) :]
            if not self.buffer or (not final and _awaits_rest(self.buffer)):
                return
            if (extent := measure(self.buffer, final=final)) is None:
                return
            data, self.buffer = self.buffer[: extent.size], self.buffer[extent.size :]
            self._take(data, extent)

    def settle(self) -> None:
        self.cut(final=True)

    def flush(self, *, sender_done: bool) -> None:
        self.cut(final=True)
        impossible = short_at(self.buffer, 0) > LONGEST_FRAME
        if len(self.buffer) >= 2 and not self.searching and not self._opaque and (sender_done or impossible):
            header = header_at(self.buffer, PREFIX_SIZE)
            message = self._message(header[0] if header else NNF.unknown, self.buffer)
            message.distrust(min(len(self.buffer), HEADER_SIZE if header else SEQUENCE.start))
            self.session.report(frame_faults.unfinished_fault(message))
            self.follow(message)
            self.lose_place()

    def lose_place(self) -> None:
        super().lose_place()
        self._numbers.known, self._previous = False, b""

    def start_late(self, *, midstream: bool) -> None:
        super().start_late(midstream=midstream)
        self._numbers.known = False

    def _find_start(self) -> bool:
        # A frame numbered 1 with a sound header is believed even if its MD5 is the fault.
        first = frame_faults.sequence_of(self.buffer) == 1 and not self._confirmed
        start = 0 if first and header_at(self.buffer, PREFIX_SIZE) else find_frame(self.buffer)
        if start is None:
            self.buffer = self.buffer[-LONGEST_FRAME:]
            return False
        if start >= HEADER_SIZE:
            self.conversation.lost(self.side)
        self.buffer, self.searching = self.buffer[start:], False
        return True

    def _message(self, layout: Layout, data: bytes) -> Message:
        return Message(self.session, self.side, layout, data, self.frame, self.time)

    def _take(self, data: bytes, extent: Extent) -> None:
        confirmed = extent.evidence == "digest"
        if not self._opaque:
            self._notice_foreign_content(data, extent)
        if self._opaque is _ENCRYPTED and not confirmed:
            self._message(_ENCRYPTED, data).distrust(SEQUENCE.stop)
            self.conversation.lost(self.side)
        else:
            self._judge(data, extent)
        self._previous = data
        self._confirmed = data if confirmed else self._confirmed
        if extent.evidence == "none" or (extent.evidence == "length" and self._opaque is not _ENCRYPTED):
            rest = self.buffer
            self.lose_place()
            self.buffer = rest

    def _notice_foreign_content(self, data: bytes, extent: Extent) -> None:
        if extent.evidence == "digest":
            if not is_other_segment(data) or self._is_mfss():
                return
            layout, rule = _OTHER_SEGMENT, RULES["nnf.other-segment"]
            finding = Finding(
                rule, "The messages are laid out as in another NSE segment, not as in MFSS.", None
            )
        else:
            numbered = frame_faults.sequence_of(data) == self._numbers.expected
            if (
                self._confirmed
                or not looks_random(data[PREFIX_SIZE:])
                or (self.peer._confirmed and not numbered)
            ):
                return
            layout, rule = _ENCRYPTED, RULES["capture.encrypted"]
            finding = Finding(
                rule, "No MD5 holds and the content looks random: the session looks encrypted.", "capture"
            )
        finding.frame = self.frame
        self.session.report(finding)
        for framer in (self, self.peer):
            framer._opaque, framer._usual = layout, {}
        self.conversation.lost(EXCHANGE)

    def _is_mfss(self) -> bool:
        """Whether the client has already sent a sign-on or an order of the MFSS size."""
        return isinstance(self.conversation, NnfConversation) and self.conversation.spoke_mfss

    def _judge(self, data: bytes, extent: Extent) -> None:
        swapped = self._little_endian_fields(data, extent)
        message, faults = self._identify(data, extent, swapped)
        numbered = extent.prefix and extent.evidence != "none" and not swapped
        self._numbers.known &= bool(extent.prefix)
        if swapped:
            self.session.report(frame_faults.byte_order_fault(message, swapped))
            self._numbers.last[0] += 1
        if (
            "length" not in swapped
            and extent.prefix <= PREFIX_SIZE
            and (fault := frame_faults.length_fault(message, extent))
        ):
            self.session.report(fault)
        if numbered and (fault := self._numbers.check(message, frame_faults.sequence_of(data))):
            self.session.report(fault)
        if extent.prefix and extent.evidence in ("header", "length"):
            self.session.report(frame_faults.checksum_fault(message, extent, self._previous))
        for fault in faults:
            self.session.report(fault)
        if not self._opaque:
            self.follow(message)
        elif self.side == CLIENT:
            self.session.logged_off |= _SIGN_OFF in (short_at(data, PREFIX_SIZE + at) for at in (0, CODE_AT))

    def _little_endian_fields(self, data: bytes, extent: Extent) -> list[str]:
        if extent.evidence == "none" or extent.prefix != PREFIX_SIZE:
            return []
        swapped = []
        if short_at(data, 0) != len(data) == short_at(data, 0, "little"):
            swapped.append("length")
        expected = self._numbers.expected
        if frame_faults.sequence_of(data) != expected == int.from_bytes(data[SEQUENCE], "little"):
            swapped.append("sequence")
        header = header_at(data, PREFIX_SIZE, "little")
        if header and header[1] == len(data) - PREFIX_SIZE and not header_at(data, PREFIX_SIZE):
            swapped += ["code", "message_length"]
        return swapped

    def _identify(self, data: bytes, extent: Extent, swapped: list[str]) -> tuple[Message, list[Finding]]:
        """The message under its layout, and its faults as a message."""
        if self._opaque or extent.evidence == "none" or extent.prefix != PREFIX_SIZE or "code" in swapped:
            header = header_at(data, extent.prefix, "little" if swapped else "big")
            message = self._message(self._opaque or (header[0] if header else NNF.unknown), data)
            message.distrust(PREFIX_SIZE if extent.prefix and extent.evidence != "none" else SEQUENCE.start)
            message.suspect = True
            return message, []
        layout, unknown = layout_of(data, self.side)
        message = self._message(layout, data)
        if unknown or len(data) != layout.size:
            message.distrust(min(len(data), layout.size if unknown else HEADER_SIZE))
        if message.trusted is not None and (extent.evidence == "length" or len(data) > LONGEST_FRAME):
            # These bytes may be no message at all, and the frame's own fault says enough.
            message.distrust(PREFIX_SIZE if unknown else HEADER_SIZE)
            return message, []
        if len(data) < HEADER_SIZE:
            text = f"The message is {len(data) - PREFIX_SIZE} bytes, too short for its header."
            return message, [against_sender(RULES["message.size"], message, text, "length")]
        if unknown:
            return message, [unknown_fault(message, unknown)]
        if layout.sender != self.side:
            return message, [direction_fault(message)]
        return message, [] if message.trusted is None else [_size_fault(message)]


def _awaits_rest(held: bytes) -> bool:
    """The common reason for a leftover, settled without weighing every possibility."""
    return len(held) < short_at(held, 0) == short_at(held, PREFIX_SIZE + LENGTH_AT) + PREFIX_SIZE


def _size_fault(message: Message) -> Finding:
    older = len(message.data) in message.layout.older_sizes
    finding = size_fault(message, "older-revision" if older else None, uncounted=PREFIX_SIZE)
    field = message.layout["message_length"]
    finding.field, finding.offset, finding.length = field.name, field.offset, field.size
    finding.predicts = 16424 if message.sender == CLIENT else None
    return finding
