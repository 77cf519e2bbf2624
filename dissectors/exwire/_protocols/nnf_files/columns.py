"""A master file's columns are the fields of the master message, spelled as text."""

from decimal import Decimal

from exwire._description.binary_codecs import Double, Integer, Time1980
from exwire._description.codecs import Codec, Value, ValueType, scaled_down
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._description.text_codecs import Column, Number

_LONGEST_DOUBLE = 32
_SET = "1YyTt"


class _Count(Column):
    """A SHORT or a LONG, in its smallest unit."""

    syntax = "-?[0-9]+"
    syntax_name = "a whole number"

    def __init__(self, places: int) -> None:
        self.places = places
        self.value_type: ValueType = "decimal" if places else "integer"

    def _parse(self, text: str) -> Value:
        return scaled_down(int(text), self.places) if self.places else int(text)


class _Amount(Number):
    syntax = rf"-?(?:{Number.syntax})(?:[Ee][-+]?[0-9]{{1,3}})?"

    def _parse(self, text: str) -> Value:
        return scaled_down(Decimal(text), 0)


class _Seconds(Column):
    value_type: ValueType = "datetime"
    syntax = "[0-9]+"
    syntax_name = "seconds since 1980"

    def _parse(self, text: str) -> Value:
        return Time1980().decode(int(text).to_bytes(len(text)))


class _Flag(Column):
    value_type: ValueType = "flag"
    syntax = f"[{_SET}0NnFf]"
    syntax_name = "1 or 0"

    def _parse(self, text: str) -> Value:
        return text in _SET


class _Marks(Column):
    """A character for each number from 1, shown as the message's bits are: ``6,12,24``."""

    syntax = "[YNyn01][YNyn01 ]*"
    syntax_name = "a row of Y and N"

    def decode(self, raw: bytes) -> Value:
        text = str(super().decode(raw))
        if text.strip("YNyn01 "):
            return text
        return ",".join(str(number) for number, mark in enumerate(text, 1) if mark in _SET)


SECONDS = _Seconds()


def columns(message: Layout, names: str) -> list[Field]:
    bits = {bit.name: bit for field in message.fields for bit in field.bits}
    return [
        Field(name, 1, _Flag(), bits[name].about) if name in bits else _as_text(message[name])
        for name in names.split()
    ]


def marks(field: Field, count: int) -> Field:
    return field._replace(size=count, codec=_Marks())


def _as_text(field: Field) -> Field:
    codec: Codec = Column()
    # The digits of the largest value, and a sign.
    size = len(str(256**field.size)) + 1
    if isinstance(field.codec, Integer):
        codec = _Count(field.codec.places)
    elif isinstance(field.codec, Time1980):
        codec = SECONDS
    elif isinstance(field.codec, Double):
        codec, size = _Amount(), _LONGEST_DOUBLE
    else:
        size = field.size
    return field._replace(size=size, codec=codec)
