"""The top line: what is being read, and how far the reading has got."""

from exwire._wording import counted
from exwire_tui._terminal import QUIET, Line
from exwire_tui._view.look import fitted, severity_span, width_of
from exwire_tui._view.model.state import State
from exwire_tui._view.panes.base import Banner

_BAR = 10
_SHORTEST_NAME = 12


class StatusBar(Banner):
    def __init__(self, state: State) -> None:
        super().__init__(id="status")
        self._state = state

    def line(self, y: int, width: int) -> Line:
        store, run = self._state.store, self._state.reader.run
        right = self._activity()
        for figure in (
            [severity_span("warning", f"{store.warnings:,}")] if store.warnings else [],
            [severity_span("error", f"{store.errors:,}")] if store.errors else [],
            [(counted(store.messages, "message"), QUIET)],
            [(counted(len(store.sessions), "session"), QUIET)],
        ):
            if figure and width_of([*figure, *right]) + 10 + _SHORTEST_NAME < width:
                right = [*figure, ("  ", ""), *right]
        room = width - width_of(right) - 10
        name = run.input if len(run.sources) < 2 else f"{run.sources[0].name} and {len(run.sources) - 1} more"
        if len(name) > room:
            # The end of a path tells the most.
            name = "…" + name[len(name) - room + 1 :]
        return [(" exwire ", "bold cyan reverse"), (" ", ""), *fitted([(name, "bold")], room + 1), *right]

    def _activity(self) -> Line:
        state, reader = self._state, self._state.reader
        parts: list[Line] = []
        if state.reveal:
            parts.append([(" SECRETS SHOWN ", "bold red reverse")])
        if state.search and state.search.running and state.search.scanned < state.horizon * 0.99:
            parts.append(_progress("filtering", state.search.scanned / state.horizon))
        if state.paused:
            parts.append([(f" PAUSED +{len(state.store) - state.horizon:,} ", "bold yellow reverse")])
        if reader.done:
            parts += [[("ended", "bold")]] if reader.run.live else []
        elif reader.run.live:
            parts.append([("● live", "bold green")])
        else:
            parts.append(
                [("reading…", "cyan")] if reader.progress is None else _progress("reading", reader.progress)
            )
        if state.following and not state.paused:
            parts.append([("following", "green")])
        return [span for part in parts for span in (*part, (" ", ""))]


def _progress(what: str, share: float) -> Line:
    done = round(share * _BAR)
    return [
        (f"{what} ", "cyan"),
        ("━" * done, "cyan"),
        ("─" * (_BAR - done), "faint"),
        (f" {share:.0%}", "cyan"),
    ]
