"""Tell NNF from other traffic."""

from exwire._analysis.recognition import Claim, Opening
from exwire._capture.flows import endpoints
from exwire._description.layout import CLIENT
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frame_faults import sequence_of
from exwire._protocols.nnf.frames import CODE_AT, short_at
from exwire._protocols.nnf.header import HEADER_SIZE, LONGEST_FRAME, PREFIX_SIZE
from exwire._protocols.nnf.measuring import find_frame, header_at, looks_random, measure

_INVITATION = NNF[15000]


def recognise(first: Opening, second: Opening) -> Claim | None:
    openings = first, second
    for opening in openings:
        if _starts_with_a_frame(opening.start):
            return _claim(opening, opening.start, sure=True)
    if first.foreign or second.foreign:
        return None
    for opening in openings:
        for run in opening.later_runs:
            if (start := find_frame(run)) is not None:
                return _claim(opening, run[start:], sure=True)
    for opening in openings:
        if _looks_encrypted(opening.start):
            return _claim(opening, b"", sure=False)
        # Packets cut short leave headers and no whole frame.
        for run in opening.runs:
            if (header := header_at(run, PREFIX_SIZE)) and short_at(run, 0) == header[1] + PREFIX_SIZE:
                return _claim(opening, run, sure=False)
    return None


def _starts_with_a_frame(data: bytes) -> bool:
    if len(data) <= PREFIX_SIZE:
        return False
    code = short_at(data, PREFIX_SIZE + CODE_AT)
    if (short_at(data, 0), sequence_of(data), code) == (_INVITATION.size, 1, _INVITATION.code):
        return True
    extent = measure(data, final=True)
    if extent is None or extent.evidence not in ("digest", "header"):
        return False
    headers = header_at(data, extent.prefix), header_at(data, extent.prefix, "little")
    return (extent.evidence == "digest" and extent.size >= HEADER_SIZE) or any(headers)


def _looks_encrypted(data: bytes) -> bool:
    """Frames numbered from 1 that follow one another exactly, each with random content."""
    position = number = 0
    while position + HEADER_SIZE <= len(data):
        frame = data[position : position + short_at(data, position)]
        number += 1
        if not HEADER_SIZE <= short_at(frame, 0) <= LONGEST_FRAME or sequence_of(frame) != number:
            return False
        if number == 1 and not looks_random(frame[PREFIX_SIZE:]):
            return False
        position += short_at(frame, 0)
    return number > 1 or 0 < position == len(data)


def _claim(opening: Opening, frame: bytes, *, sure: bool) -> Claim:
    half = opening.half
    codes = (short_at(frame, PREFIX_SIZE + at) for at in (CODE_AT, 0))
    if layout := next(filter(None, map(NNF.by_code.get, codes)), None):
        from_client = layout.sender == CLIENT
    else:
        source, destination = endpoints(half.key)
        from_client = source.port > destination.port
    return Claim(NNF, half if from_client else half.peer, sure)
