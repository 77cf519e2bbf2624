"""Draw a finding as a compiler would: what is wrong, the bytes, and what to do."""

from collections.abc import Iterable, Iterator

import exwire
from exwire._wording import lowered
from exwire_tui._report.excerpts import GUTTER, excerpt_lines
from exwire_tui._report.results import Diagnostic
from exwire_tui._terminal import QUIET, SEVERITY_STYLES, Line, wrapped

_PLACES_NAMED = 5


class Problem:
    """One mistake, however often it is made."""

    def __init__(self, first: Diagnostic) -> None:
        self.first = first
        self.count = 0
        self.repeats: list[exwire.Finding] = []

    def repetition(self) -> str:
        first = self.first.finding
        if all(each.session == first.session and each.line and not each.frame for each in self.repeats):
            noun, places = "line", [each.line for each in self.repeats]
        elif all(each.session == first.session and each.message for each in self.repeats):
            noun, places = "message", [each.message for each in self.repeats]
        elif all(each.session == first.session and each.frame for each in self.repeats):
            noun, places = "frame", [each.frame for each in self.repeats]
        else:
            noun, places = "session", [each.session for each in self.repeats]
        named = list(dict.fromkeys(map(str, places)))
        if first.line and named == [str(first.line if noun == "line" else first.message)]:
            return f"{self.count:,} times in all"
        more = ", ..." if self.count > len(self.repeats) + 1 else ""
        return (
            f"{self.count:,} times in all, again in {noun}{'s' * (len(named) > 1)} {', '.join(named)}{more}"
        )


def problems(
    diagnostics: Iterable[Diagnostic], unlisted: Iterable[tuple[str, str | None, int]]
) -> list[Problem]:
    """`unlisted` is read only after `diagnostics`."""
    found: dict[object, Problem] = {}
    for diagnostic in diagnostics:
        # One reply can refuse its records for different reasons.
        key = diagnostic.problem, diagnostic.finding.rule == "session.rejected" and diagnostic.finding.found
        problem = found.get(key) or found.setdefault(key, Problem(diagnostic))
        problem.count += 1
        if 1 < problem.count <= _PLACES_NAMED + 1:
            problem.repeats.append(diagnostic.finding)
    for rule, field, count in unlisted:
        alike = (p for p in found.values() if (p.first.finding.rule, p.first.finding.field) == (rule, field))
        max(alike, key=lambda problem: problem.count).count += count
    return list(found.values())


def diagnostic_lines(diagnostic: Diagnostic, columns: int, repetition: str = "") -> Iterator[Line]:
    finding = diagnostic.finding
    style = SEVERITY_STYLES[finding.severity]
    yield from wrapped(
        [(f"{finding.severity}[{finding.rule}]", style), (": ", "")],
        finding.text,
        columns,
        "bold",
        GUTTER + 3,
    )
    place = [
        f"session {finding.session}" if finding.session else finding.input,
        diagnostic.title,
        f"frame {finding.frame}" if finding.frame else "",
        _bytes(finding),
    ]
    yield from wrapped([(f"{'-->':>{GUTTER + 2}} ", QUIET)], ", ".join(filter(None, place)), columns)
    if diagnostic.excerpt:
        yield from excerpt_lines(diagnostic.excerpt, style)
    predicts = f"error {finding.predicts}, {lowered(diagnostic.prediction)}".rstrip(", ")
    notes = {
        "expected": finding.expected,
        "found": finding.found,
        "predicts": finding.predicts and predicts,
        "repeated": repetition,
        "blame": finding.blame and f"the {finding.blame}",
        "help": finding.help,
    }
    for label, text in notes.items():
        if text:
            yield from wrapped(
                [(f"{'=':>{GUTTER + 2}} ", QUIET), (f"{label + ':':<10}", "bold")], text, columns
            )


def problem_lines(problem: Problem, columns: int) -> Iterator[Line]:
    return diagnostic_lines(problem.first, columns, problem.repetition() if problem.repeats else "")


def _bytes(finding: exwire.Finding) -> str:
    if finding.line:
        place = f"line {finding.line:,}" + (f", column {finding.column:,}" if finding.column else "")
        return f"{finding.field} at {place}" if finding.field else place
    if finding.offset is None:
        return finding.field or ""
    last = finding.offset + (finding.length or 0) - 1
    span = f"bytes {finding.offset}-{last}" if last > finding.offset else f"byte {finding.offset}"
    return f"{finding.field} at {span}" if finding.field else span
