"""One message as it was on the wire. Its fields are decoded only when asked for."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

from exwire._analysis import masking
from exwire._description.codecs import INDIA, Value, as_text, plain
from exwire._description.fields import Field
from exwire._description.layout import Layout, Side
from exwire._printable import quoted
from exwire._wording import lowered

if TYPE_CHECKING:
    from exwire._analysis.finding import Doubt, Finding
    from exwire._analysis.session import Session

_UNIX_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC).astimezone(INDIA)


def indian_time(nanoseconds: int) -> dt.datetime:
    return _UNIX_EPOCH + dt.timedelta(microseconds=nanoseconds // 1000)


class Cell(NamedTuple):
    """A decoded value. For a flag, `field` is the field that holds its bit."""

    name: str
    value: Value
    field: Field
    masked: bool = False


class Message:
    #: For a message that does not fit its layout, how many leading bytes can still be read.
    trusted: int | None = None
    #: Whether a password could be anywhere in it.
    suspect = False
    #: Whether it is a later record of a download's line.
    continues = False
    #: The request that it answers, or whose download it belongs to.
    request: Message | None = None
    #: Nanoseconds since the request, if this is the first reply to it.
    latency: int | None = None
    #: Whether it refuses a request.
    refused = False
    findings: tuple[Finding, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    def __init__(
        self, session: Session, sender: Side, layout: Layout, data: bytes, frame: int, time: int
    ) -> None:
        """Count a message into its session."""
        self.session = session
        self.number = session.messages = session.messages + 1
        self.sender = sender
        self.layout = layout
        self.data = data
        self.frame = frame
        self.time = time
        session.last_message = self
        if session.emits_messages:
            session.emit(self)

    @classmethod
    def restored(
        cls, session: Session, number: int, sender: Side, layout: Layout, data: bytes, frame: int, time: int
    ) -> Self:
        """A message that was stored by its parts, without counting it again."""
        message = cls.__new__(cls)
        message.session, message.number, message.sender = session, number, sender
        message.layout, message.data, message.frame, message.time = layout, data, frame, time
        return message

    @property
    def code(self) -> int | None:
        if self.layout.code is not None:
            return self.layout.code
        code = self.value("code")
        return code if isinstance(code, int) else None

    @property
    def title(self) -> str:
        """As a sentence names it: ``message 13 (order entry)``."""
        return f"message {self.number} ({lowered(self.layout.name)})"

    def distrust(self, trusted: int) -> None:
        """Mark a message that does not fit its layout."""
        self.trusted = trusted
        self.suspect = masking.could_hold_password(self)

    def can_read(self, field: Field) -> bool:
        return self.trusted is None or field.end <= self.trusted

    def raw(self, name: str) -> bytes | None:
        field = self.layout.by_name.get(name)
        return self.data[field.span] if field and self.can_read(field) else None

    def value(self, name: str) -> Value:
        """Unmasked: for judging, not for showing."""
        field = self.layout.by_name.get(name)
        return field.read(self.data) if field and self.can_read(field) else None

    def is_empty(self, name: str) -> bool:
        return self.value(name) in (None, "", 0)

    @cached_property
    def mask(self) -> bytes:
        """For each byte of `data`, whether it is hidden unless the user asks."""
        return masking.mask(self)

    def cell(self, field: Field, *, reveal: bool = False) -> Cell:
        if reveal or not any(self.mask[field.span]):
            return Cell(field.name, field.read(self.data), field)
        return Cell(field.name, masking.masked_text(self, field), field, masked=True)

    def cells(self, *, reveal: bool = False) -> Iterator[Cell]:
        """What can be read, less empty filler and the unused entries of a repeated group."""
        count = self.value(self.layout.repeat_count)
        for field in self.layout.fields:
            if not self.can_read(field):
                return
            if field.filler and not self.data[field.span].strip(b" \0"):
                continue
            if field.repeat and isinstance(count, int) and field.repeat > count:
                continue
            cell = self.cell(field, reveal=reveal)
            yield cell
            if isinstance(cell.value, int):
                for bit in field.bits:
                    yield Cell(bit.name, bool(cell.value & bit.mask), field)

    def shown(self, name: str) -> str:
        """A field's value as a finding words it: masked, quoted if text, with its label."""
        field = self.layout[name]
        raw = self.data[field.span]
        if field.codec.textual and not field.codec.unpadded(raw):
            return field.codec.empty_word
        cell = self.cell(field)
        if cell.masked:
            return quoted(str(cell.value).encode()) if str(cell.value).strip("*") else "(hidden)"
        if field.codec.textual:
            text = field.codec.unpadded(raw)
            # One NUL shows the fault as well as sixty do.
            shown = quoted(text.rstrip(b"\0") + b"\0" if text.endswith(b"\0") else text)
        else:
            shown = "0" if cell.value is None else str(plain(cell.value))
        label = field.label(cell.value)
        return f"{shown} ({label})" if label and label.upper() != as_text(raw).strip().upper() else shown
