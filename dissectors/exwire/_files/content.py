"""A file's bytes as UTF-8 text, whether it is whole or has pieces missing."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from exwire._files.text import as_utf8, gathered
from exwire._files.workbook import could_be_workbook, workbook_text


class Content(NamedTuple):
    #: Stretches of whole lines. The first starts the file, and what lay between them is lost.
    parts: Sequence[bytes]
    workbook: bool = False
    complete: bool = True


def content_of(chunks: Iterable[bytes]) -> Content | None:
    """None for an archive or a damaged workbook."""
    pieces = iter(chunks)
    head = next(pieces, b"")
    if not could_be_workbook(head):
        return Content([as_utf8(chain([head], pieces))])
    text = workbook_text(gathered(chain([head], pieces)))
    return None if text is None else Content([text], workbook=True)


def lines_of(parts: Sequence[bytes], *, ended: bool) -> list[bytes]:
    """Each stretch without the lines that a loss cuts. With `ended`, the last one ends the file."""
    if could_be_workbook(parts[0]):
        return [b""]
    lines = []
    for index, part in enumerate(parts):
        # After a loss, two-byte characters may be out of step.
        text = b"" if index and b"\0" in part else as_utf8([part])
        breaks = [place for mark in (b"\r", b"\n") if (place := text.find(mark)) >= 0]
        start = min(breaks, default=len(text)) if index else 0
        end = len(text) if ended and index == len(parts) - 1 else max(text.rfind(b"\r"), text.rfind(b"\n"), 0)
        lines.append(text[start:end])
    return lines
