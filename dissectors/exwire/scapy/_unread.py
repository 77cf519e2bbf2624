"""Bytes that fit no layout. They are not shown, since a password could be anywhere in them."""

from typing import Any

from scapy.fields import StrField
from scapy.packet import Packet

from exwire._wording import counted
from exwire.scapy._fields import _Layer
from exwire.scapy._showing import revealed, with_layers_below


class _Hidden(bytes):
    def __repr__(self) -> str:
        return super().__repr__() if revealed() else f"<{counted(len(self), 'byte')}, hidden>"

    def command(self, json: bool = False) -> str:
        return self.hex() if json and revealed() else repr(self)


class _HiddenField(StrField):
    def any2i(self, pkt: Packet | None, x: Any) -> bytes:
        return _Hidden(super().any2i(pkt, x))

    def m2i(self, pkt: Packet | None, x: bytes) -> bytes:
        return _Hidden(x)

    def i2repr(self, pkt: Packet | None, x: bytes) -> str:
        return repr(_Hidden(x))


class Unread(_Layer):
    """A message of an unknown code or the wrong size, or a part of one. `load` has the bytes."""

    name = "Unread"
    fields_desc = [_HiddenField("load", b"")]  # noqa: RUF012

    def mysummary(self) -> Any:
        return with_layers_below(self, f"{self.name}, {counted(len(self.load), 'byte')}")
