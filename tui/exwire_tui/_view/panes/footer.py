"""The bottom line: as many keys as fit, or for a moment what has just happened."""

from collections.abc import Sequence

from textual import events
from textual.timer import Timer

from exwire_tui._terminal import Line
from exwire_tui._view.keys import Key
from exwire_tui._view.panes.base import Banner

_REMARK_SECONDS = 5


class KeyBar(Banner):
    def __init__(self, keys: Sequence[Key] = ()) -> None:
        super().__init__()
        self._keys = keys
        self._remark: Line = []
        self._timer: Timer | None = None

    def offer(self, keys: Sequence[Key]) -> None:
        if keys != self._keys:
            self._keys = keys
            self.refresh()

    def remark(self, text: str = "", style: str = "bold") -> None:
        if self._timer:
            self._timer.stop()
        if text or self._remark:
            self._remark = [(f" {text}", style)] if text else []
            self._timer = self.set_timer(_REMARK_SECONDS, self.remark) if text else None
            self.refresh()

    def line(self, y: int, width: int) -> Line:
        spans = (((f" {key.labels[0]}", "bold cyan"), (f" {key.word} ", "")) for key in self._fitting(width))
        return self._remark or [span for pair in spans for span in pair]

    def on_click(self, event: events.Click) -> None:
        x = event.x
        for key in () if self._remark else self._fitting(self.size.width):
            if (x := x - _room_for(key)) < 0:
                self.app.simulate_key(key.keys.split(",")[0])
                return

    def _fitting(self, width: int) -> list[Key]:
        ranked = sorted((key for key in self._keys if key.word), key=lambda key: key.rank)
        while sum(map(_room_for, ranked)) > width:
            ranked.pop()
        return [key for key in self._keys if key in ranked]


def _room_for(key: Key) -> int:
    return len(key.labels[0]) + len(key.word) + 3
