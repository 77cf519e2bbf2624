"""Cut several fields out of a message in one call."""

import struct
from collections.abc import Callable, Iterable
from typing import TypeAlias

from exwire._description.fields import Field

Cutter: TypeAlias = Callable[[bytes], tuple[bytes, ...]]


def cutter(fields: Iterable[Field], *, merge: bool = True) -> Cutter:
    """The fields' bytes in wire order. With `merge`, neighbours come as one piece."""
    pieces: list[list[int]] = []
    for field in sorted(fields, key=lambda field: field.offset):
        if merge and pieces and pieces[-1][1] == field.offset:
            pieces[-1][1] = field.end
        else:
            pieces.append([field.offset, field.end])
    ends = [0, *(end for _, end in pieces)]
    form = "".join(
        f"{start - before}x{end - start}s" for before, (start, end) in zip(ends, pieces, strict=False)
    )
    return struct.Struct(form).unpack_from
