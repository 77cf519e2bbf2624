"""Gather an HTTP message, decompressing its body as it comes."""

import io
import zlib
from typing import Literal, NamedTuple, TypeAlias

from exwire import _limits

_GZIP = b"\x1f\x8b"
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_STEP = 1 << 20

Compression: TypeAlias = Literal["", "gzip", "deflate"]
#: Why a body cannot be judged: the capture has `cut` it, its compression is `damaged`, or the
#: HTTP around it is `broken`.
Flaw: TypeAlias = Literal["", "cut", "damaged", "broken", "too-large"]


class Received(NamedTuple):
    #: The head, and the body as far as it could be decoded.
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
    """gzip is known by its first bytes, whatever the head says: the two often disagree."""

    def __init__(self, head: bytes, encoding: bytes, time: int) -> None:
        self._head = head
        self._encoding = encoding
        self._began = time
        self._data = io.BytesIO()
        self._data.write(head)
        self._first: bytes | None = b""
        self._inflater: zlib._Decompress | None = None
        self._compression: Compression = ""
        self._flaw: Flaw = ""
        #: The bytes of the body as sent.
        self.size = 0

    def add(self, chunk: bytes) -> None:
        self.size += len(chunk)
        if self._first is not None:
            chunk = self._first = self._first + chunk
            if len(chunk) < len(_GZIP):
                return
            self._first = None
            is_zlib = self._encoding == b"deflate" and chunk[0] == 0x78
            self._compression = "gzip" if chunk.startswith(_GZIP) else "deflate" if is_zlib else ""
        if self._compression:
            self._inflate(chunk)
        else:
            self._write(chunk)

    def received(self, frame: int, time: int, flaw: Flaw) -> Received:
        self._write(self._first or b"")
        if flaw:
            self._flaw = flaw
        elif self._inflater and not self._inflater.eof:
            self._flaw = self._flaw or "damaged"
        data = self._head if self._flaw == "too-large" else self._data.getvalue()
        return Received(data, len(self._head), self._compression, self._flaw, frame, time, self._began)

    def _inflate(self, chunk: bytes) -> None:
        more = bool(chunk)
        while more and not self._flaw:
            if self._inflater is None or self._inflater.eof:
                if not chunk.strip(b"\0\r\n"):
                    return
                self._inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
            try:
                self._write(text := self._inflater.decompress(chunk, _STEP))
            except zlib.error:
                self._flaw = "damaged"
                return
            chunk = self._inflater.unused_data if self._inflater.eof else self._inflater.unconsumed_tail
            more = bool(chunk) or len(text) == _STEP

    def _write(self, text: bytes) -> None:
        if self._data.tell() - len(self._head) + len(text) > _limits.CONTENT_BYTES:
            self._flaw, self._data = "too-large", io.BytesIO()
        if not self._flaw:
            self._data.write(text)
