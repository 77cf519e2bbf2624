"""Take over the terminal for the app, and leave nothing running after it."""

import gc
import os
import sys
from contextlib import closing

from exwire import UsageError
from exwire._run import Run
from exwire_tui._view.app import ViewApp
from exwire_tui._view.model.reader import Reader
from exwire_tui._view.model.state import State

#: Seconds. Python's own 5 ms is paid at every system call while a background thread computes.
_SWITCH_INTERVAL = 0.0005


def run_view(run: Run, *, reveal: bool = False, expression: str = "", light: bool | None = None) -> None:
    """Show a run until the user quits.

    An error that ends the reading is shown over what was read, and raised when the app closes. If
    the input fails at once with nothing read, the app does not start.
    """
    interval = sys.getswitchinterval()
    with closing(Reader(run)) as reader, closing(State(reader, reveal=reveal)) as state:
        state.filter_by(expression)
        _attach_keyboard()
        gc.freeze()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        try:
            reader.start()
            if not reader.failure or len(reader.store):
                app = ViewApp(state, light=light)
                app.run()
                if app.crash:
                    raise app.crash
        finally:
            sys.setswitchinterval(interval)
    if reader.failure:
        raise reader.failure


def _attach_keyboard() -> None:
    """Textual reads keys from descriptor 0, which may be the pipe that carries the capture."""
    unusable = UsageError("the view needs a terminal; `exwire check` and `exwire dump` print plain text")
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        raise unusable
    if os.isatty(0):
        return
    # macOS cannot poll /dev/tty, so the terminal is opened by its own name where that is allowed.
    for name in ("CONIN$",) if sys.platform == "win32" else (os.ttyname(2), os.ctermid()):
        try:
            terminal = os.open(name, os.O_RDWR)
        except OSError:
            continue
        if terminal != 0:
            os.dup2(terminal, 0)
            os.close(terminal)
        return
    raise unusable
