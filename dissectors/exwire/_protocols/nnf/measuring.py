"""Find where a frame ends when its length field cannot simply be believed."""

import re
from typing import Literal, NamedTuple

from exwire._description.layout import Layout
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import CHECKSUM, CODE_AT, LENGTH_AT, MESSAGE_HEADER_SIZE, md5, short_at
from exwire._protocols.nnf.header import HEADER_SIZE, LONGEST_FRAME, PREFIX_SIZE

#: Where the message starts if the MD5 was sent as 32 hexadecimal digits.
HEX_PREFIX_SIZE = PREFIX_SIZE + 16
#: Other segments have a 40-byte header, with the code first and the length last.
_OTHER_LENGTH_AT = LENGTH_AT + 2
_OTHER_SIGN_ON, _OTHER_ORDER = 210, 236
_POSSIBLE_LENGTH = re.compile(rb"(?=\x00[\x3c-\xff]|[\x01-\x05])")
_HEX_DIGEST = re.compile(rb"[0-9a-fA-F]{32}")


class Extent(NamedTuple):
    size: int
    #: What shows it: the MD5, the message's own header, only the length field, or nothing.
    evidence: Literal["digest", "header", "length", "none"]
    #: Where the message starts.
    prefix: int = PREFIX_SIZE


def digest_holds(buffer: bytes, size: int, start: int = 0) -> bool:
    frame = buffer[start : start + size]
    return PREFIX_SIZE < size == len(frame) and md5(frame[PREFIX_SIZE:]) == frame[CHECKSUM]


def header_at(
    buffer: bytes, start: int, order: Literal["big", "little"] = "big"
) -> tuple[Layout, int] | None:
    """The layout and stated size of the message that seems to start here."""
    if len(buffer) < start + MESSAGE_HEADER_SIZE:
        return None
    layout = NNF.by_code.get(short_at(buffer, start + CODE_AT, order))
    size = short_at(buffer, start + LENGTH_AT, order)
    return (layout, size) if layout and MESSAGE_HEADER_SIZE <= size <= LONGEST_FRAME else None


def is_other_segment(frame: bytes) -> bool:
    size = len(frame) - PREFIX_SIZE
    if short_at(frame, PREFIX_SIZE + LENGTH_AT) != size:
        return short_at(frame, PREFIX_SIZE + _OTHER_LENGTH_AT) == size and not header_at(frame, PREFIX_SIZE)
    signs_on = short_at(frame, PREFIX_SIZE + CODE_AT) in (2300, 2301)
    return size == (_OTHER_SIGN_ON if signs_on else _OTHER_ORDER)


def looks_random(data: bytes) -> bool:
    """NNF in the clear is mostly blanks and NULs, and has few high bytes."""
    padding = data.count(0) + data.count(b" ")
    high = sum(byte >> 7 for byte in data)
    return len(data) >= MESSAGE_HEADER_SIZE and padding < len(data) / 8 and 0.15 < high / len(data) < 0.85


def measure(buffer: bytes, *, final: bool) -> Extent | None:
    """The extent of the frame that starts the buffer, or None if more bytes could tell."""
    stated = short_at(buffer, 0)
    if digest_holds(buffer, stated):
        return Extent(stated, "digest")
    if len(buffer) < HEADER_SIZE and not final:
        return None
    if misplaced := _misplaced_message(buffer):
        return misplaced if len(buffer) >= misplaced.size else None
    if _HEX_DIGEST.match(buffer, CHECKSUM.start) and not final and len(buffer) < HEADER_SIZE + 16:
        return None
    agreed = stated - PREFIX_SIZE in (
        short_at(buffer, PREFIX_SIZE + at) for at in (LENGTH_AT, _OTHER_LENGTH_AT)
    )
    sizes = [stated] if agreed else _candidates(buffer, stated)
    for size in [*sizes, len(buffer)] if final else sizes:
        if digest_holds(buffer, size):
            return Extent(size, "digest")
    if not final and len(buffer) < max(sizes, default=0):
        return None
    return _without_digest(buffer, stated, agreed=agreed and stated >= HEADER_SIZE)


def find_frame(buffer: bytes) -> int | None:
    """Where the first frame starts that its MD5 confirms."""
    for match in _POSSIBLE_LENGTH.finditer(buffer):
        start = match.start()
        size = short_at(buffer, start)
        if size <= LONGEST_FRAME and digest_holds(buffer, size, start):
            return start
    return None


def _misplaced_message(buffer: bytes) -> Extent | None:
    """A message after a 32-digit MD5, or with no prefix at all."""
    if header_at(buffer, PREFIX_SIZE):
        return None
    if _HEX_DIGEST.match(buffer, CHECKSUM.start) and (header := header_at(buffer, HEX_PREFIX_SIZE)):
        return Extent(HEX_PREFIX_SIZE + header[1], "header", HEX_PREFIX_SIZE)
    if (header := header_at(buffer, 0)) and header[0].size == header[1] + PREFIX_SIZE:
        return Extent(header[1], "header", 0)
    return None


def _candidates(buffer: bytes, stated: int) -> list[int]:
    """The sizes that the length field, the header and the layout suggest, in either byte order."""
    sizes = {stated}
    if stated == short_at(buffer, PREFIX_SIZE + LENGTH_AT):
        sizes.add(stated + PREFIX_SIZE)
    for header in (header_at(buffer, PREFIX_SIZE), header_at(buffer, PREFIX_SIZE, "little")):
        if header:
            sizes |= {header[0].size, header[1] + PREFIX_SIZE}
    return sorted(size for size in sizes if HEADER_SIZE <= size <= LONGEST_FRAME)


def _without_digest(buffer: bytes, stated: int, *, agreed: bool) -> Extent | None:
    if agreed:
        return Extent(stated, "header") if len(buffer) >= stated else None
    for header in (header_at(buffer, PREFIX_SIZE), header_at(buffer, PREFIX_SIZE, "little")):
        if header and header[0].size == header[1] + PREFIX_SIZE:
            return Extent(header[0].size, "header") if len(buffer) >= header[0].size else None
    if HEADER_SIZE <= stated <= LONGEST_FRAME:
        return Extent(stated, "length") if len(buffer) >= stated else None
    return Extent(min(len(buffer), HEADER_SIZE), "none") if len(buffer) >= 2 else None
