"""Statements about one message, as data.

A predicate names fields and holds no code of the protocol's, so that it can be run here, folded
into a regular expression, written out for Lua, and read aloud in a finding.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

from exwire._description.binary_codecs import Double
from exwire._description.codecs import Pattern
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._description.text_codecs import Column
from exwire._wording import joined

Test: TypeAlias = Callable[[bytes], object]

_SPELLED_OUT_VALUES = 8
#: Escapes and classes are matched too, so that a star inside one is left alone.
_OPEN_COUNT = re.compile(r"\\.|\[[^]]*]|[*+]|,}")


class Predicate(ABC):
    #: The fields that it reads. A finding points at the first.
    names: tuple[str, ...]
    #: The rule that breaking it falls under, unless the check names another.
    rule = "field.value"

    @abstractmethod
    def bind(self, layout: Layout) -> Test:
        """A function that says whether it holds for a whole message."""

    @abstractmethod
    def state(self, layout: Layout) -> str:
        """The words that follow "is" or "must be"."""

    def statement(self, layout: Layout) -> str:
        return f"{self.names[0]} is {self.state(layout)}"

    def __and__(self, other: Predicate) -> Predicate:
        return AllOf(self, other)

    def __or__(self, other: Predicate) -> Predicate:
        return AnyOf(self, other)

    def __invert__(self) -> Predicate:
        return Not(self)


class Spelled(Predicate):
    """Holds when one field's bytes match a pattern."""

    def __init__(self, name: str) -> None:
        self.names = (name,)

    @abstractmethod
    def pattern(self, field: Field) -> Pattern: ...

    def bind(self, layout: Layout) -> Test:
        field = layout[self.names[0]]
        source, exact = self.pattern(field)
        matches = re.compile((source if exact else f"(?:{source}) *+").encode("latin-1"), re.DOTALL).fullmatch
        start, end = field.offset, field.end
        return lambda data: matches(data, start, end)


class Empty(Spelled):
    """Blank text, or a binary zero."""

    rule = "field.unexpected"

    def pattern(self, field: Field) -> Pattern:
        return field.codec.empty(field.size)

    def state(self, layout: Layout) -> str:
        return layout[self.names[0]].codec.empty_word


class OneOf(Spelled):
    """One of the given values, or with none given, one of the field's labelled values."""

    def __init__(self, name: str, values: Sequence[str | int] = ()) -> None:
        super().__init__(name)
        self._values = values

    def values(self, field: Field) -> Sequence[str | int]:
        return self._values or list(field.labels)

    def pattern(self, field: Field) -> Pattern:
        return field.codec.spelling(self.values(field), field.size)

    def state(self, layout: Layout) -> str:
        field = layout[self.names[0]]
        values = self.values(field)
        if isinstance(values, range):
            return f"from {values[0]} to {values[-1]}"
        if len(values) > _SPELLED_OUT_VALUES:
            return f"one of {', '.join(map(str, values))}"
        labels = [field.label(value) for value in values]
        return joined(
            [
                f"{value} ({label})" if label and label.upper() != value else str(value)
                for value, label in zip(values, labels, strict=True)
            ],
            "or",
        )


class Shape(Spelled):
    """The unpadded text has one of the given forms.

    A form is a row of characters, classes and dots, each with an optional count. Groups and
    alternatives are left out because Lua's patterns have neither.
    """

    rule = "field.format"

    def __init__(self, name: str, description: str, *forms: str) -> None:
        super().__init__(name)
        self.description = description
        self.forms = forms

    def pattern(self, field: Field) -> Pattern:
        # Within a whole message, an open count would run far past the field and have to come back.
        bounds = {"*": f"{{0,{field.size}}}", "+": f"{{1,{field.size}}}", ",}": f",{field.size}}}"}
        forms = (_OPEN_COUNT.sub(lambda count: bounds.get(count[0], count[0]), form) for form in self.forms)
        return field.codec.padded("|".join(forms), field.size)

    def state(self, layout: Layout) -> str:
        return self.description


class Only(Spelled):
    """The field is empty, or has no byte outside the alphabet."""

    def __init__(self, name: str, description: str, alphabet: frozenset[int]) -> None:
        super().__init__(name)
        self.description = description
        self.alphabet = alphabet

    def pattern(self, field: Field) -> Pattern:
        return Pattern(f"{self.filled(field)}|{field.codec.empty(field.size).source}")

    def filled(self, field: Field) -> str:
        """The pattern for a field that is known not to be empty."""
        starts = sorted(byte for byte in self.alphabet if byte - 1 not in self.alphabet)
        ends = sorted(byte for byte in self.alphabet if byte + 1 not in self.alphabet)
        ranges = "".join(f"\\x{a:02x}-\\x{b:02x}" for a, b in zip(starts, ends, strict=True))
        return f"[{ranges}]{{{field.size}}}"

    def state(self, layout: Layout) -> str:
        return self.description


