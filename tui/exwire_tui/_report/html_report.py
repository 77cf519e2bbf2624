"""The report to attach to a ticket: one file, with no script and nothing to fetch."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TextIO

import exwire
from exwire._wording import counted
from exwire_tui._report.charts import ladder, latency_plot
from exwire_tui._report.diagnostics import Problem, problem_lines, problems
from exwire_tui._report.markup import safe
from exwire_tui._report.results import Results
from exwire_tui._report.statistics_report import statistics_lines
from exwire_tui._report.text_report import problems_of, repetition, stories, summary_lines
from exwire_tui._terminal import OUTCOME_STYLES, Line

_COLUMNS, _UNWRAPPED = 112, 10_000
_HEADINGS = ("#", "Protocol", "Client", "Exchange", "User", "Messages", "Outcome")
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
"""


def write_html(results: Results, stream: TextIO) -> None:
    stream.writelines(f"{part}\n" for part in _page(results))


def _page(results: Results) -> Iterator[str]:
    sources = results.run.sources
    title = safe(Path(sources[0].name).name if len(sources) == 1 else counted(len(sources), "input"))
    style = Path(__file__).with_name("report.css").read_text()
    yield f"{_HEAD}<title>exwire: {title}</title><style>\n{style}</style><h1>{title}</h1>"
    yield from (f"<p>{_spans(line)}</p>" for line in summary_lines(results, _UNWRAPPED))
    if results.outcomes:
        yield from _table(results)
    for story in stories(results):
        yield from _story(results, next(story), story)
    if on_capture := problems(results.diagnostics(None), ()):
        yield "<h2>The capture</h2>"
        yield from map(_problem, on_capture)
    if results.timeline and (points := results.timeline.points):
        each = (
            "one reply" if max(point.replies for point in points) == 1 else "a mean, and its line a maximum"
        )
        yield f'<h2>Reply latency</h2><p class="quiet">Each point is {each}.</p>{latency_plot(points)}'
    if results.statistics and results.outcomes:
        yield f"<h2>Statistics</h2>{_block(statistics_lines(results.statistics.as_json()))}"
    yield f'<p class="quiet">exwire {exwire.__version__}. Passwords and account details are masked.</p>'


def _table(results: Results) -> Iterator[str]:
    yield f"<table><thead><tr>{''.join(f'<th>{each}</th>' for each in _HEADINGS)}</tr></thead>"
    for story in stories(results):
        session = next(story)
        number = (
            f'<a href="#session-{session.id}">{session.id}</a>'
            if _has_findings(results, session)
            else session.id
        )
        facts = (session.protocol, session.client, session.exchange, session.user, f"{session.messages:,}")
        cells = "".join(f"<td>{safe(fact or '-')}</td>" for fact in facts)
        outcome = _spans([(session.outcome, OUTCOME_STYLES[session.outcome])])
        source = f'<span class="quiet">{safe(session.input)}:</span> ' if len(results.run.sources) > 1 else ""
        yield f"<tbody><tr><td>{number}</td>{cells}<td>{outcome}</td></tr>"
        verdict = safe(f"{session.verdict} {repetition(story)}")
        yield f'<tr><td></td><td colspan="6">{source}{verdict}</td></tr></tbody>'
    yield "</table>"


def _has_findings(results: Results, session: exwire.Session) -> bool:
    return next(results.diagnostics(session.id), None) is not None


def _story(results: Results, session: exwire.Session, repeats: Iterator[exwire.Session]) -> Iterator[str]:
    if found := problems_of(results, chain([session], repeats)):
        yield f'<h2 id="session-{session.id}">Session {session.id}: {session.outcome}</h2>'
        yield f"<p>{safe(session.verdict)}</p>"
        if results.timeline and (rungs := results.timeline.ladders.get(session.id)):
            yield ladder(rungs, session.client or "", session.exchange or "")
        yield from map(_problem, found)


def _problem(problem: Problem) -> str:
    return _block(problem_lines(problem, _COLUMNS))


def _block(lines: Iterable[Line]) -> str:
    return "<pre>" + "\n".join(map(_spans, lines)).rstrip() + "</pre>"


def _spans(line: Line) -> str:
    """The words of a terminal's style serve as class names."""
    return "".join(
        f'<span class="{style}">{safe(text)}</span>' if style else safe(text) for text, style in line
    )
