"""Gather a run's sessions and findings for a report.

A report starts with its sessions, so nothing can be printed until the input ends. What waits is
kept, already masked, in a temporary database that spills to disk as it grows.
"""

import pickle
import sqlite3
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import exwire
from exwire import _snapshots
from exwire._analysis.finding import Finding
from exwire._analysis.session import Ended, Event
from exwire._analysis.statistics import Statistics
from exwire._run import Run
from exwire._wording import counted, joined
from exwire_tui._exits import FAULTS, FINE, NO_EXCHANGE_TRAFFIC
from exwire_tui._report.excerpts import Excerpt, excerpt_of
from exwire_tui._report.timeline import Timeline


class Diagnostic(NamedTuple):
    """A finding with what is needed to draw it."""

    finding: exwire.Finding
    #: As a sentence names the message.
    title: str = ""
    excerpt: Excerpt | None = None
    #: What the predicted error code means.
    prediction: str = ""
    #: Equal for findings that are one problem repeated.
    problem: Hashable = None


def diagnostic_of(finding: Finding, input_name: str) -> Diagnostic:
    record, message = _snapshots.finding_record(finding, input_name), finding.message
    error = finding.session.protocol.error_codes.get(finding.predicts or 0) if finding.session else None
    if finding.session is None:
        detail: Hashable = finding.text
    elif message and finding.rule.name == "session.rejected":
        detail = (
            message.code,
            message.raw(finding.field or ""),
            message.raw(finding.session.protocol.reason_field),
        )
    else:
        detail = finding.expected if finding.rule.name.startswith(("field.", "session.master")) else None
    return Diagnostic(
        record,
        message.title if message else "",
        excerpt_of(finding),
        error.meaning if error else "",
        (record.rule, record.field, record.cause, record.blame, detail),
    )


class Results:
    def __init__(
        self, run: Run, *, strict: bool, statistics: bool, excerpts: bool, timeline: bool = False
    ) -> None:
        self.run = run
        self.strict = strict
        self.statistics = Statistics() if statistics else None
        self.timeline = Timeline() if timeline else None
        self.excerpts = excerpts
        self.outcomes: Counter[str] = Counter()
        self.messages = self.errors = self.warnings = 0
        #: The longest text in each column of the table of sessions.
        self.widths: Counter[str] = Counter()
        self._database = sqlite3.connect("")
        self._database.executescript(
            "CREATE TABLE sessions (id INTEGER PRIMARY KEY, story INTEGER, record BLOB);"
            "CREATE TABLE findings (session INTEGER, frame INTEGER, record BLOB);"
            "CREATE INDEX by_session ON findings (session, frame);"
        )

    def close(self) -> None:
        self._database.close()

    @property
    def status(self) -> int:
        if not self.outcomes:
            return NO_EXCHANGE_TRAFFIC
        return FAULTS if self.errors or (self.strict and self.warnings) else FINE

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            if self.statistics:
                self.statistics.add(event)
            if self.timeline:
                self.timeline.add(event)
            if isinstance(event, Finding):
                self._add_finding(event)
            elif isinstance(event, Ended):
                self.add_session(_snapshots.session_record(event.session, self.run.input))

    def sessions(self, *, by_story: bool = False) -> Iterator[exwire.Session]:
        """By number, or with each client's repeats of one fault together."""
        query = "SELECT record FROM sessions ORDER BY " + ("story, id" if by_story else "id")
        return (pickle.loads(record) for (record,) in self._database.execute(query))

    def diagnostics(self, session: int | None) -> Iterator[Diagnostic]:
        """Those of one session, or with None those on the capture as a whole."""
        query = "SELECT record FROM findings WHERE session = ? ORDER BY frame, rowid"
        return (pickle.loads(record) for (record,) in self._database.execute(query, (session or 0,)))

    def all_diagnostics(self) -> Iterator[Diagnostic]:
        query = "SELECT record FROM findings ORDER BY session, frame, rowid"
        return (pickle.loads(record) for (record,) in self._database.execute(query))

    def findings(self) -> Iterator[exwire.Finding]:
        return (diagnostic.finding for diagnostic in self.all_diagnostics())

    def _add_finding(self, finding: Finding) -> None:
        if self.excerpts:
            self.add_diagnostic(diagnostic_of(finding, self.run.input))
        else:
            self.add_diagnostic(Diagnostic(_snapshots.finding_record(finding, self.run.input)))

    def add_diagnostic(self, diagnostic: Diagnostic) -> None:
        finding = diagnostic.finding
        row = *_snapshots.finding_order(finding), pickle.dumps(diagnostic)
        self._database.execute("INSERT INTO findings VALUES (?, ?, ?)", row)
        if finding.session is None:
            self.errors += finding.severity == "error"
            self.warnings += finding.severity == "warning"

    def add_session(self, session: exwire.Session) -> None:
        row = session.id, session.same_as or session.id, pickle.dumps(session)
        self._database.execute("INSERT INTO sessions VALUES (?, ?, ?)", row)
        self.outcomes[session.outcome] += 1
        self.messages += session.messages
        self.errors += session.errors
        self.warnings += session.warnings
        for column in ("id", "protocol", "client", "exchange", "user"):
            self.widths[column] = max(self.widths[column], len(str(getattr(session, column) or "")))


def other_traffic(run: Run) -> list[str]:
    return [
        counted(count, noun) + (f" ({remark})" if remark else "")
        for (noun, remark), count in run.other_traffic.most_common()
    ]


def nothing_found(run: Run) -> str:
    if not run.frames:
        return "No exchange traffic: the input holds no packets."
    held = f": {joined(kinds)}" if (kinds := other_traffic(run)) else ""
    return f"No exchange traffic in {counted(run.frames, 'packet')}{held}."
