"""Where a filter is typed, with completions and errors on the line beneath."""

from collections.abc import Callable
from typing import ClassVar

from textual.binding import BindingType
from textual.widgets import Input

from exwire._filter import FilterError
from exwire_tui._terminal import QUIET, Line
from exwire_tui._view.keys import IN_THE_FILTER_BAR, bindings
from exwire_tui._view.look import GOOD, severity_span
from exwire_tui._view.model.completion import Completion, completion, described, last_name
from exwire_tui._view.model.query import parse, searched_words
from exwire_tui._view.model.state import State
from exwire_tui._view.panes.base import Banner

_NAMES_SHOWN = 8


class FilterHint(Banner):
    spans: Line | None = None

    def line(self, y: int, width: int) -> Line:
        return self.spans or []


class FilterInput(Input):
    BINDINGS: ClassVar[list[BindingType]] = bindings(IN_THE_FILTER_BAR)

    def __init__(self, state: State, finished: Callable[[str | None], None]) -> None:
        """`finished` is given a valid filter, or None if the user thought better of it."""
        super().__init__(
            placeholder='a word, or nnf.amount > 1000 and from == "client"',
            compact=True,
            select_on_focus=False,
        )
        self.hint = FilterHint()
        self._state, self._finished = state, finished
        self._history: list[str] = []
        self._recalled: int | None = None
        self._choice = 0

    def begin(self, text: str) -> None:
        self.value, self.cursor_position, self._recalled = text, len(text), None
        self._advise()

    def on_input_changed(self) -> None:
        self._choice = 0
        if self._recalled is not None and self.value != self._history[self._recalled]:
            self._recalled = None
        self._advise()

    async def action_submit(self) -> None:
        if self._error():
            self._advise(insist=True)
            return
        if self.value.strip():
            self._history = [*(each for each in self._history if each != self.value), self.value]
        self._finished(self.value)

    def action_leave(self) -> None:
        self._finished(None)

    def action_complete(self) -> None:
        start, names = self._completion()
        if names:
            self.replace(names[self._choice % len(names)] + " ", start, self.cursor_position)

    def action_choose(self, step: int) -> None:
        if self._recalled is None and self._completion().names:
            self._choice += step
            self._advise()
        elif self._history:
            at = len(self._history) if self._recalled is None else self._recalled
            self._recalled = max(min(at + step, len(self._history) - 1), 0)
            self.value = self._history[self._recalled]
            self.cursor_position = len(self.value)

    def _completion(self) -> Completion:
        subject = self._state.subject
        return completion(
            self.value[: self.cursor_position], subject.session.protocol.prefix if subject else ""
        )

    def _error(self) -> FilterError | None:
        try:
            parse(self.value, reveal=self._state.reveal)
        except FilterError as error:
            return error
        return None

    def _advise(self, *, insist: bool = False) -> None:
        error, names, name = self._error(), self._completion().names, last_name(self.value)
        about = [(f"  {described(name)}", QUIET)] if name else []
        if names and names != [name] and not insist and self._recalled is None:
            line = self._offer(names)
        elif error:
            indent = error.position if error.position + len(error.problem) + 4 < self.size.width else 0
            line = [(" " * indent, ""), severity_span("error", error.problem), *about]
        elif not self.value.strip():
            line = [("Type a word to search for, or a field's name. An empty filter shows all.", QUIET)]
        elif (words := searched_words(self.value)) is not None:
            line = [(f'{GOOD} searches the values for "{words}"', "green")]
        else:
            line = [(f"{GOOD} valid", "green"), *about]
        self.set_class(bool(error) and (insist or not names), "-wrong")
        self.hint.spans = line
        self.hint.refresh()

    def _offer(self, names: list[str]) -> Line:
        at = self._choice % len(names)
        others = (names[at:] + names[:at])[1:_NAMES_SHOWN]
        return [
            ("Tab ", "bold cyan"),
            (f" {names[at]} ", "cyan reverse"),
            *((f"  {name}", QUIET) for name in others),
        ]
