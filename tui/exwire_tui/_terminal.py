"""Styled text for a terminal, and plain text for anything else."""

import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from typing import TextIO, TypeAlias

from exwire._printable import printable

#: A piece of text and its style, in Rich's words. No text is ever read as markup.
Span: TypeAlias = tuple[str, str]
Line: TypeAlias = list[Span]

SEVERITY_STYLES = {"error": "bold red", "warning": "bold yellow", "info": "bold cyan"}
OUTCOME_STYLES = {
    "rejected": "bold red",
    "dropped": "bold red",
    "violations": "bold yellow",
    "clean": "green",
}
QUIET = "dim"
_WIDEST, _NARROWEST = 110, 60


def width() -> int:
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else 100
    return max(min(columns, _WIDEST), _NARROWEST)


def wrapped(
    lead: Line, text: str, columns: int, style: str = "", indent: int | None = None
) -> Iterator[Line]:
    """`text` after `lead`, with later lines under its start, or at `indent`."""
    used = sum(len(piece) for piece, _ in lead)
    if used + len(text) <= columns:
        yield [*lead, (text, style)]
        return
    later = " " * (used if indent is None else indent)
    first, *rest = textwrap.wrap(
        text,
        columns,
        initial_indent=" " * used,
        subsequent_indent=later,
        break_on_hyphens=False,
        break_long_words=False,
    ) or [""]
    yield [*lead, (first[used:], style)]
    yield from ([(line, style)] for line in rest)


def table(rows: list[list[str]], lead: str = "") -> Iterator[Line]:
    """Left-aligned columns, under the first row as a heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for index, row in enumerate(rows):
        text = lead + "  ".join(cell.ljust(size) for cell, size in zip(row, widths, strict=True))
        yield [(text.rstrip(), "" if index else QUIET)]


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def write(lines: Iterable[Line], stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    if not has_colour(stream):
        stream.writelines(printable("".join(text for text, _ in line)).rstrip() + "\n" for line in lines)
        return
    from rich.style import Style

    for line in lines:
        stream.write(
            "".join(Style.parse(style or "none").render(printable(text)) for text, style in line) + "\n"
        )
