"""Tell IML and iBBS from other traffic, and from each other, by code and width."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from typing import NamedTuple

from exwire._analysis.recognition import Claim, Opening
from exwire._description.layout import CLIENT, Layout
from exwire._description.protocol import Protocol
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.lines.catalogue import catalogue
from exwire._protocols.lines.columns import CODE, SEPARATOR, without_code

LINE_PROTOCOLS = (IML, IBBS)
_ENDING = re.compile(rb"\r?\n|" + re.escape(SEPARATOR))
_TEXT = re.compile(rb"[0-9]{4}[ -~\x80-\xff\0\r\t]*")
_PADDING = re.compile(rb"[ \0]{3}")
_ONE_WORD = re.compile(rb"[!-~]+ *")
_SHORTEST_LOGON = 16


class _Sighting(NamedTuple):
    protocol: Protocol
    layout: Layout
    opening: Opening
    #: Whether it is where the protocol must be: at the start, or after a loss.
    in_place: bool

    def claim(self, *, sure: bool) -> Claim:
        half = self.opening.half
        return Claim(self.protocol, half if self.layout.sender == CLIENT else half.peer, sure)


def recognise(first: Opening, second: Opening) -> Claim | None:
    if first.foreign or second.foreign:
        return None
    whole = [*_whole_lines(first), *_whole_lines(second)]
    telling = [sighting for sighting in whole if sighting.layout.role != "heartbeat"]
    answered = any(first.runs) and any(second.runs)
    # Requests and replies in one direction are a log being copied.
    if not answered and len({sighting.layout.sender for sighting in telling}) > 1:
        return None
    if placed := next((sighting for sighting in telling if sighting.in_place), None):
        return placed.claim(sure=True)
    attempts = [*_attempts(first), *_attempts(second)]
    # A stream that opens as something else and is never answered merely quotes a line.
    others = [s for s in (*telling, *attempts, *whole) if s.in_place or answered or attempts]
    return others[0].claim(sure=False) if others else None


def _whole_lines(opening: Opening) -> Iterator[_Sighting]:
    for index, run in enumerate(opening.runs):
        anywhere = index > 0 or opening.half.late
        in_place = True
        *pieces, _ = _ENDING.split(run)
        for piece in pieces:
            found = [
                (p, layout)
                for p in LINE_PROTOCOLS
                if (layout := catalogue(p).exact.get((piece[: CODE.size], len(piece))))
            ]
            yield from (
                _Sighting(protocol, layout, opening, in_place or anywhere) for protocol, layout in found
            )
            in_place = in_place and bool(found or not piece)


def _attempts(opening: Opening) -> Iterator[_Sighting]:
    """What is plainly meant as a message, though its width is wrong or its end is missing."""
    for index, run in enumerate(opening.runs):
        if match := _TEXT.match(run.removeprefix(BOM_UTF8)):
            line, at_start = match[0], index == 0
            meant = [(p, layout) for p in LINE_PROTOCOLS if (layout := catalogue(p).nearest(line))]
            for protocol, layout in sorted(meant, key=lambda each: abs(each[1].size - len(line))):
                if _resembles(line, layout, at_start=at_start, cut=index + 1 < len(opening.runs)):
                    yield _Sighting(protocol, layout, opening, in_place=True)
            if at_start:
                yield from _miscoded_logons(opening, line.removesuffix(b"\r"))
        if opening.half.late or index:
            yield from _codeless_records(opening, run)


def _resembles(line: bytes, layout: Layout, *, at_start: bool, cut: bool) -> bool:
    if layout.role == "heartbeat":
        return line[CODE.size : CODE.size + 3] == b"HBR"
    if layout.role == "logon" and at_start and len(line) >= _SHORTEST_LOGON:
        # Not a status line such as "6000 jobs done".
        return line[CODE.size] not in b" -" or bool(_PADDING.search(line))
    return bool(_PADDING.search(line)) and (
        len(line) >= layout.size // 3 or (cut and len(line) > 2 * _SHORTEST_LOGON)
    )


def _miscoded_logons(opening: Opening, line: bytes) -> Iterator[_Sighting]:
    """A line that has a logon's width and columns, whatever its code."""
    for protocol in LINE_PROTOCOLS if _PADDING.search(line) else ():
        logon = next(each for each in protocol.layouts if each.role == "logon" and each.sender == CLIENT)
        columns = (line[field.span] for field in logon.fields if field.required)
        if len(line) == logon.size and all(map(_ONE_WORD.fullmatch, columns)):
            yield _Sighting(protocol, logon, opening, in_place=True)


def _codeless_records(opening: Opening, run: bytes) -> Iterator[_Sighting]:
    """The middle of a long download, in which only the width between separators tells."""
    widths = {len(piece) for piece in run.split(SEPARATOR)[1:-1]}
    for protocol in LINE_PROTOCOLS if len(widths) == 1 else ():
        for layout in protocol.all_layouts():
            if layout.role == "record" and without_code(layout).size in widths:
                yield _Sighting(protocol, layout, opening, in_place=True)
