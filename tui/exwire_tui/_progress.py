"""A progress bar, on a terminal only and only for a long read."""

import sys
import time
from collections.abc import Iterator
from typing import TypeVar

from exwire._analysis.session import Event
from exwire._run import Run

_QUIET_SECONDS = 0.5
_Batch = TypeVar("_Batch")


def with_progress(run: Run) -> Iterator[list[Event]]:
    return tracked(run, iter(run))


def tracked(run: Run, batches: Iterator[_Batch]) -> Iterator[_Batch]:
    """Pass on whatever moves the run's position."""
    if sys.stderr.isatty():
        shown_from = time.monotonic() + _QUIET_SECONDS
        for events in batches:
            yield events
            if time.monotonic() > shown_from:
                yield from _under_a_bar(run, batches)
    yield from batches


def _under_a_bar(run: Run, batches: Iterator[_Batch]) -> Iterator[_Batch]:
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), DownloadColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=run.size)
        for events in batches:
            bar.update(task, completed=run.position)
            yield events
