"""NNF: a frame's prefix is one layer, and its message, header included, is the next."""

from __future__ import annotations

from typing import Any, ClassVar, Self

from scapy.packet import Packet

from exwire._description.codecs import Value
from exwire._description.fields import Field
from exwire._description.layout import EXCHANGE
from exwire._protocols import nnf
from exwire._protocols.nnf import frames
from exwire._protocols.nnf.header import INNER_HEADER, LONGEST_FRAME, PREFIX, PREFIX_SIZE
from exwire._protocols.nnf.measuring import find_frame, header_at, measure
from exwire.scapy._envelope import State, _Envelope
from exwire.scapy._fields import RowField
from exwire.scapy._message import _MessageLayer, layers_for
from exwire.scapy._showing import with_layers_below
from exwire.scapy._unread import Unread

_NO_PREFIX = bytes(PREFIX_SIZE)
_INNER_NAMES = {row.name for row in INNER_HEADER}
_LENGTH, _SEQUENCE, _CHECKSUM = (RowField(row, derived=True) for row in PREFIX)
_SEQUENCE.default = 1


class _NnfMessage(_MessageLayer):
    prefix_size = PREFIX_SIZE
    derived = ("code", "alpha_char", "message_length")

    @classmethod
    def holds(cls, row: Field) -> bool:
        """An inner message is a layer of its own."""
        return super().holds(row) and row.name not in _INNER_NAMES

    def implied(self, name: str) -> Value | bytes:
        if name == "alpha_char" and isinstance(symbol := self.fieldtype.get("symbol"), RowField):
            return symbol.settled(self.getfieldval("symbol"))[: self.layout[name].size]
        return super().implied(name)

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        if self.getfieldval("message_length") is None:
            length = self.get_field("message_length").i2m(self, len(pkt) + len(pay))
            pkt = pkt[: frames.LENGTH_AT] + length + pkt[frames.LENGTH_AT + len(length) :]
        return pkt + pay

    def guess_payload_class(self, payload: bytes) -> type[Packet]:
        if self.layout in frames.WRAPPERS:
            whole = frames.layout_of(_NO_PREFIX + self.original, EXCHANGE).layout
            if whole.inner and whole.size == PREFIX_SIZE + len(self.original):
                return NNF.messages[whole.inner]
        return Unread


class NNF(_Envelope):
    """A frame of NSE's NNF. `length` and `checksum` are worked out when they are left as None."""

    name = "NNF"
    protocol = nnf.NNF
    fields_desc = [_LENGTH, _SEQUENCE, _CHECKSUM]  # noqa: RUF012
    messages: ClassVar = {
        layer.layout: layer for layer in layers_for(_NnfMessage, nnf.NNF, nnf.NNF.all_layouts())
    }

    @classmethod
    def measure(cls, data: bytes, state: State, *, final: bool) -> int | None:
        extent = measure(data, final=final)
        if extent and extent.evidence in ("digest", "header"):
            return extent.size
        # The data may start inside a frame. The next one that its MD5 confirms tells where that ends.
        if start := find_frame(data):
            return start
        if extent and extent.evidence == "length":
            return extent.size
        return len(data) if final or len(data) > 2 * LONGEST_FRAME else None

    @classmethod
    def read(cls, data: bytes, state: State) -> Self:
        # Read as a prefix, the middle of a sign-on would show its password as a checksum.
        if not _starts_with_a_prefix(data):
            return cls.bare(Unread(data))
        frame = cls()
        frame.do_dissect_payload(frame.do_dissect(data))
        return frame

    def guess_payload_class(self, payload: bytes) -> type[Packet]:
        layout = frames.layout_of(_NO_PREFIX + payload, EXCHANGE).layout
        outer = nnf.NNF.by_code.get(layout.code)
        if outer in frames.WRAPPERS and outer.size <= PREFIX_SIZE + len(payload):
            return self.messages[outer]
        return self.messages.get(layout, Unread) if layout.size == PREFIX_SIZE + len(payload) else Unread

    def wrap(self, message: bytes) -> bytes:
        for name, value in (("length", PREFIX_SIZE + len(message)), ("checksum", frames.md5(message))):
            if self.getfieldval(name) is None:
                self.setfieldval(name, value)
        return self.self_build() + message

    def mysummary(self) -> Any:
        return with_layers_below(self, f"NNF #{self.sequence}" if isinstance(self.sequence, int) else "NNF")


def _starts_with_a_prefix(data: bytes) -> bool:
    if len(data) < PREFIX_SIZE:
        return False
    extent = measure(data, final=True)
    if extent and extent.evidence in ("digest", "header"):
        return extent.prefix > 0
    return frames.short_at(data, 0) == len(data) or header_at(data, PREFIX_SIZE) is not None
