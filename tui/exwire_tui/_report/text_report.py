"""The report that a person reads: sessions with their verdicts, then the findings."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

import exwire
from exwire._wording import counted, joined
from exwire_tui._report.diagnostics import Problem, problem_lines, problems
from exwire_tui._report.results import Diagnostic, Results, nothing_found, other_traffic
from exwire_tui._report.statistics_report import statistics_lines
from exwire_tui._terminal import OUTCOME_STYLES, QUIET, Line, wrapped

_HEADINGS = {"id": "#", "protocol": "Protocol", "client": "Client", "exchange": "Exchange", "user": "User"}
_MESSAGES = "Messages"
_AS_ADJECTIVE = {"violations": "with violations"}


def text_report(results: Results, columns: int) -> Iterator[Line]:
    if results.outcomes:
        yield from session_table(results, columns)
        yield []
    for problem in _problems(results):
        yield from problem_lines(problem, columns)
        yield []
    if results.statistics and results.outcomes:
        yield from statistics_lines(results.statistics.as_json())
    yield from summary_lines(results, columns)


def stories(results: Results) -> Iterator[Iterator[exwire.Session]]:
    """A client that reconnects with the same fault is one story."""
    grouped = groupby(results.sessions(by_story=True), key=lambda session: session.same_as or session.id)
    return (sessions for _, sessions in grouped)


def session_table(results: Results, columns: int) -> Iterator[Line]:
    widths = {name: max(results.widths[name], len(title)) for name, title in _HEADINGS.items()}
    yield [
        (
            "  ".join(
                [*(_HEADINGS[name].ljust(size) for name, size in widths.items()), _MESSAGES, "Outcome"]
            ),
            QUIET,
        )
    ]
    lead: Line = [(" " * (widths["id"] + 2), "")]
    current_input = None
    for story in stories(results):
        session = next(story)
        if len(results.run.sources) > 1 and session.input != current_input:
            yield [(current_input := session.input, "underline")]
        cells = [str(getattr(session, name) or "-").ljust(size) for name, size in widths.items()]
        row = "  ".join([*cells, f"{session.messages:>{len(_MESSAGES)},}", ""])
        yield [(row, "bold"), (session.outcome, OUTCOME_STYLES[session.outcome])]
        yield from wrapped(lead, session.verdict, columns)
        if again := repetition(story):
            yield from wrapped(lead, again, columns)


def repetition(repeats: Iterable[exwire.Session]) -> str:
    """The rest of a story, after its first session."""
    count = last = 0
    for session in repeats:
        count, last = count + 1, session.id
    again = f"The client connected {counted(count, 'more time')} with the same fault"
    return f"{again}, last in session {last}." if count else ""


def _problems(results: Results) -> Iterator[Problem]:
    for story in stories(results):
        yield from problems_of(results, story)
    yield from problems(results.diagnostics(None), ())


def problems_of(results: Results, sessions: Iterable[exwire.Session]) -> list[Problem]:
    unlisted: Counter[tuple[str, str | None]] = Counter()

    def diagnostics() -> Iterator[Diagnostic]:
        for session in sessions:
            unlisted.update({(rule, field): count for rule, field, count in session.unlisted})
            yield from results.diagnostics(session.id)

    def counts() -> Iterator[tuple[str, str | None, int]]:
        yield from ((rule, field, count) for (rule, field), count in unlisted.items())

    return problems(diagnostics(), counts())


def summary_lines(results: Results, columns: int) -> Iterator[Line]:
    run = results.run
    if not results.outcomes:
        yield from wrapped([], nothing_found(run), columns, "bold")
        if run.other_traffic["TCP connection", "unrecognised"]:
            yield from wrapped(
                [], "If you know the exchange's port, name it with --decode-as PORT=PROTOCOL.", columns
            )
        return
    outcomes = joined(
        f"{results.outcomes[name]:,} {_AS_ADJECTIVE.get(name, name)}"
        for name in OUTCOME_STYLES
        if results.outcomes[name]
    )
    counts = f"{counted(results.errors, 'error')} and {counted(results.warnings, 'warning')}"
    scope = counted(results.messages, "message") + (
        f", {counted(run.frames, 'packet')}" if run.frames else ""
    )
    style = "bold red" if results.errors else "bold yellow" if results.warnings else "bold green"
    yield from wrapped(
        [(counts, style)],
        f" in {counted(results.outcomes.total(), 'session')} ({outcomes}), {scope}.",
        columns,
        indent=0,
    )
    if others := other_traffic(run):
        yield from wrapped([], f"Also seen: {joined(others)}.", columns, QUIET)
