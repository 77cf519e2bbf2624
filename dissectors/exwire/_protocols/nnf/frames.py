"""Build a frame, and find the layout that one has."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from exwire._description.codecs import Value
from exwire._description.layout import CLIENT, Layout, Side
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._protocols.nnf.header import HEADER, HEADER_SIZE, PREFIX_SIZE, filler

SEQUENCE, CHECKSUM = NNF.unknown["sequence"].span, NNF.unknown["checksum"].span
#: Offsets within a message, which need not stand just after the prefix.
CODE_AT, ERROR_AT, LENGTH_AT = (
    NNF.unknown[name].offset - PREFIX_SIZE for name in ("code", "error_code", "message_length")
)
MESSAGE_HEADER_SIZE = HEADER_SIZE - PREFIX_SIZE
LOCAL_DATABASE_RECORD, REPLAYED_MESSAGE = NNF[7304], NNF[7021]
WRAPPERS = (LOCAL_DATABASE_RECORD, REPLAYED_MESSAGE)
_PADDED = {layout.code: layout for layout in NNF.variants}


class Fit(NamedTuple):
    layout: Layout
    #: `unknown` names the field whose code is not listed.
    unknown: str = ""


def md5(data: bytes) -> bytes:
    return hashlib.md5(data, usedforsecurity=False).digest()


def short_at(data: bytes, offset: int, order: Literal["big", "little"] = "big") -> int:
    return int.from_bytes(data[offset : offset + 2], order)


def framed(message: bytes, sequence: int) -> bytes:
    return (len(message) + PREFIX_SIZE).to_bytes(2) + sequence.to_bytes(4) + md5(message) + message


def encode(layout: Layout, values: Mapping[str, Value | bytes | Sequence[Value]]) -> bytes:
    """A whole frame. Lengths, MD5 and AlphaChar are worked out unless they are given."""
    symbol = values.get("symbol")
    alpha_char = symbol[:2] if isinstance(symbol, str | bytes) else None
    derived: dict[str, Value | bytes] = {
        "length": layout.size,
        "sequence": 1,
        "message_length": layout.size - PREFIX_SIZE,
        "alpha_char": None if layout.inner else alpha_char,
    }
    if inner := layout.inner:
        derived |= {
            "inner_code": inner.code,
            "inner_message_length": inner.size - PREFIX_SIZE,
            "inner_alpha_char": alpha_char,
        }
    frame = layout.encode({**derived, **values})
    if values.get("checksum") is not None:
        return frame
    return frame[: CHECKSUM.start] + md5(frame[PREFIX_SIZE:]) + frame[PREFIX_SIZE:]


@lru_cache(maxsize=512)
def wrapped(outer: Layout, inner: Layout, padding: int = 0) -> Layout:
    """The layout of a 7304 or 7021 with its inner message, as one."""
    return replace(
        outer,
        name=f"{outer.name}: {inner.name}",
        rows=[*outer.rows, *inner.rows[len(HEADER) :], *([filler(padding)] if padding else [])],
        # What is replayed was judged when it was first sent.
        checks=inner.checks if outer is LOCAL_DATABASE_RECORD and inner.role == "notice" else (),
        order_key=inner.order_key,
        repeat_count=inner.repeat_count,
        older_sizes=tuple(size + MESSAGE_HEADER_SIZE for size in inner.older_sizes),
        inner=inner,
    )


def layout_of(frame: bytes, sender: Side) -> Fit:
    """The layout that a frame's code calls for, of the accepted size if it has one."""
    layout = _plain_layout(frame, PREFIX_SIZE, len(frame), sender)
    if layout is None:
        return Fit(NNF.unknown, "code")
    if layout not in WRAPPERS or len(frame) < layout.size:
        return Fit(layout)
    stated = short_at(frame, HEADER_SIZE + LENGTH_AT) + PREFIX_SIZE
    present = len(frame) - MESSAGE_HEADER_SIZE
    inner = _plain_layout(frame, HEADER_SIZE, present, sender)
    if inner is None or inner in WRAPPERS:
        return Fit(layout, "inner_code")
    # The document draws the inner message as a fixed buffer, which it need not fill.
    padding = present - stated if stated == inner.size < present else 0
    return Fit(wrapped(layout, inner, padding))


def _plain_layout(frame: bytes, start: int, size: int, sender: Side) -> Layout | None:
    if size == ERROR_RESPONSE.size and sender != CLIENT and short_at(frame, start + ERROR_AT):
        return ERROR_RESPONSE
    code = short_at(frame, start + CODE_AT)
    padded = _PADDED.get(code)
    return padded if padded and padded.size == size else NNF.by_code.get(code)
