"""The Textual app: themes, the command palette, and how it ends."""

import asyncio
import signal
import sys
import threading
from collections.abc import Iterable
from functools import partial
from typing import Any, ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Input

from exwire_tui._view.actions import MainScreen
from exwire_tui._view.dialogs.base import Dialog
from exwire_tui._view.keys import MAIN_KEYS
from exwire_tui._view.look import DARK, LIGHT, terminal_is_light
from exwire_tui._view.model.state import State


class ViewApp(App[None]):
    TITLE = "exwire"
    CSS_PATH = "view.tcss"
    #: In a dialog too.
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, state: State, *, light: bool | None = None) -> None:
        super().__init__()
        self.state = state
        self.main = MainScreen(state)
        #: The bug that closed the app, if one did.
        self.crash: Exception | None = None
        self.animation_level = "none"
        for theme in (DARK, LIGHT):
            self.register_theme(theme)
        self.theme = (LIGHT if (terminal_is_light() if light is None else light) else DARK).name

    def get_default_screen(self) -> Screen[None]:
        return self.main

    def on_mount(self) -> None:
        self.theme_changed_signal.subscribe(self, lambda theme: self.main.sync())
        if (
            sys.platform != "win32"
            and not self.is_headless
            and threading.current_thread() is threading.main_thread()
        ):
            # The terminal must be restored, and a live capture closed, however the app is told to go.
            for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            self.state.steered = True
            self.main.key_bar.remark()
            if isinstance(self.screen, MainScreen | Dialog) and await self._answer(event):
                return
        await super().on_event(event)

    async def _answer(self, event: events.Key) -> bool:
        """Finish with one key before the next.

        Textual queues a key with the widget in focus, so in a burst, as comes over a slow link, typed
        text would overtake the keys that edit it, and reach a widget that should have lost the focus.
        """
        if isinstance(typing := self.focused, Input) and event.is_printable and event.character:
            typing.replace(event.character, *typing.selection)
            return True
        bound = self.screen.active_bindings.get(event.key)
        return bound is not None and await self.run_action(bound.binding.action, bound.node)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for key in MAIN_KEYS if screen is self.main else ():
            if key.action != "palette":
                yield SystemCommand(
                    key.about, f"Key: {key.labels[0]}", partial(self.main.run_action, key.action)
                )

    def _handle_exception(self, error: Exception) -> None:
        self.crash = self.crash or error
        super()._handle_exception(error)

    def _print_error_renderables(self) -> None:
        """Textual would print every local variable, and with them the captured secrets."""
        self._exit_renderables.clear()
