"""A progress bar, on a terminal only and only for a long read."""

import sys
import time
from collections.abc import Iterator

from exwire._analysis.session import Event
from exwire._run import Run

_QUIET_SECONDS = 0.5


def with_progress(run: Run) -> Iterator[list[Event]]:
    batches = iter(run)
    if sys.stderr.isatty():
        shown_from = time.monotonic() + _QUIET_SECONDS
        for events in batches:
            yield events
            if time.monotonic() > shown_from:
                yield from _under_a_bar(run, batches)
    yield from batches


def _under_a_bar(run: Run, batches: Iterator[list[Event]]) -> Iterator[list[Event]]:
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), DownloadColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=run.size)
        for events in batches:
            bar.update(task, completed=run.position)
            yield events