class WellFormed(Spelled):
    """A text column is blank, or spells a value of its type."""

    rule = "field.format"

    def pattern(self, field: Field) -> Pattern:
        spelled = field.codec.padded(self._column(field).syntax, field.size)
        return Pattern(f"{spelled.source}|{field.codec.empty(field.size).source}", exact=False)

    def state(self, layout: Layout) -> str:
        return self._column(layout[self.names[0]]).syntax_name

    @staticmethod
    def _column(field: Field) -> Column:
        if not isinstance(field.codec, Column):
            raise TypeError(f"{field.name} is not a text column")
        return field.codec


class Computed(Predicate):
    """Holds when one double's value does."""

    rule = "field.range"

    def __init__(self, name: str, description: str) -> None:
        self.names = (name,)
        self.description = description

    def reader(self, layout: Layout) -> Callable[[bytes], tuple[float, ...]]:
        return Double.reader(layout[self.names[0]].offset)

    def state(self, layout: Layout) -> str:
        return self.description


class Within(Computed):
    """At least `low` and less than `high`."""

    def __init__(self, name: str, description: str, low: float, high: float) -> None:
        super().__init__(name, description)
        self.low = low
        self.high = high

    def bind(self, layout: Layout) -> Test:
        read, low, high = self.reader(layout), self.low, self.high
        return lambda data: low <= read(data)[0] < high


class MultipleOf(Computed):
    def __init__(self, name: str, description: str, step: int) -> None:
        super().__init__(name, description)
        self.step = step

    def bind(self, layout: Layout) -> Test:
        read, step = self.reader(layout), float(self.step)
        return lambda data: read(data)[0] % step == 0


class Numeral(Computed):
    """A whole number whose decimal digits have a form, written as for `Shape`."""

    rule = "field.format"

    def __init__(self, name: str, description: str, form: str) -> None:
        super().__init__(name, description)
        self.form = form

    def bind(self, layout: Layout) -> Test:
        read, matches = self.reader(layout), re.compile(self.form).fullmatch
        return lambda data: (number := read(data)[0]).is_integer() and matches(str(int(number)))


class Repeats(Predicate):
    """The field holds what another begins with, padding aside."""

    rule = "field.conflict"

    def __init__(self, name: str, other: str) -> None:
        self.names = (name, other)

    def bind(self, layout: Layout) -> Test:
        field, other = (layout[name] for name in self.names)
        own, theirs = field.span, slice(other.offset, other.offset + field.size)
        unpadded = field.codec.unpadded
        return lambda data: data[own] == data[theirs] or unpadded(data[own]) == unpadded(data[theirs])

    def state(self, layout: Layout) -> str:
        field, other = (layout[name] for name in self.names)
        if field.size < other.size:
            return f"the first {field.size} characters of {other.name}"
        return f"the same as {other.name}"


class Not(Predicate):
    def __init__(self, inner: Predicate) -> None:
        self.inner = inner
        self.names = inner.names
        self.rule = "field.missing" if inner.rule == "field.unexpected" else inner.rule

    def bind(self, layout: Layout) -> Test:
        holds = self.inner.bind(layout)
        return lambda data: not holds(data)

    def state(self, layout: Layout) -> str:
        if isinstance(self.inner, Empty):
            return "filled in"
        if isinstance(self.inner, Repeats):
            return f"different from {self.names[1]}"
        return f"other than {self.inner.state(layout)}"


class _Combination(Predicate):
    word: str

    def __init__(self, *parts: Predicate) -> None:
        self.parts: tuple[Predicate, ...] = tuple(
            inner for part in parts for inner in (part.parts if isinstance(part, type(self)) else [part])
        )
        self.names = tuple(dict.fromkeys(name for part in parts for name in part.names))
        self.rule = parts[0].rule

    def state(self, layout: Layout) -> str:
        states = [
            part.state(layout) if part.names[0] == self.names[0] else f"{part.names[0]} {part.state(layout)}"
            for part in self.parts
        ]
        separator = f" {self.word} " if all(" " not in s for s in states) else f", {self.word} "
        return separator.join(states)

    def statement(self, layout: Layout) -> str:
        return joined([part.statement(layout) for part in self.parts], self.word)


class AllOf(_Combination):
    word = "and"

    def bind(self, layout: Layout) -> Test:
        return reduce(_both, (part.bind(layout) for part in self.parts))


class AnyOf(_Combination):
    word = "or"

    def bind(self, layout: Layout) -> Test:
        return reduce(_either, (part.bind(layout) for part in self.parts))


def _both(first: Test, second: Test) -> Test:
    return lambda data: first(data) and second(data)


def _either(first: Test, second: Test) -> Test:
    return lambda data: first(data) or second(data)
