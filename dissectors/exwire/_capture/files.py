"""Open a capture, whatever its name, format or compression, and read it in batches."""

import os
import re
import stat
import sys
from collections.abc import Iterator
from io import FileIO
from itertools import chain
from typing import TypeVar

from exwire._capture import pcap, pcapng
from exwire._capture.compression import decompressed
from exwire._capture.packet import DamageError, Packet, Read
from exwire._errors import InputError
from exwire._printable import printable

STANDARD_INPUT = "-"
_READ_SIZE = 1 << 18
_Piece = TypeVar("_Piece")
_CONVERT = "convert it with `editcap -F pcapng`"
_OTHER_FILES = (
    (rb"PK\x03\x04|7z\xbc\xaf|Rar!|.{257}ustar", "is an archive; unpack it first"),
    (rb"\xfd7zXZ|BZh|\x04\x22\x4d\x18", "is compressed with xz, bzip2 or lz4; unpack it first"),
    (rb"snoop\0|GMBU|XCP\0|TRSNIFF", f"is a capture in another format; {_CONVERT}"),
    (rb"\xff\xfe|\xfe\xff", "is UTF-16 text; PowerShell's `>` does that to a capture, so use -w FILE"),
    (rb"\n\r*\n|\r\n\r", "looks like a pcapng file spoilt by a text-mode transfer; copy it as binary"),
    (rb"\d\d:\d\d:\d\d\.\d+ ", "is tcpdump's printed output, not a capture; use `tcpdump -w FILE`"),
    (rb"[\t\n\r -~]+\Z", "is text, not a pcap or pcapng capture, nor one of the exchanges' files"),
)


class NotACaptureError(InputError):
    """The file can be read, but is empty or of another kind."""


class CaptureFile:
    """A capture whose header has been read. Iterating reads the rest and closes it."""

    def __init__(self, path: str | os.PathLike[str], *, any_kind: bool = False, name: str = "") -> None:
        """With `any_kind`, a file that is no capture opens too, and `content` reads it."""
        self.name = name or ("standard input" if path == STANDARD_INPUT else printable(os.fspath(path)))
        #: Bytes of the file, as stored, that have been read.
        self.position = 0
        #: What stopped the reading early, as a sentence.
        self.damage: list[str] = []
        #: The TLS key logs that a pcapng has held so far.
        self.secrets: list[bytes] = []
        #: Why it is no capture, as a sentence. Blank for a capture.
        self.refusal = ""
        #: The first bytes of a file that is no capture.
        self.head = b""
        self._file = self._open(path)
        try:
            status = os.fstat(self._file.fileno())
            #: None for a pipe.
            self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
            self._batches = self._begin()
            if self.refusal and not (any_kind and self.head):
                raise NotACaptureError(self.refusal)
        except BaseException:
            self.close()
            raise

    def __iter__(self) -> Iterator[list[Packet]]:
        if self.refusal:
            self.close()
            raise NotACaptureError(self.refusal)
        return self._to_the_end(self._batches)

    def content(self) -> Iterator[bytes]:
        """The bytes, decompressed, of a file that is no capture."""
        return self._to_the_end(chain([self.head], iter(self._read, b"")))

    def _to_the_end(self, pieces: Iterator[_Piece]) -> Iterator[_Piece]:
        try:
            yield from pieces
        except DamageError as damage:
            self.damage.append(f"{self.name} {damage}")
        finally:
            self.close()

    def close(self) -> None:
        self._file.close()

    def _open(self, path: str | os.PathLike[str]) -> FileIO:
        try:
            if path != STANDARD_INPUT:
                return FileIO(path)
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("standard input is not a pipe: pipe a capture in, or name a file")
            return FileIO(sys.stdin.fileno(), closefd=False)
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror or 'cannot be opened'}") from None

    def _read_file(self) -> bytes:
        try:
            data = self._file.read(_READ_SIZE) or b""
        except OSError as error:
            raise DamageError(f"cannot be read: {error.strerror}") from None
        self.position += len(data)
        return data

    def _begin(self) -> Iterator[list[Packet]]:
        read: Read = self._read_file
        try:
            head = _at_least(pcap.HEADER_SIZE, read)
            if content := decompressed(head, read):
                read, head = content, _at_least(pcap.HEADER_SIZE, content)
        except DamageError as damage:
            raise InputError(f"{self.name} {damage}") from None
        if head[:4] in (*pcap.FORMATS, pcapng.MAGIC) and len(head) < pcap.HEADER_SIZE:
            raise InputError(f"{self.name} ends inside its header")
        if head[:4] in pcap.FORMATS:
            return pcap.read_pcap(head, read)
        if head[:4] == pcapng.MAGIC and head[8:12] in pcapng.BYTE_ORDERS:
            return pcapng.read_pcapng(head, read, self.secrets)
        self.head, self._read = head, read
        self.refusal = f"{self.name} {_what_it_is(head[:1024])}"
        return iter(())


def _at_least(size: int, read: Read) -> bytes:
    data = b""
    while len(data) < size and (more := read()):
        data += more
    return data


def _what_it_is(head: bytes) -> str:
    if not head:
        return "is empty"
    known = (text for pattern, text in _OTHER_FILES if re.match(pattern, head, re.DOTALL))
    return next(known, "is not a pcap or pcapng capture")
