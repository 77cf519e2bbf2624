"""A message whose values are found by reading its text, and only when they are asked for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from exwire._analysis.masking import HIDDEN, SHOWN_AT_END
from exwire._analysis.message import Cell, Message
from exwire._description.codecs import Value, as_text
from exwire._description.fields import Field
from exwire._printable import quoted

_LONGEST_QUOTED = 80
_LONGEST_NUMBER = 100
#: A PAN, an account or telephone number, or an e-mail address, wherever it has strayed to.
_PERSONAL = re.compile(rb"[A-Za-z]{5}[0-9]{4}[A-Za-z]|[0-9]{10,}|[\w.+-]{1,64}@[\w.-]+")

Span = tuple[int, int]


class Item(NamedTuple):
    """A value, unquoted and unpadded, and where its spelling stands in the message's data."""

    field: Field
    text: str
    start: int = 0
    end: int = 0


def all_but_the_end(start: int, end: int) -> Span:
    return start, end - min(SHOWN_AT_END, (end - start) * 2 // 5)


class FormMessage(Message):
    def items(self) -> Iterator[Item]:
        """In the order of the text."""
        raise NotImplementedError

    def item(self, name: str) -> Item | None:
        return self._named.get(name)

    @cached_property
    def _named(self) -> dict[str, Item]:
        return {item.field.name: item for item in reversed(list(self.items()))}

    def text(self, name: str) -> str:
        """Unmasked: for judging, not for showing."""
        item = self.item(name)
        return item.text if item else ""

    def raw(self, name: str) -> bytes | None:
        item = self.item(name)
        return item.text.encode() if item else None

    def value(self, name: str) -> Value:
        item = self.item(name)
        return _decoded(item) if item else None

    def cell(self, field: Field, *, reveal: bool = False) -> Cell:
        return self._cell(self.item(field.name) or Item(field, ""), reveal=reveal)

    def cells(self, *, reveal: bool = False) -> Iterator[Cell]:
        for item in self.items():
            if item.text or not item.field.filler:
                yield self._cell(item, reveal=reveal)

    def shown(self, name: str) -> str:
        return self.quote(self.item(name) or Item(self.layout[name], ""))

    def quote(self, item: Item) -> str:
        """A value as a finding words it."""
        text = self._masked(item)
        if not text.strip("*"):
            return "(hidden)" if text else "blank"
        shown = quoted(text[:_LONGEST_QUOTED].encode()) + "..." * (len(text) > _LONGEST_QUOTED)
        label = item.field.label(text)
        return f"{shown} ({label})" if label and label.upper() != text.upper() else shown

    @cached_property
    def mask(self) -> bytes:
        return self.mask_between(0, len(self.data))

    def mask_between(self, start: int, end: int) -> bytes:
        """A part of `mask`, which for a large upload is far cheaper than the whole."""
        end = min(end, len(self.data))
        hidden = bytearray(max(end - start, 0))
        for first, last in (*self.private_spans(start, end), *self._echoed_passwords(start, end)):
            first, last = max(first, start), min(last, end)
            if first < last:
                hidden[first - start : last - start] = b"\1" * (last - first)
        return bytes(hidden)

    def private_spans(self, start: int, end: int) -> Iterator[Span]:
        """At least those that touch the given range."""
        for item in self.items():
            yield from self.private_part(item)

    @staticmethod
    def private_part(item: Item) -> Iterator[Span]:
        if item.field.privacy == "secret":
            yield item.start, item.end
        elif item.field.privacy == "sensitive":
            yield all_but_the_end(item.start, item.end)

    def stray_personal_data(self, start: int, end: int) -> Iterator[Span]:
        """For text that does not fit its form, where a value could be anywhere."""
        return (all_but_the_end(*match.span()) for match in _PERSONAL.finditer(self.data, start, end))

    def _echoed_passwords(self, start: int, end: int) -> Iterator[Span]:
        for password in self.session.passwords:
            size = len(password)
            found = self.data.find(password, max(start - size, 0), end + size)
            while found >= 0:
                yield found, found + size
                found = self.data.find(password, found + 1, end + size)

    def _cell(self, item: Item, *, reveal: bool) -> Cell:
        field = item.field._replace(offset=item.start, size=item.end - item.start)
        if not reveal and (masked := self._masked(item)) != item.text:
            return Cell(field.name, masked, field, masked=True)
        return Cell(field.name, _decoded(item), field)

    def _masked(self, item: Item) -> str:
        text = item.text
        if text and item.field.privacy == "secret":
            return HIDDEN
        for password in self.session.passwords:
            text = text.replace(as_text(password), HIDDEN)
        if item.field.privacy == "sensitive":
            hidden = all_but_the_end(0, len(text))[1]
            return "*" * hidden + text[hidden:]
        return text


def _decoded(item: Item) -> Value:
    # Python refuses to convert thousands of digits.
    if len(item.text) > _LONGEST_NUMBER and item.field.codec.value_type != "text":
        return item.text
    return item.field.codec.decode(item.text.encode())
