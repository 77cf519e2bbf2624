"""The text report, less the findings that were printed as they happened."""

from collections.abc import Iterator

from exwire_tui._report.results import Results
from exwire_tui._report.statistics_report import statistics_lines
from exwire_tui._report.text_report import session_table, summary_lines
from exwire_tui._terminal import Line


def closing_report(results: Results, columns: int) -> Iterator[Line]:
    yield []
    if results.outcomes:
        yield from session_table(results, columns)
        yield []
        if results.statistics:
            yield from statistics_lines(results.statistics.as_json())
    yield from summary_lines(results, columns)
