"""Explain a line of the wrong width: a known mistake, or the field at which the columns slip."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.message_faults import size_fault
from exwire._description.checker import Checker
from exwire._description.fields import Field
from exwire._wording import counted

#: A broken rule or a value adrift among blanks is strong evidence; a value against the right edge
#: is weak, since some senders align numbers so.
_STRONG, _WEAK = 2, 1
_ADRIFT = re.compile(rb"^ +[^ ].* $|[^ ] {3,}[^ ]", re.DOTALL)


class _Reading(NamedTuple):
    """What the bytes suggest."""

    #: The fields that could have the wrong width; none if the bytes do not show it.
    suspects: Sequence[Field]
    trusted: int
    #: Whether every field stands in its place, so that only the end of the line is off.
    in_place: bool = False


def width_fault(message: Message, checker: Checker) -> Finding:
    """Also marks how far the message can be trusted."""
    layout, data = message.layout, message.data
    delta = len(data) - layout.size
    cause, remark, off = None, "", counted(abs(delta), "byte")
    if (first_wide := _first_multibyte(data, layout.size)) is not None and (
        field := layout.field_at(first_wide)
    ):
        cause, reading = "multibyte-text", _Reading([field], field.offset)
    elif len(data) in layout.older_sizes:
        cause, reading = "older-revision", _Reading([], min(layout.older_sizes))
    else:
        reading = _read(data, checker)
        if reading.in_place and delta < 0 and not data.endswith(b" "):
            cause, reading = "trimmed", _Reading([], layout.size)
        elif reading.in_place:
            remark = f"The fields are in place, and the line ends {off} {'late' if delta > 0 else 'early'}."
        elif reading.suspects:
            first, last = reading.suspects[0].name, reading.suspects[-1].name
            where = f"at {first}" if first == last else f"between {first} and {last}"
            remark = f"The columns slip {off} to the {'right' if delta > 0 else 'left'} {where}."
    message.distrust(reading.trusted)
    finding = size_fault(message, cause, remark=remark)
    if reading.suspects:
        start = reading.suspects[0].offset
        finding.field, finding.offset = reading.suspects[0].name, start
        finding.length = max(reading.suspects[-1].end + delta - start, 1)
    elif cause or reading.in_place:
        finding.offset, finding.length = min(len(data), layout.size), max(delta, 0)
    return finding


def _first_multibyte(data: bytes, size: int) -> int | None:
    """Where the first wide character is, if the line has the right number of characters."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return None
    # Java and .NET count UTF-16 units.
    if size not in (len(text), len(text.encode("utf-16-le")) // 2):
        return None
    return next(index for index, byte in enumerate(data) if byte >= 0x80)


def _read(data: bytes, checker: Checker) -> _Reading:
    """Try each field as the one of the wrong width, and keep those that leave the least amiss."""
    layout = checker.layout
    fields, delta = layout.fields, len(data) - layout.size
    unmoved = _misfits(data.ljust(layout.size), checker)
    moved = _misfits(data[delta:] if delta > 0 else data.rjust(layout.size), checker)
    before = [0, *accumulate(unmoved)]
    after = [*reversed([0, *accumulate(reversed(moved))])]
    costs = {}
    for index, field in enumerate(fields):
        if field.name != "code" and field.offset <= len(data):
            # A short line may lack several fields altogether.
            resumes = next(
                (n for n in range(index + 1, len(fields)) if fields[n].offset + delta >= field.offset),
                len(fields),
            )
            own = _misalignment(data[field.offset : max(field.end + delta, field.offset)])
            costs[index] = before[index] + own + _STRONG * (resumes > index + 1) + after[resumes]
    first_misfit = next((index for index, cost in enumerate(unmoved) if cost >= _STRONG), None)
    best = min(costs.values(), default=0)
    suspects = [fields[index] for index, cost in costs.items() if cost == best]
    surplus_is_blank = not data[layout.size :].strip(b" ")
    if before[-1] + (0 if surplus_is_blank else _WEAK) <= best and not _cuts_off_a_misfit(
        unmoved, fields, len(data)
    ):
        return _Reading([], min(len(data), layout.size), in_place=True)
    if suspects and best <= before[-1] and best < 3 * _STRONG + sum(cost == _WEAK for cost in unmoved):
        return _Reading(suspects, suspects[0].offset)
    return _Reading([], min(len(data), fields[max((first_misfit or 0) - 1, 1)].offset))


def _cuts_off_a_misfit(misfits: list[int], fields: Sequence[Field], size: int) -> bool:
    return any(cost >= _STRONG and field.end > size for cost, field in zip(misfits, fields, strict=True))


def _misfits(data: bytes, checker: Checker) -> list[int]:
    broken = {clause.field.name for clause in checker.own_clauses if not clause.holds(data)}
    return [_STRONG if f.name in broken else _misalignment(data[f.span]) for f in checker.layout.fields]


def _misalignment(raw: bytes) -> int:
    if _ADRIFT.search(raw):
        return _STRONG
    return _WEAK if (raw.startswith(b" ") and not raw.endswith(b" ")) or b"  " in raw.strip(b" ") else 0
