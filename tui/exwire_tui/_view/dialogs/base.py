"""What all dialogs share: a titled box over the main screen, and their keys beneath."""

from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import ModalScreen

from exwire_tui._view.keys import CLOSE, Key
from exwire_tui._view.panes.base import set_title
from exwire_tui._view.panes.footer import KeyBar

_Result = TypeVar("_Result")


class Dialog(ModalScreen[_Result]):
    KEYS: ClassVar[tuple[Key, ...]] = (CLOSE,)

    def __init__(self, title: str) -> None:
        super().__init__(classes="dialog")
        self.box = Vertical(classes="box")
        set_title(self.box, title)

    def contents(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with self.box:
            yield from self.contents()
        yield KeyBar(self.KEYS)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.dismiss()
