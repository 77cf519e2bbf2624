"""Codecs for big-endian binary structures."""

import datetime as dt
import math
import struct
from collections.abc import Callable
from decimal import Decimal
from typing import ClassVar

from exwire._description.codecs import (
    INDIA,
    Codec,
    Pattern,
    Value,
    as_text,
    fitted,
    plain,
    scaled_down,
)

EPOCH_1980 = dt.datetime(1980, 1, 1, tzinfo=INDIA)
_DOUBLE = struct.Struct(">d")
_SANE_DOUBLES = (1e-9, 1e19)


def _number(value: Value) -> Decimal:
    return Decimal(plain(value) or 0)


class Chars(Codec):
    """Left-aligned text, padded with blanks. All NULs also count as empty."""

    value_type = "text"
    textual: ClassVar[bool] = True
    empty_word: ClassVar[str] = "empty"

    def decode(self, raw: bytes) -> str:
        return as_text(raw.rstrip(b" \0"))

    def encode(self, value: Value, size: int) -> bytes:
        return fitted(b"" if value is None else str(value).encode(), size)

    def unpadded(self, raw: bytes) -> bytes:
        return raw.rstrip(b" ") if raw.strip(b"\0") else b""

    def empty(self, size: int) -> Pattern:
        return Pattern(f" {{{size}}}|\\x00{{{size}}}")

    def padded(self, body: str, size: int) -> Pattern:
        return Pattern(body, exact=False)


class Opaque(Codec):
    """Bytes with no structure, shown in hex."""

    value_type = "bytes"

    def decode(self, raw: bytes) -> str:
        return raw.hex()

    def encode(self, value: Value, size: int) -> bytes:
        return fitted(bytes.fromhex(str(value or "")), size, b"\0")


class Reserved(Opaque):
    """Bytes that carry nothing: NULs, or the blanks that pad all other character buffers."""

    empty_word: ClassVar[str] = "empty"

    def empty(self, size: int) -> Pattern:
        return Pattern(f"\\x00{{{size}}}|[ \\x00]{{{size}}}")


class Integer(Codec):
    """A whole number, or with `places` a decimal sent in its smallest unit."""

    def __init__(self, *, signed: bool = True, places: int = 0) -> None:
        self.signed = signed
        self.places = places
        self.value_type = "decimal" if places else "integer"

    def decode(self, raw: bytes) -> int | Decimal:
        number = int.from_bytes(raw, signed=self.signed)
        return scaled_down(number, self.places) if self.places else number

    def encode(self, value: Value, size: int) -> bytes:
        number = _number(value).scaleb(self.places)
        if number != int(number):
            raise ValueError(f"{value} has more than {self.places} decimal places")
        try:
            return int(number).to_bytes(size, signed=self.signed)
        except OverflowError:
            raise ValueError(f"{value} does not fit in {size} bytes") from None


class Double(Codec):
    """An IEEE double that holds an amount or, with `whole`, an identifier."""

    def __init__(self, *, whole: bool = False) -> None:
        self.whole = whole
        self.value_type = "integer" if whole else "decimal"

    @staticmethod
    def reader(offset: int) -> Callable[[bytes], tuple[float, ...]]:
        """Reads the double at an offset of a message, as a tuple of one."""
        return struct.Struct(f">{offset}xd").unpack_from

    def decode(self, raw: bytes) -> int | Decimal | str:
        (number,) = _DOUBLE.unpack(raw)
        low, high = _SANE_DOUBLES
        if not math.isfinite(number) or (number and not low <= abs(number) < high):
            return repr(number)
        if number.is_integer():
            return int(number) if self.whole else Decimal(int(number))
        return repr(number) if self.whole else Decimal(repr(number))

    def encode(self, value: Value, size: int) -> bytes:
        return _DOUBLE.pack(float(_number(value)))

    def empty(self, size: int) -> Pattern:
        return Pattern("[\\x00\\x80]\\x00{7}")


class Time1980(Codec):
    """Ticks since 1980 on the Indian clock. Zero means not set."""

    value_type = "datetime"

    def __init__(self, ticks_per_second: int = 1) -> None:
        self.ticks_per_second = ticks_per_second

    def decode(self, raw: bytes) -> dt.datetime | str | None:
        ticks = int.from_bytes(raw, signed=True)
        if not ticks:
            return None
        if not 0 < ticks < self.ticks_per_second << 32:
            return str(ticks)
        return EPOCH_1980 + dt.timedelta(microseconds=ticks * 1_000_000 // self.ticks_per_second)

    def encode(self, value: Value, size: int) -> bytes:
        if isinstance(value, dt.datetime):
            value = round((value - EPOCH_1980).total_seconds() * self.ticks_per_second)
        return Integer().encode(value, size)


class NumberSet(Codec):
    """A bit for each number from 1, highest bit first, shown as ``6,12,24``."""

    value_type = "text"

    @staticmethod
    def members(raw: bytes) -> list[int]:
        bits = format(int.from_bytes(raw), f"0{len(raw) * 8}b")
        return [number for number, bit in enumerate(bits, 1) if bit == "1"]

    def decode(self, raw: bytes) -> str:
        return ",".join(map(str, self.members(raw)))

    def encode(self, value: Value, size: int) -> bytes:
        numbers = {int(part) for part in str(value or "").split(",") if part}
        return sum(1 << (size * 8 - number) for number in numbers).to_bytes(size)
