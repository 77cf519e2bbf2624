"""Gather an HTTP message, and decompress its body."""

import io
import zlib
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from exwire import _limits
from exwire._protocols.http.recognition import LOOKED_AT
from exwire._protocols.http.shelf import Shelf

_GZIP = b"\x1f\x8b"
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_STEP_IN, _STEP_OUT = 1 << 14, 1 << 20

Compression: TypeAlias = Literal["", "gzip", "deflate"]
#: Why a body cannot be judged: the capture has `cut` it, its compression is `damaged`, the HTTP
#: around it is `broken`, it is past its limit, or it and those beside it are past theirs.
Flaw: TypeAlias = Literal["", "cut", "damaged", "broken", "too-large", "crowded"]


class Received(NamedTuple):
    #: The head, and the body as far as it could be decoded. Past a limit, only the body's start.
    data: bytes
    body_start: int
    compression: Compression
    flaw: Flaw
    frame: int
    time: int
    #: The time of its first byte.
    began: int

    @property
    def target(self) -> bytes:
        return self.data[: self.body_start].split(b" ", 2)[1]

    def body(self, size: int) -> bytes:
        return self.data[self.body_start : self.body_start + size]


class Gatherer:
    """A body stays as it was sent until it is whole, so that many at once cost no more than their bytes."""

    def __init__(self, head: bytes, encoding: bytes, time: int, limit: int, shelf: Shelf) -> None:
        self._head = head
        self._encoding = encoding
        self._began = time
        self._limit, self._shelf = limit, shelf
        self._data = io.BytesIO()
        self._data.write(head)
        self._flaw: Flaw = ""
        #: The bytes of the body as sent, and those of them that count against the shelf.
        self.size = self._held = 0

    def add(self, chunk: bytes) -> None:
        self.size += len(chunk)
        if self._flaw:
            return
        self._data.write(chunk)
        self._held += len(chunk)
        self._shelf.arriving += len(chunk)
        if self.size > self._limit:
            self._give_up("too-large")
        elif self._shelf.arriving > _limits.CONTENT_BYTES and self.size > LOOKED_AT:
            self._give_up("crowded")

    def release(self) -> None:
        self._shelf.arriving -= self._held
        self._held = 0

    def received(self, frame: int, time: int, flaw: Flaw) -> Received:
        self.release()
        sent, start = self._data.getvalue(), len(self._head)
        # gzip is known by its first bytes, whatever the head says: the two often disagree.
        is_zlib = self._encoding == b"deflate" and sent.startswith(b"\x78", start)
        compression: Compression = "gzip" if sent.startswith(_GZIP, start) else "deflate" if is_zlib else ""
        if compression:
            self._inflate(memoryview(sent)[start:])
        return Received(
            self._data.getvalue(), start, compression, flaw or self._flaw, frame, time, self._began
        )

    def _inflate(self, sent: memoryview) -> None:
        self._data = io.BytesIO()
        self._data.write(self._head)
        try:
            for text in _inflated(sent):
                self._data.write(text)
                if self._data.tell() - len(self._head) > self._limit:
                    self._give_up("too-large")
                    return
        except (zlib.error, EOFError):
            self._flaw = self._flaw or "damaged"

    def _give_up(self, flaw: Flaw) -> None:
        self.release()
        self._flaw = flaw
        self._data.truncate(len(self._head) + LOOKED_AT)


def _inflated(sent: memoryview) -> Iterator[bytes]:
    """gzip may come in several members."""
    inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
    for start in range(0, len(sent), _STEP_IN):
        chunk, more = bytes(sent[start : start + _STEP_IN]), True
        while more:
            if inflater.eof:
                if not chunk.strip(b"\0\r\n"):
                    break
                inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
            yield (text := inflater.decompress(chunk, _STEP_OUT))
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            more = bool(chunk) or len(text) == _STEP_OUT
    if not inflater.eof:
        raise EOFError
