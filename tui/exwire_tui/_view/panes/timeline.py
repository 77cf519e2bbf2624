"""Traffic and trouble over time, for the rows that the conversation lists."""

import math
from bisect import bisect_left
from collections.abc import Callable, Hashable
from itertools import pairwise
from typing import NamedTuple

from textual import events

from exwire._analysis.message import indian_time
from exwire._wording import duration
from exwire_tui._terminal import QUIET, Line
from exwire_tui._view.look import severity_span
from exwire_tui._view.model.state import State
from exwire_tui._view.panes.base import Banner

_FLOOR, _BARS = "▁", "▂▃▄▅▆▇"
_LABEL = 10


class _Slice(NamedTuple):
    #: Of the conversation's rows.
    indices: range
    severity: str | None
    #: The row that a click goes to.
    row: int | None


class Timeline(Banner):
    """Bars, with marks beneath them; or on one line, marks in place of bars."""

    def __init__(self, state: State, chosen: Callable[[int], None]) -> None:
        super().__init__(id="timeline")
        self._state, self._chosen = state, chosen
        self._slices: list[_Slice] = []
        self._sliced: Hashable = None
        self._first = self._last = 0

    def line(self, y: int, width: int) -> Line:
        slices = self._slice(width - 2 * _LABEL)
        if not slices:
            return []
        tallest, cursor = max(len(each.indices) for each in slices), self._state.cursor
        line: Line = []
        for indices, severity, _ in slices:
            height = math.ceil(math.sqrt(len(indices) / tallest) * len(_BARS))
            mark, style = severity_span(severity) if severity else ("", "cyan")
            if y:
                line.append((mark or ("^" if cursor in indices else " "), style))
            elif self.size.height == 1 and mark:
                line.append((mark, style))
            else:
                line.append((_BARS[height - 1], style) if indices else (_FLOOR, "faint"))
            if cursor in indices:
                line[-1] = line[-1][0], f"{style} cursor"
        start, end = (f"{indian_time(time):%H:%M:%S}" if time else "" for time in (self._first, self._last))
        if y:
            start, end = "", duration(self._last - self._first) if self._last > self._first else ""
        return [(f" {start:<{_LABEL - 1}}", QUIET), *line, (f"{end:>{_LABEL - 1}} ", QUIET)]

    def on_click(self, event: events.Click) -> None:
        filled = [
            (abs(x + _LABEL - event.x), each.row)
            for x, each in enumerate(self._slices)
            if each.row is not None
        ]
        if filled:
            self._chosen(min(filled)[1])

    def _slice(self, width: int) -> list[_Slice]:
        state = self._state
        listed, count, store = state.rows, state.count, state.store
        if (listed, count, width, len(store.revised)) == self._sliced:
            return self._slices
        self._sliced, self._slices = (listed, count, width, len(store.revised)), []
        # A copy, since a filter's thread may be changing the original.
        rows = listed.rows[:count]
        if not rows or width < 1:
            return []
        timed = next((row for row in rows[:8] if store.times[row]), rows[0])
        self._first = store.times[timed]
        self._last = next(filter(None, (store.times[row] for row in reversed(rows[-8:]))), 0)
        start, span = store.clock[timed], store.clock[rows[-1]] - store.clock[timed]
        if span:
            edges = [
                bisect_left(rows, start + span * x / width, key=store.clock.__getitem__)
                for x in range(1, width)
            ]
        else:
            # A file's records have no times, so they are spread evenly.
            edges = [math.ceil(len(rows) * x / width) for x in range(1, width)]
        for low, high in pairwise([0, *edges, len(rows)]):
            trouble = listed.trouble(rows[low], rows[high - 1]) if low < high else None
            self._slices.append(
                _Slice(range(low, high), *(trouble or (None, rows[low] if low < high else None)))
            )
        return self._slices
