"""Read a live run at a terminal, until it ends or is interrupted."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

from exwire._analysis.message import Message
from exwire._analysis.session import Event
from exwire._live.run import LiveRun
from exwire._run import Run
from exwire_tui import _terminal
from exwire_tui._live.closing_report import closing_report
from exwire_tui._live.narrator import Narrator
from exwire_tui._live.stopping import on_interrupt
from exwire_tui._report.results import Results

#: A pipe that brings more than this before its first pause is reported at its end, as a file is.
_EARLY_EVENTS = 2000


def announce(texts: Iterable[str]) -> None:
    """What is about exwire itself goes to standard error, apart from any report."""
    _terminal.write(([(f"exwire: {text}", "")] for text in texts), sys.stderr)
    sys.stderr.flush()


def until_interrupted(run: Run) -> Iterator[list[Event]]:
    assert isinstance(run, LiveRun)

    def stop() -> None:
        # A file that is piped in has an end, and a report of half of it would mislead.
        if not run.watched:
            raise KeyboardInterrupt
        run.stop()

    with on_interrupt(stop), closing(run):
        if run.feed.greeting:
            announce([f"{run.feed.greeting} Ctrl-C stops."])
        for events in run:
            announce(run.take_notes())
            yield events


def narrate(results: Results, *, as_text: bool) -> bool:
    """Gather the results, and return whether their findings have been printed.

    A report for a program has standard output to itself.
    """
    run = results.run
    assert isinstance(run, LiveRun)
    run.prompt = as_text or run.watched
    narrator = Narrator(sys.stdout if as_text else sys.stderr, run.input) if run.prompt else None
    # A pipe's first moments do not show whether it carries a file or a live capture.
    early: list[Event] = []
    told = False
    for events in until_interrupted(run):
        with _surviving(run):
            results.add(events)
            if narrator and run.watched:
                news, early, told = [*early, *events], [], True
                narrator.tell(news)
            elif narrator:
                early += (event for event in events if not isinstance(event, Message))
                if len(early) > _EARLY_EVENTS:
                    narrator, early = None, []
    return told


@contextmanager
def _surviving(run: LiveRun) -> Iterator[None]:
    """A fault in the report must not end a capture, still less a relay."""
    try:
        yield
    except Exception as error:
        if isinstance(error, BrokenPipeError) or not run.feed.direct:
            raise
        announce([f"Some events could not be reported ({type(error).__name__}). The capture goes on."])


def report(run: LiveRun) -> None:
    """Print findings as they happen, and the summary at the end."""
    with closing(Results(run, strict=False, statistics=False, excerpts=False)) as results:
        narrate(results, as_text=True)
        _terminal.write(closing_report(results, _terminal.width()))


def show(run: LiveRun, *, reveal: bool) -> None:
    """Watch the run in the TUI."""
    from exwire_tui._view import run_view

    with closing(run):
        run_view(run, reveal=reveal)
    announce(run.take_notes())
