"""Undo gzip and zstd as a stream, in bounded steps."""

import zlib
from collections.abc import Iterator

from exwire._capture.packet import DamageError, Read

_GZIP, _ZSTD = b"\x1f\x8b", b"\x28\xb5\x2f\xfd"
_GZIP_WINDOW = zlib.MAX_WBITS | 16
_GZIP_STEP = 1 << 18
#: zstd has no bound on one call's output, but this much input can grow to 16 MiB at most.
_ZSTD_STEP = 512
_CUT = "ends inside its compressed stream"
_DAMAGED = "is damaged in its compressed stream"


def decompressed(head: bytes, read: Read) -> Read | None:
    """A reader of the content, if `head` starts a compressed stream."""
    skippable_zstd = head[1:4] == b"\x2a\x4d\x18" and head[0] >> 4 == 5
    if head.startswith(_GZIP):
        chunks = _gunzip(head, read)
    elif head.startswith(_ZSTD) or skippable_zstd:
        chunks = _unzstd(head, read)
    else:
        return None
    return lambda: next(filter(None, chunks), b"")


def _gunzip(data: bytes, read: Read) -> Iterator[bytes]:
    while data.strip(b"\0"):
        inflater = zlib.decompressobj(_GZIP_WINDOW)
        while not inflater.eof:
            before = inflater.copy()
            try:
                chunk = inflater.decompress(data, _GZIP_STEP)
            except zlib.error:
                yield from _salvage(before, data)
                raise DamageError(_DAMAGED) from None
            yield chunk
            data = inflater.unconsumed_tail
            if not (inflater.eof or data or len(chunk) == _GZIP_STEP or (data := read())):
                raise DamageError(_CUT)
        data = inflater.unused_data or read()


def _salvage(inflater: "zlib._Decompress", data: bytes) -> Iterator[bytes]:
    """A failing call returns nothing, so go over its input again a byte at a time."""
    try:
        for index in range(len(data)):
            yield inflater.decompress(data[index : index + 1])
    except zlib.error:
        return


def _unzstd(data: bytes, read: Read) -> Iterator[bytes]:
    import zstandard

    frame, position, inside = zstandard.ZstdDecompressor().decompressobj(), 0, False
    while data:
        step = data[position : position + _ZSTD_STEP]
        position += len(step)
        try:
            yield frame.decompress(step)
        except zstandard.ZstdError:
            raise DamageError(_DAMAGED) from None
        inside = not frame.eof
        if frame.eof:
            position -= len(frame.unused_data)
            frame = zstandard.ZstdDecompressor().decompressobj()
        if position == len(data):
            data, position = read(), 0
    if inside:
        raise DamageError(_CUT)
