"""The kinds of value in a form, and the checks that each implies."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache

from exwire._description.checks import Check, listed, optional, present, require
from exwire._description.codecs import INDIA, Value, ValueType, as_text
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._description.predicates import Predicate, Shape, Test, WellFormed
from exwire._description.text_codecs import MONTHS, Column, Digits, Number

_PARTS = {
    "DD": "(?P<day>[0-9]{2})",
    "MMM": f"(?P<month>(?i:{'|'.join(MONTHS)}))",
    "MM": "(?P<month>[0-9]{2})",
    "YYYY": "(?P<year>[12][0-9]{3})",
    "HH:MM:SS": "(?P<clock>[0-9]{2}:[0-9]{2}:[0-9]{2})",
}
_REMEMBERED = 16_384


class Calendar(Column):
    """A date, perhaps with a time, spelled exactly as its form says: ``DD MMM YYYY``."""

    def __init__(self, form: str) -> None:
        self.form = form
        self.value_type: ValueType = "datetime" if ":" in form else "date"
        self.syntax = re.sub("|".join(_PARTS), lambda part: _PARTS[part[0]], form)
        self.syntax_name = f"a real date{' and time' * (':' in form)}, as {form}"

    def _parse(self, text: str) -> Value:
        match = re.fullmatch(self.syntax, text)
        parts = match.groupdict() if match else {}
        month = parts["month"].upper()
        try:
            day = dt.date(
                int(parts["year"]),
                MONTHS.index(month) + 1 if month in MONTHS else int(month),
                int(parts["day"]),
            )
            clock = parts.get("clock")
            return dt.datetime.combine(day, dt.time.fromisoformat(clock), INDIA) if clock else day
        except ValueError:
            return text


class Whole(Digits):
    def __init__(self, digits: int) -> None:
        super().__init__()
        self.syntax = f"[0-9]{{1,{digits}}}"
        self.syntax_name = f"a whole number of at most {digits} digits"


class Fraction(Number):
    def __init__(self, digits: int, places: int) -> None:
        self.syntax = rf"0*[0-9]{{1,{digits - places}}}(?:\.[0-9]{{0,{places}}}0*)?|\.[0-9]{{1,{places}}}"
        self.syntax_name = (
            f"a number with at most {digits - places} digits before the point and {places} after"
        )


def whole(name: str, digits: int, about: str = "", *, required: bool = False) -> Field:
    return Field(name, digits, Whole(digits), about, required=required)


def fraction(name: str, digits: int, places: int, about: str = "") -> Field:
    """The point is not among the digits."""
    return Field(name, digits + 1, Fraction(digits, places), about)


def date(name: str, form: str, about: str = "", *, required: bool = False) -> Field:
    return Field(name, len(form), Calendar(form), about, required=required)


class Valued(Predicate):
    """A statement about decoded values. It holds if any of them is blank or malformed."""

    def __init__(self, description: str, *names: str) -> None:
        self.names = names
        self.description = description

    def accepts(self, *values: Value) -> bool:
        raise NotImplementedError

    def bind(self, layout: Layout) -> Test:
        fields = [layout[name] for name in self.names]

        # Most of these values come back in record after record.
        @lru_cache(maxsize=_REMEMBERED)
        def holds(*raws: bytes) -> bool:
            values = [field.codec.decode(raw) for field, raw in zip(fields, raws, strict=True)]
            return not all(map(self._is_judged, fields, values)) or self.accepts(*values)

        spans = [field.span for field in fields]
        return lambda data: holds(*[data[span] for span in spans])

    def state(self, layout: Layout) -> str:
        return self.description

    def _is_judged(self, field: Field, value: Value) -> bool:
        return value not in (None, "") and isinstance(value, str) == (field.codec.value_type == "text")


class RealDate(Valued):
    rule = "field.date"

    def accepts(self, *values: Value) -> bool:
        return not isinstance(values[0], str)

    def _is_judged(self, field: Field, value: Value) -> bool:
        return True


class Same(Valued):
    rule = "field.conflict"

    def __init__(self, name: str, other: str) -> None:
        super().__init__(f"the same as {other}", name, other)

    def accepts(self, *values: Value) -> bool:
        return len({str(value).upper().lstrip("0") for value in values}) == 1


class Sum(Predicate):
    """The first field is exactly the sum of the others."""

    rule = "field.conflict"

    def __init__(self, *names: str) -> None:
        self.names = names

    def bind(self, layout: Layout) -> Test:
        total, *parts = (layout[name].span for name in self.names)

        def holds(data: bytes) -> bool:
            try:
                return Decimal(as_text(data[total])) == sum([Decimal(as_text(data[part])) for part in parts])
            except ArithmeticError:
                return True

        return holds

    def state(self, layout: Layout) -> str:
        return " plus ".join(self.names[1:])


def holder_letter(name: str) -> Predicate:
    """The fourth letter of a PAN says what kind of person or body holds it."""
    letters = "ABCFGHJKLPT"
    shape = Shape(
        name,
        f"a PAN whose fourth letter is one of {letters}",
        f"[^ ]{{3}}[{letters}{letters.lower()}][^ ]{{6}}",
    )
    shape.rule = "field.doubtful"
    return shape


def implied(rows: Iterable[Field], predicts: Mapping[str, int] | None = None) -> Iterator[Check]:
    """What the rows themselves say: which are mandatory, their types, and their lists of values."""
    for row in rows:
        code = (predicts or {}).get(row.name)
        if row.required:
            yield require(present(row.name), predicts=code)
        if isinstance(row.codec, Calendar):
            yield require(RealDate(row.codec.syntax_name, row.name), predicts=code)
        elif row.labels:
            yield require(listed(row.name) if row.required else optional(listed(row.name)), predicts=code)
        elif isinstance(row.codec, Column) and row.codec.syntax != Column.syntax:
            yield require(WellFormed(row.name), predicts=code)
