"""Gather one FTP data connection, and check it if it holds one of the exchanges' files."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from exwire import _limits
from exwire._analysis.finding import Finding
from exwire._analysis.session import Session
from exwire._capture.connection import Connection, Half
from exwire._capture.flows import Endpoint, endpoints
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES
from exwire._wording import counted

if TYPE_CHECKING:
    from exwire._files.content import Content
    from exwire._files.identify import Identity

#: After this much, a transfer that is of no known format is dropped.
_TRIAL_BYTES = 1 << 16
#: Charged for each gap, so that those are bounded too.
_OVERHEAD = 256


@dataclass
class Host:
    """What the transfers of one capture share."""

    open_session: Callable[[Protocol, Endpoint, Endpoint, int], Session]
    #: The connections that held nothing of an exchange's.
    others: Counter[str]
    #: The bytes that they hold together.
    held: int = 0


class Transfer:
    """It is judged when its connection has ended and the server has said how it went."""

    def __init__(self, host: Host) -> None:
        self._host = host
        #: None until a control connection has announced it.
        self._passive: bool | None = None
        #: What its connection is counted as, while that is not a session.
        self._counted_as = ""
        self._name: str | None = ""
        self._user: str | None = None
        self._from_start = True
        self._to_listener: Half | None = None
        self._source: Half | None = None
        #: Unbroken stretches of the file.
        self._parts = [io.BytesIO()]
        self._size = self._held = self._lost = self._frame = self._time = 0
        self._loss: Finding | None = None
        self._closed = self._ended = self._concluded = self._aborted = self._dropped = False
        #: Whether a limit has kept the rest from being held.
        self._full = False
        #: The limit that the whole is past, in words that follow "The file".
        self._too_large = ""

    def attach(self, connection: Connection, to_listener: Half) -> None:
        self._to_listener = to_listener
        self._count_as("unrecognised" if self._passive is None else "FTP data")
        connection.observer = self
        for half in connection.halves:
            half.reader = _Reader(self, half)

    def announced(self, *, passive: bool) -> None:
        self._passive = passive
        if self._to_listener:
            self._count_as("FTP data")

    def drop(self) -> None:
        self._host.held -= self._held
        self._dropped, self._parts, self._held = True, [], 0

    def named(self, name: str | None, user: str | None, *, from_start: bool) -> None:
        """None names a listing."""
        self._name, self._user, self._from_start = name, user, from_start

    def concluded(self, succeeded: bool | None) -> None:
        self._concluded, self._aborted = True, succeeded is False
        self._settle()

    def add(self, half: Half, chunk: bytes, frame: int, time: int) -> None:
        self._source = self._source or half
        if half is not self._source or self._dropped:
            return
        self._frame, self._time = max(self._frame, frame), max(self._time, time)
        self._size += len(chunk)
        if self._has_room_for(len(chunk)):
            self._parts[-1].write(chunk)
        if self._size - len(chunk) < _TRIAL_BYTES <= self._size and not self._is_promising():
            self.drop()
            half.connection.ignore()

    def lose(self, half: Half, size: int, frame: int, *, cut: bool) -> None:
        self._source = self._source or half
        if half is self._source and not self._dropped:
            if self._has_room_for(_OVERHEAD):
                self._parts.append(io.BytesIO())
            self._lost += size
            rule = RULES["capture.snaplen" if cut else "capture.gap"]
            self._loss = self._loss or Finding(rule, "", "capture", frame=frame)

    def close(self, half: Half, *, reset: bool) -> None:
        self._closed |= half is self._source and not reset

    def tick(self, time: int) -> None:
        pass

    def finish(self, time: int) -> None:
        self._ended = True
        self._settle()

    def _has_room_for(self, size: int) -> bool:
        """Its start is always held, so that a file is known and its refusal can be reported."""
        crowded = self._host.held + size > _limits.CONTENT_BYTES and self._held >= _TRIAL_BYTES
        self._full |= crowded or self._held + size > _limits.CONTENT_BYTES
        if not self._full:
            self._held += size
            self._host.held += size
        return not self._full

    def _count_as(self, kind: str) -> None:
        self._host.others.subtract(filter(None, [self._counted_as]))
        self._host.others.update(filter(None, [kind]))
        self._counted_as = kind

    def _is_promising(self) -> bool:
        from exwire._files.workbook import could_be_workbook

        head = self._parts[0].getvalue()
        if could_be_workbook(head):
            return self._name is not None and (
                not self._name or self._name.lower().endswith((".xls", ".xlsx"))
            )
        return self._identified(whole=False) is not None

    def _settle(self) -> None:
        if not (self._ended and self._concluded and self._to_listener) or self._dropped:
            return
        # Without the handshake, the first bytes that were captured need not be the first sent.
        self._from_start &= not (self._source and self._source.late)
        whole = self._closed and self._from_start and not self._aborted and not self._lost
        checked = sum(part.tell() for part in self._parts)
        found = self._identified(whole=whole and not self._full)
        self.drop()
        if found is None:
            return
        from exwire._files.checking import FileCheck

        identity, content = found
        self._count_as("")
        from_client = self._to_listener if self._passive else self._to_listener.peer
        ends = endpoints(from_client.key)
        session = self._host.open_session(identity.protocol, *ends, from_client.connection.first_frame)
        session.user = self._user
        self._report_what_is_missing(session, checked)
        sender: Side = CLIENT if self._source is from_client else EXCHANGE
        for _ in FileCheck(session, identity, sender, self._frame, self._time).run(content):
            pass
        session.end()

    def _identified(self, *, whole: bool) -> tuple[Identity, Content] | None:
        if self._name is None or not (self._size or self._lost):
            return None
        from exwire._files.content import Content, content_of, lines_of
        from exwire._files.identify import identify
        from exwire._files.text import TooLargeError

        parts = [part.getvalue() for part in self._parts]
        try:
            if whole:
                content = content_of(parts)
            else:
                ended = self._closed and not self._aborted and not self._full
                content = Content(
                    lines_of(parts if self._from_start else [b"", *parts], ended=ended), complete=False
                )
        except TooLargeError as error:
            self._too_large, content = str(error), Content([b""], workbook=True, complete=False)
        head = next(filter(None, content.parts), b"") if content else b""
        identity = content and identify(self._name, head, workbook=content.workbook)
        return (identity, content) if identity and content else None

    def _report_what_is_missing(self, session: Session, checked: int) -> None:
        if self._loss:
            self._loss.text = f"The capture lacks {counted(self._lost, 'byte')} of the file."
            session.report(self._loss)
        if self._full or self._too_large:
            text = f"Only the first {counted(checked, 'byte')} of the file were checked."
            if self._too_large:
                text = f"The file {self._too_large}, so it was not checked."
            session.report(Finding(RULES["message.unreadable"], text, None, frame=self._frame))
        elif self._aborted or not self._closed or not self._from_start:
            what = (
                f"breaks off after {counted(self._size, 'byte')}"
                if self._from_start
                else "lacks the file's start"
            )
            finding = Finding(
                RULES["capture.incomplete"], f"The transfer {what}.", "capture", frame=self._frame
            )
            finding.advice = "Check the whole file with `exwire check FILE`."
            session.report(finding)


class _Reader:
    def __init__(self, transfer: Transfer, half: Half) -> None:
        self._transfer, self._half = transfer, half

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        self._transfer.add(self._half, chunk, frame, time)

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        self._transfer.lose(self._half, size, frame, cut=cut)

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        self._transfer.close(self._half, reset=reset)
