"""Show the bytes around a fault, with its span marked and secrets masked."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire_tui._terminal import QUIET, Line

_HEX_ROW, _HEX_ROWS, _TEXT_ROW, _TEXT_CONTEXT = 16, 3, 64, 16
GUTTER = 6


class Excerpt(NamedTuple):
    #: The offset of its first byte in the message.
    start: int
    #: None stands for a hidden byte.
    values: tuple[int | None, ...]
    marked: range
    binary: bool
    #: Whether its offsets are those on the wire, and so worth showing.
    numbered: bool = True


def excerpt_of(finding: Finding) -> Excerpt | None:
    message = finding.message
    if message is None or finding.offset is None:
        return None
    marked = range(finding.offset, finding.offset + max(finding.length or 0, 1))
    if not message.layout.size:
        return _line_excerpt(message, marked)
    binary = message.session.protocol.binary
    if binary:
        start = marked.start - marked.start % _HEX_ROW
        end = min(marked.stop + -marked.stop % _HEX_ROW, start + _HEX_ROW * _HEX_ROWS)
    else:
        # A slip shows where the span ends, and anything else where it starts.
        focus = (
            max(marked.stop - _TEXT_ROW + 2 * _TEXT_CONTEXT, marked.start)
            if finding.rule.name == "message.size"
            else marked.start
        )
        start = max(min(focus - _TEXT_CONTEXT, len(message.data) - _TEXT_ROW + 1), 0)
        end = start + _TEXT_ROW
    pairs = zip(message.data[start:end], message.mask[start:end], strict=True)
    values = tuple(None if hidden else byte for byte, hidden in pairs)
    return Excerpt(start, values, marked, binary) if values else None


def _line_excerpt(message: Message, marked: range) -> Excerpt | None:
    """The part of a line of text around the span, without making the mask of a whole upload."""
    from exwire._forms.message import FormMessage

    data, at = message.data, marked.start
    line_start = data.rfind(b"\n", max(at - _TEXT_ROW, 0), at) + 1
    ending = re.compile(rb"[\r\n]|\Z").search(data, at, at + _TEXT_ROW)
    line_end = ending.start() if ending else at
    start = max(min(at - _TEXT_CONTEXT, line_end - _TEXT_ROW + 1), line_start, 0)
    end = min(start + _TEXT_ROW, line_end)
    mask = message.mask_between(start, end) if isinstance(message, FormMessage) else message.mask[start:end]
    values = tuple(None if hidden else byte for byte, hidden in zip(data[start:end], mask, strict=True))
    return Excerpt(start, values, marked, binary=False, numbered=False) if values else None


def character(byte: int | None) -> str:
    return "*" if byte is None else chr(byte) if 0x20 <= byte < 0x7F else "."


def excerpt_lines(excerpt: Excerpt, style: str) -> Iterator[Line]:
    row_size, cell = (_HEX_ROW, 3) if excerpt.binary else (_TEXT_ROW, 1)
    for index in range(0, len(excerpt.values), row_size):
        first = excerpt.start + index
        row = [
            (byte, style if n in excerpt.marked else "")
            for n, byte in enumerate(excerpt.values[index : index + row_size], first)
        ]
        text = [(character(byte), look) for byte, look in row]
        if excerpt.binary:
            digits = [("** " if byte is None else f"{byte:02x} ", look) for byte, look in row]
            text = [*digits, (" " * (cell * (row_size - len(row)) + 1), ""), *text]
        yield [(f"{first if excerpt.numbered else '':>{GUTTER}} | ", QUIET), *text]
        mark = "^^ " if excerpt.binary else "^"
        shown = range(first, first + min(len(row) + (not excerpt.binary), row_size))
        yield [
            (f"{'':>{GUTTER}} | ", QUIET),
            ("".join(mark if n in excerpt.marked else " " * cell for n in shown).rstrip(), style),
        ]
