"""A layer for each message of a protocol's description."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, ClassVar

from scapy.packet import Packet

from exwire._analysis.field_faults import report_field_faults
from exwire._analysis.masking import HIDDEN
from exwire._analysis.message import Message
from exwire._analysis.plan import plans_for
from exwire._analysis.session import Context, Session
from exwire._description.codecs import Value
from exwire._description.fields import Field
from exwire._description.layout import CLIENT, Layout
from exwire._description.protocol import Protocol
from exwire._options import make_options
from exwire._wording import lowered
from exwire.scapy._fields import RowField, _Layer, scapy_field
from exwire.scapy._showing import revealed, with_layers_below
from exwire.scapy._unread import Unread

_OPTIONS = make_options()


@lru_cache(maxsize=16)
def lone_message(protocol: Protocol, layout: Layout, data: bytes) -> Message:
    """As the analysis would hold it, so that masking and pairing follow the same rules here."""
    session = Session(Context(_OPTIONS, emits_messages=False), protocol, None, None)
    message = Message(session, layout.sender or CLIENT, layout, data, 0, 0)
    if layout.secrets:
        # A fault can show that a password has slipped into the field beside it.
        report_field_faults(message, plans_for(protocol, _OPTIONS.settings)[layout].checker)
    return message


class _MessageLayer(_Layer):
    protocol: ClassVar[Protocol]
    layout: ClassVar[Layout]
    #: Bytes at the start of the layout that belong to the framing.
    prefix_size: ClassVar[int] = 0
    #: The fields that are worked out when they are left as None.
    derived: ClassVar[tuple[str, ...]] = ("code",)
    #: Another accepted width of a message is a subclass of the usual one.
    match_subclass = True

    @classmethod
    def holds(cls, row: Field) -> bool:
        return row.offset >= cls.prefix_size

    def implied(self, name: str) -> Value | bytes:
        """The value of a derived field."""
        return self.layout.code if name == "code" else None

    def getfieldval(self, attr: str) -> Any:
        value = super().getfieldval(attr)
        return self.implied(attr) if value is None and attr in self.derived else value

    def getfield_and_val(self, attr: str) -> tuple[Any, Any]:
        return super().getfield_and_val(attr)[0], self.getfieldval(attr)

    def default_payload_class(self, payload: bytes) -> type[Packet]:
        return Unread

    def as_message(self) -> Message:
        data = bytearray(self.layout.size)
        for field in self.fields_desc:
            if isinstance(field, RowField):
                data[field.row.span] = field.settled(self.getfieldval(field.name))
        return lone_message(self.protocol, self.layout, bytes(data))

    def mask_of(self, field: RowField) -> str | None:
        private = field.row.privacy in ("secret", "sensitive")
        if revealed() or not (private or self.layout.secrets):
            return None
        if private and not field.holds_one(self.getfieldval(field.name)):
            return HIDDEN
        cell = self.as_message().cell(field.row)
        return str(cell.value) if cell.masked else None

    def meaning_of(self, field: RowField, value: Value) -> str | None:
        if field.name == self.protocol.status_field and value and isinstance(value, int):
            error = self.protocol.error_codes.get(value)
            return lowered(error.meaning) if error else None
        return super().meaning_of(field, value)

    def mysummary(self) -> Any:
        user = self.protocol.user_field if self.layout.role == "logon" else ""
        names = dict.fromkeys((user, *self.protocol.summary))
        fields = (self.fieldtype[name] for name in names if name in self.fieldtype and getattr(self, name))
        values = [f"{field.name}={field.i2repr(self, self.getfieldval(field.name))}" for field in fields]
        code = self.code if "code" in self.fieldtype else self.layout.code
        return with_layers_below(self, " ".join([f"{self.layout.name} ({code})", *values]))


def layers_for(
    base: type[_MessageLayer], protocol: Protocol, layouts: Iterable[Layout]
) -> Iterator[type[_MessageLayer]]:
    """A layer for each layout. The first layout of a code is its usual one."""
    usual: dict[int | None, type[_MessageLayer]] = {}
    for layout in layouts:
        parent = usual.get(layout.code)
        rows = [row for row in layout.fields if base.holds(row)]
        name = f"{parent.__name__}_{layout.size - base.prefix_size}" if parent else _name(protocol, layout)
        attributes = {
            # Where pickle looks for it.
            "__module__": __package__,
            "__doc__": f"{layout.name}. {protocol.document}: {layout.section}.",
            "name": f"{protocol.prefix.upper()} {lowered(layout.name)}",
            "protocol": protocol,
            "layout": layout,
            "fields_desc": [scapy_field(row, derived=row.name in base.derived) for row in rows],
        }
        layer: type[_MessageLayer] = type(base)(name, (parent or base,), attributes)  # type: ignore[misc]
        usual.setdefault(layout.code, layer)
        yield layer


def _name(protocol: Protocol, layout: Layout) -> str:
    words = re.findall("[A-Za-z0-9]+", layout.name)
    return protocol.prefix.upper() + "".join(word[0].upper() + word[1:] for word in words)
