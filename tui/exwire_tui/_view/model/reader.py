"""Read a run into the store, on a thread of its own."""

import threading

from exwire import ExwireError
from exwire._live.run import LiveRun
from exwire._run import Run
from exwire_tui._view.model.store import Store

#: Seconds to wait: for the first rows, for the first screen, and for the run to end when told to.
_FIRST_ROWS, _FIRST_SCREEN, _LAST_BATCH = 0.25, 2.0, 3.0
#: The rows that a file is read up to before the first screen, which then has the processor to itself.
_HEAD_START = 500


class Reader:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.store = Store()
        self.done = False
        #: What ended the reading early.
        self.failure: Exception | None = None
        self.screen_is_up = threading.Event()
        self._begun = threading.Event()
        # A daemon, because a read from a silent pipe cannot be interrupted.
        self._thread = threading.Thread(target=self._read, name="reader", daemon=True)

    @property
    def progress(self) -> float | None:
        return min(self.run.position / self.run.size, 1.0) if self.run.size and not self.run.live else None

    @property
    def greeting(self) -> str:
        """Where a live run is listening."""
        return self.run.feed.greeting if isinstance(self.run, LiveRun) else ""

    def take_notes(self) -> list[str]:
        """What has happened to a live capture itself, such as a target that cannot be reached."""
        return self.run.take_notes() if isinstance(self.run, LiveRun) else []

    def start(self) -> None:
        """Returns once there is something to show, or soon in any case."""
        self._thread.start()
        self._begun.wait(_FIRST_ROWS)

    def close(self) -> None:
        self.run.stop()
        self.screen_is_up.set()
        if self._thread.is_alive():
            self._thread.join(_LAST_BATCH)
        elif not self.done and isinstance(self.run, LiveRun):
            self.run.close()
        if not self._thread.is_alive():
            self.store.close()

    def _read(self) -> None:
        batches = iter(self.run)
        try:
            for events in batches:
                if events:
                    self.store.add(events, self.run.input)
                if len(self.store) >= _HEAD_START and not self._begun.is_set():
                    self._begun.set()
                    self.screen_is_up.wait(0 if self.run.live else _FIRST_SCREEN)
        except Exception as error:
            self.failure = error
            # If it was the store that failed, the run still has files and processes to close.
            self.run.stop()
            getattr(batches, "close", lambda: None)()
        finally:
            self.done = True
            self._begun.set()


def explained(error: BaseException) -> str:
    """One line. An unforeseen error's own text could quote captured bytes."""
    if isinstance(error, ExwireError | OSError):
        return str(error)
    return f"internal error ({type(error).__name__})"
