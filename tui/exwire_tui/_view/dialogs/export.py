"""Choose what to export and where, and write it."""

import os
import threading
from typing import ClassVar, TextIO

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Input

from exwire_tui._terminal import QUIET, Line, wrapped
from exwire_tui._view.dialogs.base import Dialog
from exwire_tui._view.keys import IN_THE_EXPORT, bindings
from exwire_tui._view.model.export import Export, unused_name
from exwire_tui._view.model.reader import explained
from exwire_tui._view.panes.base import ListPane, TextPane, set_title


class ChoiceList(ListPane, can_focus=False):
    def __init__(self, choices: list[Export]) -> None:
        super().__init__()
        self._choices = choices

    def on_mount(self) -> None:
        self.set_count(len(self._choices))

    def line(self, index: int, width: int) -> Line:
        return [(f" {self._choices[index].title}", "bold" if index == self.cursor else "")]


class ExportDialog(Dialog[str]):
    """Stays open while it writes, and closes with the file's name. Closing it early leaves no file."""

    KEYS = IN_THE_EXPORT
    BINDINGS: ClassVar[list[BindingType]] = bindings(KEYS[1:])

    def __init__(self, choices: list[Export], *, reveal: bool) -> None:
        super().__init__("Export")
        self._choices, self._reveal = choices, reveal
        self._list, self._note = ChoiceList(choices), TextPane()
        self._list.moved = self._suggest_name
        self._note.can_focus = False
        self._suggested = unused_name(choices[0].file_name)
        self._path = Input(self._suggested)
        set_title(self._path, "File")
        self._writing = False
        self._abandoned = threading.Event()

    def contents(self) -> ComposeResult:
        yield from (self._list, self._path, self._note)

    def on_mount(self) -> None:
        if self._reveal:
            self._say("Secrets are revealed: exported messages will hold them in full.", "bold red")
        else:
            self._say("Secrets stay masked. An existing file is never replaced.", QUIET)

    def on_unmount(self) -> None:
        self._abandoned.set()

    def action_choose(self, step: int) -> None:
        self._list.action_step(step)

    def on_input_submitted(self) -> None:
        if self._writing:
            return
        name = self._path.value.strip()
        path = os.path.expanduser(name)
        try:
            stream = open(path, "x", encoding="utf-8", newline="", opener=self._open)  # noqa: SIM115
        except FileExistsError:
            self._say(f"{name} exists already. Choose another name.", "bold red")
        except (OSError, ValueError) as error:
            self._say(
                f"Cannot write {name or 'a file with no name'}: {getattr(error, 'strerror', error)}.",
                "bold red",
            )
        else:
            self._writing = True
            self._say("Writing… Esc gives up.", "cyan")
            export = self._choices[self._list.cursor]
            self.run_worker(lambda: self._write(export, stream, path), thread=True)

    def _open(self, path: str, flags: int) -> int:
        return os.open(path, flags, 0o600 if self._reveal else 0o666)

    def _write(self, export: Export, stream: TextIO, path: str) -> None:
        try:
            with stream:
                export.write(stream, self._abandoned.is_set)
        except Exception as error:
            os.unlink(path)
            self._writing = False
            self.call_later(self._say, f"Nothing was written: {explained(error)}.", "bold red")
        else:
            self.call_later(self._finish, path)

    def _finish(self, path: str) -> None:
        self.dismiss(path)

    def _suggest_name(self, index: int) -> None:
        if self._path.value == self._suggested:
            self._path.value = self._suggested = unused_name(self._choices[index].file_name)
            self._path.select_all()

    def _say(self, text: str, style: str) -> None:
        self._note.show(lambda width: wrapped([], text, width, style))
