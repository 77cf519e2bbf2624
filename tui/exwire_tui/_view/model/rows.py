"""An ordered choice of the store's rows: a session's, a filter's, or all."""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import get_args

from exwire._analysis.finding import Finding
from exwire._description.rules import Severity

#: The worst first.
SEVERITIES: tuple[Severity, ...] = get_args(Severity)


def worst_of(findings: Iterable[Finding]) -> Finding | None:
    return min(findings, key=lambda finding: SEVERITIES.index(finding.rule.severity), default=None)


class Rows:
    __slots__ = ("_flagged", "rows")

    def __init__(self) -> None:
        self.rows = array("I")
        self._flagged: dict[Severity, array[int]] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, row: int) -> bool:
        index = self.before(row)
        return index < len(self.rows) and self.rows[index] == row

    def before(self, row: int) -> int:
        """How many come before this row: its index, if it is among them."""
        return bisect_left(self.rows, row)

    def add(self, row: int, findings: Iterable[Finding] = ()) -> None:
        """A row may be added again, when a finding on it comes late."""
        _insert(self.rows, row)
        for finding in findings:
            _insert(self._flagged.setdefault(finding.rule.severity, array("I")), row)

    def discard(self, row: int) -> None:
        for rows in (self.rows, *self._flagged.values()):
            del rows[bisect_left(rows, row) : bisect_right(rows, row)]

    def flagged_beyond(self, row: int, step: int) -> int | None:
        """The nearest row with a finding, after this one or with a step of -1 before it."""
        found = []
        for rows in map(self._flagged.get, SEVERITIES):
            if rows:
                index = bisect_right(rows, row) if step > 0 else bisect_left(rows, row) - 1
                if 0 <= index < len(rows):
                    found.append(rows[index])
        return min(found, key=lambda each: each * step, default=None)

    def trouble(self, first: int, last: int) -> tuple[Severity, int] | None:
        """The worst severity from one row to another, and the first row that has it."""
        for severity in SEVERITIES:
            if rows := self._flagged.get(severity):
                index = bisect_left(rows, first)
                if index < len(rows) and rows[index] <= last:
                    return severity, rows[index]
        return None


def _insert(rows: array[int], row: int) -> None:
    if not rows or rows[-1] < row:
        rows.append(row)
    elif rows[index := bisect_left(rows, row)] != row:
        rows.insert(index, row)
