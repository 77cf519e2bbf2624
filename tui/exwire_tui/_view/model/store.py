"""Every message and event of a run: a few numbers each in memory, and the bytes in a spool.

One thread adds while others read. Nothing is ever removed, and a row is complete before any list
names it, so readers need no lock.
"""

import marshal
import struct
from array import array
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields
from functools import lru_cache
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Closed, Ended, Event, Session
from exwire._analysis.verdict import describe_close
from exwire._description.layout import Layout, Side
from exwire._description.rules import RULES
from exwire._snapshots import session_record
from exwire._wording import sentence
from exwire_tui._view.model.rows import Rows
from exwire_tui._view.model.sessions import ALL, Place, SessionIndex, culprit
from exwire_tui._view.model.spool import Spool

Happening: TypeAlias = Literal["opened", "closed", "reset", "finding"]
#: What many messages share: class, layout, sender, trusted, suspect, continues and refused.
_Shape: TypeAlias = tuple[type[Message], Layout, Side, int | None, bool, bool, bool]

_NONE = -1
_CACHED_ENTRIES = 8
#: Before a row's findings in the spool: how many, and their size.
_FINDINGS_HEAD = struct.Struct("II")
_FINDING_FIELDS = [each.name for each in fields(Finding) if each.name not in ("rule", "session", "message")]
_finding_values = attrgetter("rule.name", *_FINDING_FIELDS)
_shape_of = attrgetter("__class__", "layout", "sender", "trusted", "suspect", "continues", "refused")


class Entry(NamedTuple):
    """A row in full: a message, or else something that happened between messages."""

    row: int
    session: SessionIndex | None
    frame: int
    time: int
    findings: Sequence[Finding]
    message: Message | None = None
    happening: Happening | None = None
    text: str = ""


