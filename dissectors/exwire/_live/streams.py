"""Pipes, and files that are still being written."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from exwire._capture.files import CaptureFile
from exwire._capture.packet import Packet
from exwire._capture.sources import DeferredFile, Source
from exwire._live import limits
from exwire._live.feed import Feed


@contextmanager
def own_standard_input() -> Iterator[None]:
    """What is opened meanwhile reads a copy of descriptor 0, which the TUI takes for the keyboard."""
    original = sys.stdin
    try:
        copy = os.dup(original.fileno())
    except (AttributeError, OSError, ValueError):
        yield
        return
    sys.stdin = os.fdopen(copy, closefd=False)
    try:
        yield
    finally:
        sys.stdin = original


def is_piped_capture(source: Source) -> bool:
    return isinstance(source, DeferredFile) and source.size is None and not source.refusal


class PipeFeed(Feed):
    def __init__(self, source: Source) -> None:
        super().__init__(source.name)
        self._source = source

    def read(self) -> Iterable[list[Packet]]:
        for packets in self._source:
            self.secrets = getattr(self._source, "secrets", [])
            yield packets
        # Ctrl-C ends the writer too, perhaps in the middle of a packet.
        if not self.interrupted:
            self.damage += self._source.damage


class GrowingFile(CaptureFile):
    """At the end of the file it waits for more, until `ending` is set."""

    def __init__(self, path: str) -> None:
        self._path = path
        self.ending = self.replaced = False
        super().__init__(path)

    def _read_file(self) -> bytes:
        while True:
            last_look = self.ending or self.replaced
            if (data := super()._read_file()) or last_look:
                return data
            time.sleep(limits.POLL)
            self.replaced = self._is_replaced()

    def _is_replaced(self) -> bool:
        try:
            status = os.stat(self._path)
        except OSError:
            return True
        return status.st_size < self.position or not os.path.samestat(status, os.fstat(self._file.fileno()))


class FollowFeed(Feed):
    def __init__(self, path: str) -> None:
        self._capture = GrowingFile(path)
        super().__init__(self._capture.name)
        self.secrets = self._capture.secrets
        #: The file's size when the feed was told to end.
        self._end: int | None = None
        self._path = path

    def read(self) -> Iterable[list[Packet]]:
        for packets in self._capture:
            yield packets
            if self._end is not None and self._capture.position >= self._end:
                return
        if self._capture.replaced:
            self.notes.append(f"{self.name} was replaced, shortened or removed, so following it ends here.")
        if self._end is None:
            self.damage += self._capture.damage

    def interrupt(self) -> None:
        """What has been written by now is still read, unless the reading is far behind."""
        if self._end is None:
            size = os.path.getsize(self._path) if os.path.exists(self._path) else 0
            self._end = min(size, self._capture.position + limits.READ_AHEAD_BYTES)
            self._capture.ending = True

    def close(self) -> None:
        self._capture.ending = True
        super().close()
