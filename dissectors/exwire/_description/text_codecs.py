"""Codecs for fixed-width text, where a value may stand anywhere among its blanks."""

import datetime as dt
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import ClassVar

from exwire._description.codecs import (
    INDIA,
    Codec,
    Pattern,
    Value,
    ValueType,
    as_text,
    fitted,
    plain,
    scaled_down,
)

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_CLOCK = "(?:[01]?[0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]"
_YEAR = "(?:[1-9][0-9])?[0-9]{2}"
_FOURTH = "0[48]|[2468][048]|[13579][26]"
_LEAP_YEAR = f"(?:[1-9][0-9])?(?:{_FOURTH})|(?:[2468][048]|[13579][26])?00"


class Column(Codec):
    """Free text. Listed values match in any case, and numbers with leading zeros."""

    value_type: ValueType = "text"
    textual: ClassVar[bool] = True
    empty_word: ClassVar[str] = "blank"
    #: The unpadded spellings of the type, and how a finding names them.
    syntax = ".*"
    syntax_name = "text"

    def decode(self, raw: bytes) -> Value:
        text = as_text(raw.strip(b" "))
        if self.value_type == "text":
            return text
        if re.fullmatch(self.syntax, text, re.ASCII):
            return self._parse(text)
        return text or None

    def encode(self, value: Value, size: int) -> bytes:
        text = "" if value is None else value if isinstance(value, str) else self._spell(value)
        return fitted(text.encode(), size)

    def unpadded(self, raw: bytes) -> bytes:
        return raw.strip(b" ")

    def empty(self, size: int) -> Pattern:
        return Pattern(f" {{{size}}}")

    def spelling(self, values: Sequence[str | int], size: int) -> Pattern:
        words = [str(value) for value in values]
        if size == 1:
            return Pattern(f"[{re.escape(''.join(words) + ''.join(words).lower())}]")
        return self.padded("|".join(self._spellings(word) for word in words), size)

    def padded(self, body: str, size: int) -> Pattern:
        return Pattern(f" {{0,{size - 1}}}(?:{body})", exact=False)

    def _spellings(self, word: str) -> str:
        return f"0*{word}" if word.isdigit() else f"(?i:{re.escape(word)})"

    def _parse(self, text: str) -> Value:
        return text

    def _spell(self, value: Value) -> str:
        return str(plain(value))


class Digits(Column):
    """A whole number, or with `places` a decimal sent without its point."""

    syntax = "[0-9]+"

    def __init__(self, places: int = 0) -> None:
        self.places = places
        self.value_type = "decimal" if places else "integer"
        self.syntax_name = f"digits alone, the value times {10**places}" if places else "digits"

    def _parse(self, text: str) -> Value:
        return scaled_down(int(text), self.places) if self.places else int(text)

    def _spell(self, value: Value) -> str:
        number = Decimal(str(value)).scaleb(self.places)
        if number != int(number):
            raise ValueError(f"{value} has more than {self.places} decimal places")
        return str(int(number))


class Number(Column):
    """A decimal as sent, with or without a point."""

    value_type: ValueType = "decimal"
    syntax = r"[0-9]+(?:\.[0-9]*)?|\.[0-9]+"
    syntax_name = "a number"

    def _spellings(self, word: str) -> str:
        return rf"0*{word}(?:\.0*)?" + (r"|\.0+" if word == "0" else "")

    def _parse(self, text: str) -> Value:
        return Decimal(text)


class Date(Column):
    """Day, month and year. The day and month may have one digit, and the year two."""

    value_type: ValueType = "date"

    def __init__(self, separator: str, *, named_months: bool = False) -> None:
        self.separator = separator
        self.named_months = named_months
        self.form = separator.join(["DD", "MMM" if named_months else "MM", "YYYY"])
        self.syntax_name = f"a real date, as {self.form}"
        every = range(1, 13)
        day_and_month = "|".join(
            f"(?:{days}){separator}{self._months(months)}"
            for days, months in (
                ("0?[1-9]|1[0-9]|2[0-8]", every),
                ("29|30", [month for month in every if month != 2]),
                ("31", (1, 3, 5, 7, 8, 10, 12)),
            )
        )
        leap_day = f"29{separator}{self._months([2])}{separator}(?:{_LEAP_YEAR})"
        self.syntax = f"(?:{day_and_month}){separator}{_YEAR}|{leap_day}"

    def _months(self, months: Sequence[int]) -> str:
        if self.named_months:
            return f"(?i:{'|'.join(MONTHS[month - 1] for month in months)})"
        return f"(?:{'|'.join(f'0?{m}' if m < 10 else str(m) for m in months)})"

    def _parse(self, text: str) -> dt.date:
        day, month, year = text.split(self.separator)
        number = MONTHS.index(month.upper()) + 1 if self.named_months else int(month)
        return dt.date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))

    def _spell(self, value: Value) -> str:
        if not isinstance(value, dt.date):
            return str(value)
        month = MONTHS[value.month - 1] if self.named_months else f"{value.month:02}"
        return self.separator.join([f"{value.day:02}", month, str(value.year)])


class Clock(Column):
    value_type: ValueType = "clock"
    syntax = _CLOCK
    syntax_name = "a real time of day, as HH:MM:SS"

    def _parse(self, text: str) -> dt.time:
        hour, minute, second = map(int, text.split(":"))
        return dt.time(hour, minute, second)

    def _spell(self, value: Value) -> str:
        return value.strftime("%H:%M:%S") if isinstance(value, dt.time | dt.datetime) else str(value)


class DateTime(Date):
    """A date, a blank and a time on the Indian clock."""

    value_type: ValueType = "datetime"

    def __init__(self, separator: str) -> None:
        super().__init__(separator)
        self.syntax = f"(?:{self.syntax}) {_CLOCK}"
        self.syntax_name = f"a real date and time, as {self.form} HH:MM:SS"

    def _parse(self, text: str) -> dt.datetime:
        day, clock = text.split(" ")
        return dt.datetime.combine(super()._parse(day), Clock()._parse(clock), INDIA)

    def _spell(self, value: Value) -> str:
        return f"{super()._spell(value)} {Clock()._spell(value)}"
