"""How a field's bytes become a value and back.

A codec also says, as a regular expression, which bytes are empty and which spell a given value.
Predicates are built from those, so a value is spelled the same way to the decoder and the checker.
"""

import datetime as dt
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple, TypeAlias

Value: TypeAlias = str | int | Decimal | dt.datetime | dt.date | dt.time | None
ValueType: TypeAlias = Literal["text", "integer", "decimal", "flag", "datetime", "date", "clock", "bytes"]

INDIA = dt.timezone(dt.timedelta(hours=5, minutes=30), "IST")


class Pattern(NamedTuple):
    """A regular expression for a field. Unless it is `exact`, blanks may follow it to the field's end."""

    source: str
    exact: bool = True


def escaped(raw: bytes) -> str:
    return re.escape(raw.decode("latin-1"))


def as_text(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def plain(value: Value) -> str | int | None:
    """A value as JSON holds it: decimals and times as exact strings."""
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return value


def scaled_down(number: int | Decimal, places: int) -> Decimal:
    """The number with its point moved left, exactly, and no zeros trailing the point."""
    sign, digits, exponent = Decimal(number).as_tuple()
    text = format(Decimal((sign, digits, int(exponent) - places)), "f")
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)


class Codec(ABC):
    value_type: ValueType
    #: Whether the bytes are characters, so that a finding quotes them as sent.
    textual: ClassVar[bool] = False
    #: What a finding calls the empty value.
    empty_word: ClassVar[str] = "zero"

    @abstractmethod
    def decode(self, raw: bytes) -> Value:
        """The value, or the text as sent where it does not fit the type."""

    @abstractmethod
    def encode(self, value: Value, size: int) -> bytes:
        """The bytes for a value. None gives the empty field."""

    def unpadded(self, raw: bytes) -> bytes:
        return raw

    def empty(self, size: int) -> Pattern:
        return Pattern(f"\\x00{{{size}}}")

    def spelling(self, values: Sequence[str | int], size: int) -> Pattern:
        """Matches each way to send one of the values."""
        return Pattern("|".join(escaped(self.encode(value, size)) for value in values))

    def padded(self, body: str, size: int) -> Pattern:
        """Matches `body` with the padding that this kind of field allows."""
        raise TypeError(f"{type(self).__name__} fields hold no text")


def fitted(raw: bytes, size: int, padding: bytes = b" ") -> bytes:
    if len(raw) > size:
        raise ValueError(f"{len(raw)} bytes do not fit in {size}")
    return raw.ljust(size, padding)
