"""A row of a message's table as a scapy field."""

from __future__ import annotations

import datetime as dt
import re
from decimal import Decimal
from types import GeneratorType
from typing import Any

from scapy import fields
from scapy.packet import Packet
from scapy.volatile import RandBin, RandString, VolatileValue

from exwire._description.codecs import INDIA, Value, fitted, plain
from exwire._description.fields import Field
from exwire._description.text_codecs import Column
from exwire._printable import printable

#: What scapy expands into several values, or takes as bytes of any width.
_SPECIAL = (list, tuple, range, GeneratorType, VolatileValue, fields.RawVal)
_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")


class Masked(str):
    """The true text, which echoes in the console and in `ls` as its mask."""

    mask = ""

    def __repr__(self) -> str:
        return repr(self.mask)


class _Layer(Packet):
    """The base of all our layers. scapy lists each class whose name has no underscore in front."""

    def mask_of(self, field: RowField) -> str | None:
        """What stands for the field's value, if that is hidden."""
        return None

    def meaning_of(self, field: RowField, value: Value) -> str | None:
        return field.row.label(value)

    def _command(self, json: bool = False) -> list[tuple[str, Any]]:
        """`command` and `json` would print passwords, and cannot write decimals and dates."""
        return [(name, self._literal(name, usual, json=json)) for name, usual in super()._command(json)]

    def _literal(self, name: str, usual: Any, *, json: bool) -> Any:
        field, held = self.fieldtype[name], self.getfieldval(name)
        if not isinstance(field, RowField):
            return usual
        if (mask := self.mask_of(field)) is not None:
            return mask if json else repr(mask)
        if not field.holds_one(held):
            return repr(held) if json and held is not None else usual
        if json:
            value = field.i2h(self, held)
            return value.hex() if isinstance(value, bytes) else plain(value)
        return repr(held if isinstance(held, str | int | bytes) else field.encoded(held))


class RowField(fields.Field[Any, Any]):
    """Holds the decoded value, or the bytes where encoding that value would not give them back."""

    __slots__ = ("row",)

    def __init__(self, row: Field, *, derived: bool = False) -> None:
        self.row = row
        super().__init__(row.name, None, f"{row.size}s")
        # To scapy a default of None means "worked out when built", and `fuzz` leaves it alone.
        if not derived:
            only_choice = str(*row.labels) if row.required and len(row.labels) == 1 else None
            empty = self.m2i(None, self.encoded(only_choice))
            self.default = ("" if row.codec.textual else 0) if self.i2h(None, empty) is None else empty

    def encoded(self, value: Value | bytes) -> bytes:
        codec, size = self.row.codec, self.row.size
        try:
            if isinstance(value, bytes):
                return fitted(value, size, codec.encode(None, size)[:1])
            return codec.encode(value, size)
        except ArithmeticError:
            raise ValueError(f"{self.name}: {value!r} is no {codec.value_type} value") from None
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None

    def decoded(self, raw: bytes) -> Value | bytes:
        return raw if self.row.codec.value_type == "bytes" else self.row.codec.decode(raw)

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        if isinstance(x, list):
            return [self.any2i(pkt, each) for each in x]
        return self.m2i(pkt, self.encoded(self._meant_by(x))) if self.holds_one(x) else x

    def _meant_by(self, given: object) -> Value | bytes:
        value_type = self.row.codec.value_type
        match given:
            case float():
                return Decimal(repr(given))
            case str() if value_type == "decimal" and _NUMBER.fullmatch(given):
                # As text, "5000" would go out unscaled, and mean half a rupee in an IML order.
                return Decimal(given)
            case str():
                return next((key for key, label in self.row.labels.items() if label == given), given)
            case dt.datetime():
                return given.astimezone(INDIA) if given.tzinfo else given.replace(tzinfo=INDIA)
            case bytes() | bytearray() | memoryview():
                return bytes(given)
            case int() | Decimal() | dt.date() | dt.time():
                return given
        raise ValueError(f"{self.name}: a {type(given).__name__} is no {value_type} value")

    def m2i(self, pkt: Packet | None, x: bytes) -> Any:
        value = self.decoded(x)
        try:
            return value if value is not None and self.encoded(value) == x else x
        except ValueError:
            return x

    def i2m(self, pkt: Packet | None, x: Any) -> bytes:
        return self.encoded(x)

    def getfield(self, pkt: Packet, s: bytes) -> tuple[bytes, Any]:
        if len(s) < self.row.size:
            raise ValueError(f"{pkt.name}: the bytes end inside {self.name}")
        return s[self.row.size :], self.m2i(pkt, s[: self.row.size])

    def i2h(self, pkt: Packet | None, x: Any) -> Any:
        if isinstance(x, list):
            return [self.i2h(pkt, each) for each in x]
        if not self.holds_one(x):
            return x
        value = self.decoded(self.encoded(x))
        if isinstance(value, str) and (mask := self.mask(pkt)) is not None:
            value = Masked(value)
            value.mask = mask
        return value

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        if (mask := self.mask(pkt)) is not None:
            return repr(mask)
        value = self.i2h(pkt, x)
        if not self.holds_one(value):
            return repr(value)
        if isinstance(value, bytes):
            return value.hex()
        shown = repr(value) if isinstance(value, str) else str(plain(value))
        label = pkt.meaning_of(self, value) if isinstance(pkt, _Layer) else None
        return f"{shown} ({printable(label)})" if label and label != value else shown

    @staticmethod
    def holds_one(x: Any) -> bool:
        return x is not None and not isinstance(x, _SPECIAL)

    def settled(self, x: Any) -> bytes:
        """The field's bytes, or those of an empty one while it holds no single value."""
        return self.encoded(x if self.holds_one(x) else None)

    def mask(self, pkt: Packet | None) -> str | None:
        return pkt.mask_of(self) if isinstance(pkt, _Layer) else None

    def randval(self) -> VolatileValue[Any]:
        # A newline in a column would end the line.
        return RandString(self.row.size) if isinstance(self.row.codec, Column) else RandBin(self.row.size)


def scapy_field(row: Field, *, derived: bool = False) -> fields.Field[Any, Any]:
    if row.bits:
        return fields.FlagsField(row.name, 0, row.size * 8, {bit.mask: bit.name for bit in row.bits})
    # scapy needs a name for each entry of a repeated group. Fillers have one already.
    numbered = row._replace(name=f"{row.name}_{row.repeat}") if row.repeat and not row.filler else row
    return RowField(numbered, derived=derived)
