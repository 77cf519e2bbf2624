"""Build the redacted copy of each session's two byte streams."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections import Counter, deque
from typing import IO

from exwire._analysis.message import Message
from exwire._capture.connection import MASK, Half, StreamReader, distance
from exwire._protocols.nnf.frames import CHECKSUM, short_at
from exwire._protocols.nnf.header import HEADER_SIZE, LONGEST_FRAME
from exwire._redact.messages import Rewriter
from exwire._redact.stand_ins import FLATTEN

#: No framer holds more than this, so older bytes will be no part of a message.
_UNDECIDED_BYTES = 1 << 20
_ENDINGS = re.compile(rb"(?:[ \r\n\0]|~#~|\\[rn])*")


class Stream:
    """One direction. The copy goes to a shared spool, and this keeps its index."""

    def __init__(self, half: Half, spool: IO[bytes], *, binary: bool) -> None:
        self._spool = spool
        self._blank = b"\0" if binary else b" "
        self._origin = half.origin
        #: For each stored piece: where it is in the stream and in the spool, and its size.
        self._starts, self._places, self._sizes = array("q"), array("q"), array("q")
        #: Where the last packet was, by which sequence numbers are unwrapped.
        self._near = 0

    def store(self, start: int, data: bytes) -> None:
        place = self._spool.tell()
        self._spool.write(data)
        if self._starts and (start, place) == tuple(
            each[-1] + self._sizes[-1] for each in (self._starts, self._places)
        ):
            self._sizes[-1] += len(data)
        elif data:
            self._starts.append(start)
            self._places.append(place)
            self._sizes.append(len(data))

    def payload(self, seq: int, size: int) -> bytes:
        """What a packet carries in the copy. Whatever was never stored is blank."""
        ahead = distance(seq, (self._origin + self._near) & MASK)
        start, copy = self._near + ahead, bytearray(self._blank * size)
        index = max(bisect_right(self._starts, start) - 1, 0)
        while index < len(self._starts) and self._starts[index] < start + size:
            first = max(self._starts[index], start)
            last = min(self._starts[index] + self._sizes[index], start + size)
            if first < last:
                self._spool.seek(self._places[index] + first - self._starts[index])
                copy[first - start : last - start] = self._spool.read(last - first)
                self._near = start
            index += 1
        return bytes(copy)


class Copier:
    """Stands between reassembly and a framer, and finds each message again among the bytes."""

    def __init__(
        self, reader: StreamReader, stream: Stream, rewriter: Rewriter, counts: Counter[str], *, binary: bool
    ) -> None:
        self._reader = reader
        self._stream = stream
        self._rewriter = rewriter
        self._counts = counts
        self._binary = binary
        self.messages: deque[Message] = deque()
        self._start, self._bytes = 0, b""
        #: Whether `_bytes` begins where a message would.
        self.at_boundary = True

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        self._bytes += chunk
        self._reader.feed(chunk, frame, time)
        self._copy_messages()
        if len(self._bytes) > 2 * _UNDECIDED_BYTES:
            self._copy_undecoded(len(self._bytes) - _UNDECIDED_BYTES)
            self.at_boundary = False

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        self._reader.gap(size, frame, time, cut=cut)
        self.finish()
        self._start, self.at_boundary = self._start + size, False

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        self._reader.close(frame, time, reset=reset)

    def finish(self) -> None:
        self._copy_messages()
        self._copy_undecoded(len(self._bytes))

    def _copy_messages(self) -> None:
        while self.messages:
            message = self.messages.popleft()
            if (start := self._bytes.find(message.data)) >= 0:
                self._copy_undecoded(start)
                self._pass(self._rewriter.rewrite(message))
                self.at_boundary = True

    def _copy_undecoded(self, size: int) -> None:
        """Keep line endings, and the header of a message that breaks off, so that it is still one."""
        data = self._bytes[:size]
        if self._binary:
            is_frame = self.at_boundary and HEADER_SIZE <= short_at(data, 0) <= LONGEST_FRAME
            kept = data[:HEADER_SIZE] if is_frame else b""
            kept = kept[: CHECKSUM.start] + bytes(len(kept[CHECKSUM])) + kept[CHECKSUM.stop :]
            copy = kept.ljust(size, b"\0")
        else:
            ending = _ENDINGS.match(data)
            kept = ending[0] if ending else b""
            if self.at_boundary and (code := data[len(kept) : len(kept) + 4]).isdigit():
                kept += code
            copy = kept + b"~#~".join(piece.translate(FLATTEN) for piece in data[len(kept) :].split(b"~#~"))
        self._counts["undecoded byte"] += size - len(kept)
        self._pass(copy)

    def _pass(self, copy: bytes) -> None:
        self._stream.store(self._start, copy)
        self._start, self._bytes = self._start + len(copy), self._bytes[len(copy) :]
