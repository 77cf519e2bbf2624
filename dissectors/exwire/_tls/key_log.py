"""The TLS secrets of a capture: those inside it, and those in a file that may still be growing."""

import os
import re
from collections.abc import Callable, Sequence

from exwire import _limits
from exwire._files.text import as_utf8

#: Wireshark reads no line that has anything around it, such as blanks, quotes or a Unicode mark.
_LINE = re.compile(rb"\b([A-Z][A-Z_0-9]{2,40}+)" + rb"[ \t]++((?:Session-ID:|Master-Key:)?[0-9A-Fa-f]++)" * 2)


class KeyLog:
    def __init__(self, path: str | None, embedded: Callable[[], Sequence[bytes]]) -> None:
        self._path, self._embedded = path, embedded
        self._blocks: set[bytes] = set()
        self._block_count = 0
        self._file_version: tuple[int, int] | None = None
        self._lines: dict[bytes, None] = {}
        self._randoms: set[bytes] = set()
        self._has_rsa = False

    def may_open(self, random: bytes) -> bool:
        """A line for RSA does not name the client's random number, and so could be any connection's."""
        self._refresh()
        return random.hex().encode() in self._randoms or self._has_rsa

    def text(self) -> bytes:
        return b"".join(self._lines)

    def _refresh(self) -> None:
        if len(blocks := self._embedded()) != self._block_count:
            self._block_count = len(blocks)
            for block in set(blocks) - self._blocks:
                self._blocks.add(block)
                self._take(block)
        try:
            status = os.stat(self._path) if self._path else None
            if (
                self._path
                and status
                and (version := (status.st_size, status.st_mtime_ns)) != self._file_version
            ):
                self._file_version = version
                with open(self._path, "rb") as file:
                    self._take(as_utf8([file.read(_limits.KEY_LOG_BYTES)]))
        except OSError:
            return

    def _take(self, text: bytes) -> None:
        for match in _LINE.finditer(text):
            self._lines[b" ".join(match.groups()) + b"\n"] = None
            self._randoms.add(match[2].lower())
            self._has_rsa |= match[1] == b"RSA"
