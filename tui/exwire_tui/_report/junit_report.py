"""The report that a build server reads: a test case for each session."""

from collections.abc import Iterable
from typing import TextIO

from exwire_tui._report.diagnostics import Problem, problem_lines, problems
from exwire_tui._report.markup import safe
from exwire_tui._report.results import Results, nothing_found
from exwire_tui._report.text_report import problems_of

_COLUMNS = 100


def write_junit(results: Results, stream: TextIO) -> None:
    on_capture = problems(results.diagnostics(None), ())
    capture_fails = not results.outcomes or (results.strict and bool(on_capture))
    has_capture_case = bool(on_capture) or not results.outcomes
    tests = results.outcomes.total() + has_capture_case
    failures = capture_fails + sum(
        bool(s.errors or (results.strict and s.warnings)) for s in results.sessions()
    )
    counts = f'name="exwire" tests="{tests}" failures="{failures}" errors="0"'
    stream.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {counts}>\n<testsuite {counts}>\n')
    for session in results.sessions():
        name = f"session {session.id}: {session.protocol}" + (
            f" {session.client} to {session.exchange}" if session.client else ""
        )
        fails = bool(session.errors or (results.strict and session.warnings))
        failure = session.outcome if fails else None
        stream.write(_case(session.input, name, session.verdict, failure, problems_of(results, [session])))
    if has_capture_case:
        summary = on_capture[0].first.finding.text if results.outcomes else nothing_found(results.run)
        source = on_capture[0].first.finding.input if on_capture else results.run.input
        stream.write(_case(source, "capture", summary, "capture" if capture_fails else None, on_capture))
    stream.write("</testsuite>\n</testsuites>\n")


def _case(input_name: str, name: str, summary: str, failure: str | None, found: Iterable[Problem]) -> str:
    lines = (line for problem in found for line in [*problem_lines(problem, _COLUMNS), []])
    details = "\n".join(safe("".join(text for text, _ in line).rstrip()) for line in lines)
    if failure:
        body = f'<failure type="{failure}" message="{safe(summary)}">{details}</failure>'
    else:
        body = f"<system-out>{safe(summary)}\n{details}</system-out>"
    return f'<testcase classname="{safe(input_name)}" name="{safe(name)}">{body}</testcase>\n'