class Store:
    def __init__(self) -> None:
        self.all = Rows()
        self.sessions: dict[int, SessionIndex] = {}
        self.session_ids: list[int] = []
        self.worst: SessionIndex | None = None
        #: The listed findings by rule, and those of no session.
        self.by_rule: dict[str, list[Place]] = {}
        self.on_capture: list[Place] = []
        #: Rows that gained a finding after they were added.
        self.revised = array("I")
        self.messages = self.errors = self.warnings = 0
        #: The longest text in each column of the table of sessions.
        self.widths: Counter[str] = Counter()
        self.has_binary = False
        #: Goes up with every change.
        self.version = 0
        self.session_of, self.frames, self.times = array("I"), array("Q"), array("q")
        #: Nanoseconds from the start. Unlike `times` it never runs backwards, so it can be bisected.
        self.clock = array("q")
        self._elapsed = self._latest = 0
        self._input = ""
        self._spool = Spool()
        self._shapes: list[_Shape | Happening] = []
        self._shape_numbers: dict[_Shape | Happening, int] = {}
        self._shape, self._number, self._latency = array("I"), array("I"), array("q")
        self._offset, self._size, self._findings_at = array("Q"), array("I"), array("q")
        self._request, self._reply = array("i"), array("i")
        self._cached_entry = lru_cache(_CACHED_ENTRIES)(self._entry)

    def __len__(self) -> int:
        return len(self.all)

    def close(self) -> None:
        self._spool.close()

    def add(self, events: Iterable[Event], input_name: str) -> None:
        if input_name != self._input:
            self._input, self._latest = input_name, 0
        touched: dict[Session | None, SessionIndex | None] = {None: None}
        for event in events:
            if (session := event.session) not in touched and session:
                touched[session] = self.sessions.get(session.id) or self._open(session)
            index = touched[session]
            if isinstance(event, Finding):
                self._add_finding(event, index)
            elif index is None:
                continue
            elif isinstance(event, Message):
                self._add_message(event, index)
            elif isinstance(event, Closed):
                text = sentence(describe_close(event, event.after)).encode()
                self._append(index, "reset" if event.reset else "closed", text, event.frame, event.time)
            elif isinstance(event, Ended):
                index.ended = True
        for index in filter(None, touched.values()):
            self._take_stock(index)
        self.version += 1
        self._spool.flush()

    def message(self, row: int) -> Message | None:
        """Without its request, which `entry` adds."""
        shape = self._shapes[self._shape[row]]
        if isinstance(shape, str):
            return None
        session = self.sessions[self.session_of[row]].session
        data = self._spool.read(self._offset[row], self._size[row])
        message = shape[0].restored(
            session, self._number[row], shape[2], shape[1], data, self.frames[row], self.times[row]
        )
        message.trusted, message.suspect, message.continues, message.refused = shape[3:]
        if self._latency[row] != _NONE:
            message.latency = self._latency[row]
        if self._findings_at[row] != _NONE:
            message.findings = self._findings(row, session, message)
        return message

    def entry(self, row: int) -> Entry:
        index = self.sessions.get(self.session_of[row])
        return self._cached_entry(
            row, self._findings_at[row], frozenset(index.session.passwords if index else ())
        )

    def finding(self, place: Place) -> Finding:
        return self.entry(place.row).findings[place.finding or 0]

    def layout_of(self, row: int) -> Layout | None:
        shape = self._shapes[self._shape[row]]
        return None if isinstance(shape, str) else shape[1]

    def is_refusal(self, row: int) -> bool:
        shape = self._shapes[self._shape[row]]
        return not isinstance(shape, str) and shape[-1]

    def request_of(self, row: int) -> int | None:
        return None if self._request[row] == _NONE else self._request[row]

    def reply_to(self, row: int) -> int | None:
        return None if self._reply[row] == _NONE else self._reply[row]

    def _entry(self, row: int, *what_could_change_it: object) -> Entry:
        index = self.sessions.get(self.session_of[row])
        common = row, index, self.frames[row], self.times[row]
        if message := self.message(row):
            if (request := self.request_of(row)) is not None:
                message.request = self.message(request)
            return Entry(*common, message.findings, message)
        shape, text = self._shapes[self._shape[row]], self._spool.read(self._offset[row], self._size[row])
        findings = self._findings(row, index.session if index else None, None)
        return Entry(*common, findings, None, shape if isinstance(shape, str) else None, text.decode())

    def _open(self, session: Session) -> SessionIndex:
        index = self.sessions[session.id] = SessionIndex(session, self._input)
        insort(self.session_ids, session.id)
        self.errors += index.record.errors
        self.warnings += index.record.warnings
        self.has_binary |= session.protocol.binary
        if session.client and session.exchange:
            self._append(index, "opened", f"Session from {session.client} to {session.exchange}.".encode())
        return index

    def _add_message(self, message: Message, index: SessionIndex) -> None:
        request = self._row_of(message.request) if message.request else None
        row = self._append(
            index, _shape_of(message), message.data, message.frame, message.time, message.findings,
            message.number, message.latency, request,
        )  # fmt: skip
        index.message_rows.append(row)
        self.messages += 1
        if request is not None and self._reply[request] == _NONE:
            self._reply[request] = row

    def _add_finding(self, finding: Finding, index: SessionIndex | None) -> None:
        message = finding.message
        if index and message and (row := self._row_of(message)) is not None:
            place = Place(row, message.findings.index(finding))
            if self._findings_head(row)[0] < len(message.findings):
                self._findings_at[row] = self._spool_findings(message.findings)
                self.all.add(row, message.findings)
                index.rows.add(row, message.findings)
                self.revised.append(row)
        else:
            place = Place(self._append(index, "finding", b"", finding.frame or 0, 0, (finding,)), 0)
        (index.listed if index else self.on_capture).append(place)
        self.by_rule.setdefault(finding.rule.name, []).append(place)
        if index is None:
            self.errors += finding.rule.severity == "error"
            self.warnings += finding.rule.severity == "warning"

    def _append(
        self,
        index: SessionIndex | None,
        shape: _Shape | Happening,
        data: bytes,
        frame: int = 0,
        time: int = 0,
        findings: Sequence[Finding] = (),
        number: int = 0,
        latency: int | None = None,
        request: int | None = None,
    ) -> int:
        row = len(self._shape)
        if (shape_number := self._shape_numbers.get(shape)) is None:
            shape_number = self._shape_numbers[shape] = len(self._shapes)
            self._shapes.append(shape)
        if time > self._latest:
            self._elapsed += time - (self._latest or time)
            self._latest = time
        self.clock.append(self._elapsed)
        self.times.append(time)
        self.frames.append(frame)
        self.session_of.append(index.record.id if index else ALL)
        self._shape.append(shape_number)
        self._number.append(number)
        self._latency.append(_NONE if latency is None else latency)
        self._request.append(_NONE if request is None else request)
        self._reply.append(_NONE)
        self._offset.append(self._spool.append(data))
        self._size.append(len(data))
        self._findings_at.append(self._spool_findings(findings) if findings else _NONE)
        if index is not None:
            index.rows.add(row, findings)
        self.all.add(row, findings)
        return row

    def _row_of(self, message: Message) -> int | None:
        index = self.sessions.get(message.session.id)
        rows, number = index.message_rows if index else (), message.number
        if number <= len(rows) and self._number[rows[number - 1]] == number:
            return rows[number - 1]
        at = bisect_left(rows, number, key=self._number.__getitem__)
        return rows[at] if at < len(rows) and self._number[rows[at]] == number else None

    def _take_stock(self, index: SessionIndex) -> None:
        before, record = index.record, session_record(index.session, self._input)
        self.errors += record.errors - before.errors
        self.warnings += record.warnings - before.warnings
        index.record = record
        message, finding = culprit(index.session)
        if message and (row := self._row_of(message)) is not None:
            index.cause = Place(row, message.findings.index(finding) if finding else None)
        if self.worst is None or index.badness > self.worst.badness:
            self.worst = index
        for column in ("id", "protocol", "client", "exchange", "user"):
            self.widths[column] = max(self.widths[column], len(str(getattr(record, column) or "")))

    def _spool_findings(self, findings: Sequence[Finding]) -> int:
        packed = marshal.dumps([_finding_values(finding) for finding in findings])
        return self._spool.append(_FINDINGS_HEAD.pack(len(findings), len(packed)) + packed)

    def _findings_head(self, row: int) -> tuple[int, ...]:
        offset = self._findings_at[row]
        return (
            (0, 0)
            if offset == _NONE
            else _FINDINGS_HEAD.unpack(self._spool.read(offset, _FINDINGS_HEAD.size))
        )

    def _findings(self, row: int, session: Session | None, message: Message | None) -> tuple[Finding, ...]:
        findings, start, size = [], self._findings_at[row] + _FINDINGS_HEAD.size, self._findings_head(row)[1]
        for rule, *values in marshal.loads(self._spool.read(start, size)) if size else ():
            finding = Finding(RULES[rule], "", None, session, message)
            for name, value in zip(_FINDING_FIELDS, values, strict=True):
                setattr(finding, name, value)
            findings.append(finding)
        return tuple(findings)
