"""Bytes that are written once and read at random, kept out of memory."""

import tempfile
import threading
from functools import lru_cache

from exwire import ExwireError

_BLOCK = 1 << 16
_CACHED_BLOCKS = 64


class Spool:
    """One thread appends while others read. The file has no name, and goes with the process."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._lock = threading.Lock()
        #: The file holds whole blocks. What follows them waits in the tail.
        self._stored = 0
        self._tail = bytearray()
        self._block = lru_cache(_CACHED_BLOCKS)(self._read_block)

    def close(self) -> None:
        with self._lock:
            self._file.close()

    def append(self, data: bytes) -> int:
        """Returns the offset to read it at."""
        with self._lock:
            offset = self._stored + len(self._tail)
            self._tail += data
        return offset

    def flush(self) -> None:
        """If the disk is full, all that was appended can still be read."""
        with self._lock:
            size = len(self._tail) - len(self._tail) % _BLOCK
            try:
                self._file.seek(self._stored)
                written = 0
                while written < size:
                    written += self._file.write(self._tail[written:size])
            except OSError as error:
                raise ExwireError(
                    f"cannot keep more messages in {tempfile.gettempdir()}: {error.strerror}; "
                    "set TMPDIR to a folder with more room"
                ) from None
            self._stored += size
            del self._tail[:size]

    def read(self, offset: int, size: int) -> bytes:
        parts, end = [], offset + size
        with self._lock:
            while offset < min(end, self._stored):
                number, start = divmod(offset, _BLOCK)
                parts.append(self._block(number)[start : start + end - offset])
                offset = (number + 1) * _BLOCK
            if offset < end:
                parts.append(bytes(self._tail[offset - self._stored : end - self._stored]))
        return b"".join(parts)

    def _read_block(self, number: int) -> bytes:
        self._file.seek(number * _BLOCK)
        return self._file.read(_BLOCK)
