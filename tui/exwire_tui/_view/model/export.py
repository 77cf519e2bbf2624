"""Write messages, or a session's report, as `dump` and `check` would."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import NamedTuple, TextIO

from exwire_tui import _terminal
from exwire_tui._report import listings
from exwire_tui._report.json_report import write_json
from exwire_tui._report.results import Results
from exwire_tui._report.text_report import text_report
from exwire_tui._view.model.sessions import SessionIndex
from exwire_tui._view.model.state import State

_REPORT_COLUMNS = 100


class Export(NamedTuple):
    title: str
    file_name: str
    #: Is given the stream, and a function that says when to give up.
    write: Callable[[TextIO, Callable[[], bool]], None]


def exports(state: State) -> list[Export]:
    """What can be exported from here: the marked messages, or else all that are listed."""
    rows = sorted(state.marked) or state.rows.rows[: state.count]
    which = f"{len(rows):,} marked" if state.marked else "Matching" if state.search else "Listed"
    what = f"{which} message{'' if len(state.marked) == 1 else 's'}"
    found = [
        Export(f"{what} as {title}", f"messages.{suffix}", _listing(state, rows, form))
        for form, title, suffix in (
            ("text", "text", "txt"),
            ("jsonl", "JSON Lines", "jsonl"),
            ("csv", "CSV", "csv"),
        )
        if rows
    ]
    if index := state.subject:
        number = index.record.id
        reports = [
            Export(
                f"Report on session {number} as {title}",
                f"session-{number}.{suffix}",
                _report(state, index, title),
            )
            for title, suffix in (("text", "txt"), ("JSON", "json"))
        ]
        found = found + reports if state.marked or state.search else reports + found
    return found


def unused_name(name: str) -> str:
    path = Path(name)
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return str(next(other for other in others if not other.exists()) if path.exists() else path)


def _listing(state: State, rows: Iterable[int], form: str) -> Callable[[TextIO, Callable[[], bool]], None]:
    reveal = state.reveal

    def write(stream: TextIO, abandoned: Callable[[], bool]) -> None:
        write_message = listings.WRITERS[form](stream, None, reveal)
        for row in rows:
            if abandoned():
                raise InterruptedError
            if message := state.store.entry(row).message:
                write_message(message)

    return write


class _SessionResults(Results):
    """Results of one session, from its frozen record, since the engine may still be at work on it."""

    def __init__(self, state: State, index: SessionIndex) -> None:
        record, run = index.record, copy.copy(state.reader.run)
        # A run counts its packets only as each input ends.
        run.frames = max(run.frames, *(state.store.frames[row] for row in index.rows.rows[-2:]), 0)
        run.input, run.other_traffic = record.input, Counter()
        super().__init__(run, strict=False, statistics=False, excerpts=True)
        self.add(map(state.store.finding, index.listed[:]))
        self.add_session(record)


def _report(state: State, index: SessionIndex, form: str) -> Callable[[TextIO, Callable[[], bool]], None]:
    def write(stream: TextIO, abandoned: Callable[[], bool]) -> None:
        with closing(_SessionResults(state, index)) as results:
            if form == "JSON":
                write_json(results, stream)
            else:
                _terminal.write(text_report(results, _REPORT_COLUMNS), stream)

    return write
