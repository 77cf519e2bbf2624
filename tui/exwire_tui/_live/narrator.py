"""Print sessions and findings as they happen."""

import time
from collections.abc import Iterable, Iterator
from typing import TextIO

from exwire._analysis.finding import Finding
from exwire._analysis.message import indian_time
from exwire._analysis.session import Ended, Event, Opened, Recent, Session
from exwire._analysis.verdict import verdict
from exwire_tui import _terminal
from exwire_tui._report.diagnostics import diagnostic_lines
from exwire_tui._report.results import diagnostic_of
from exwire_tui._terminal import OUTCOME_STYLES, QUIET, SEVERITY_STYLES, Line, wrapped

_INDENT = len("00:00:00 ")


class Narrator:
    def __init__(self, stream: TextIO, input_name: str) -> None:
        self._stream = stream
        self._input = input_name
        self._columns = _terminal.width()
        #: A problem is drawn in full once, and takes one line each time after that.
        self._drawn: Recent[None] = Recent()

    def tell(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Finding):
                self._write(self._finding(event))
            elif isinstance(event, Opened):
                self._write(self._opened(event.session))
            elif isinstance(event, Ended):
                self._write(self._ended(event.session))

    def remark(self, text: str, style: str = "") -> None:
        self._write(self._timed([], text, style))

    def _write(self, lines: Iterable[Line]) -> None:
        _terminal.write(lines, self._stream)
        self._stream.flush()

    def _timed(self, lead: Line, text: str, style: str = "") -> Iterator[Line]:
        clock = f"{indian_time(time.time_ns()):%H:%M:%S} "
        return wrapped([(clock, QUIET), *lead], text, self._columns, style, _INDENT)

    def _opened(self, session: Session) -> Iterator[Line]:
        ends = f", {session.client} to {session.exchange}" if session.client else ""
        return self._timed([(f"Session {session.id}", "bold")], f": {session.protocol.name}{ends}")

    def _ended(self, session: Session) -> Iterator[Line]:
        lead = [
            (f"Session {session.id}", "bold"),
            (": ", ""),
            (session.outcome, OUTCOME_STYLES[session.outcome]),
        ]
        return self._timed([*lead, (". ", "")], verdict(session))

    def _finding(self, finding: Finding) -> Iterator[Line]:
        diagnostic = diagnostic_of(finding, self._input)
        if diagnostic.problem in self._drawn:
            rule, record = finding.rule, diagnostic.finding
            place = f"session {record.session}" + (f", message {record.message}" if record.message else "")
            lead = [(f"{rule.severity}[{rule.name}]", SEVERITY_STYLES[rule.severity])]
            yield from self._timed(
                [*lead, (f" again, {place}: " if record.session else ": ", "")], record.text
            )
        else:
            yield from ([], *diagnostic_lines(diagnostic, self._columns), [])
        self._drawn.remember(diagnostic.problem, None)
