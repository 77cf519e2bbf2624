"""Gather the results of several inputs in worker processes."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import closing
from functools import partial
from typing import NamedTuple

import exwire
from exwire._analysis.statistics import Statistics
from exwire._run import Run
from exwire._shared_run import renumbered, shared_out
from exwire_tui._progress import tracked
from exwire_tui._report.results import Diagnostic, Results
from exwire_tui._report.timeline import Timeline

#: Inputs in hand for each worker, so that one large file does not leave the others idle.
_AHEAD = 8
#: Windows allows no more.
_MOST_WORKERS = 61


class _Gathered(NamedTuple):
    sessions: list[exwire.Session]
    diagnostics: list[Diagnostic]
    statistics: Statistics | None
    timeline: Timeline | None


def gather_in_parallel(results: Results, jobs: int) -> None:
    run = results.run
    workers = min(jobs or os.cpu_count() or 1, len(run.sources), _MOST_WORKERS)
    work = partial(
        _gather,
        statistics=results.statistics is not None,
        excerpts=results.excerpts,
        timeline=results.timeline is not None,
    )
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _prepare_worker) as executor:
        try:
            # Python 3.11 prints a traceback if a pool that holds cancelled work loses a worker.
            parts = shared_out(run, executor, work, ahead=workers * _AHEAD, cancels=False)
            for part, earlier in tracked(run, parts):
                _merge(results, part, earlier)
        except BaseException as error:
            # Leaving the pool would wait for the files in hand.
            for worker in multiprocessing.active_children():
                worker.terminate()
            if isinstance(error, BrokenExecutor):
                raise exwire.ExwireError(
                    "a worker was killed, perhaps for memory; try fewer --jobs"
                ) from None
            raise


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _gather(run: Run, *, statistics: bool, excerpts: bool, timeline: bool) -> _Gathered:
    with closing(
        Results(run, strict=False, statistics=statistics, excerpts=excerpts, timeline=timeline)
    ) as own:
        for events in run:
            own.add(events)
        return _Gathered(list(own.sessions()), list(own.all_diagnostics()), own.statistics, own.timeline)


def _merge(results: Results, part: _Gathered, earlier: int) -> None:
    for diagnostic in part.diagnostics:
        results.add_diagnostic(diagnostic._replace(finding=renumbered(diagnostic.finding, earlier)))
    for session in part.sessions:
        results.add_session(renumbered(session, earlier))
    if results.statistics and part.statistics:
        results.statistics.merge(part.statistics)
    if results.timeline and part.timeline:
        results.timeline.merge(part.timeline, earlier)
