"""Cut delimited text into rows and cells. A stray quote never swallows the rows after it."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from exwire import _limits
from exwire._description.codecs import as_text

SEPARATORS = {"|": "pipes", ",": "commas", ";": "semicolons", "\t": "tabs"}
#: Copying a file twice in text mode leaves two carriage returns.
_LINE = re.compile(rb"(?!\Z)([^\r\n]*+)(?:\r{0,2}\n|\r|\Z)")
#: With the end-of-file mark of DOS, and the byte-order mark of a file that was appended.
_PADDING = " \t\0\x1a\xa0\ufeff"
_LINES_IN_A_CELL = 100


class Row(NamedTuple):
    line: int
    data: bytes
    #: None for a line that is too long to read.
    cells: list[str] | None


@cache
def _cell_pattern(separator: str) -> re.Pattern[bytes]:
    mark = re.escape(separator).encode()
    return re.compile(rb' *"((?:[^"]++|"")*+)" *(?=%s|\Z)|([^%s]*)' % (mark, mark))


def placed_cells(data: bytes, separator: str) -> Iterator[tuple[str, int, int]]:
    """Each cell's text, and where it is spelled."""
    pattern, position = _cell_pattern(separator), 0
    while position <= len(data) and (match := pattern.match(data, position)):
        group = 2 if match[1] is None else 1
        raw = match[group]
        text = as_text(raw if group == 2 else raw.replace(b'""', b'"')).strip(_PADDING)
        start = match.start(group) + (len(raw) - len(raw.lstrip()) if text else 0)
        yield text, start, start + len(raw.strip())
        position = match.end() + 1


def cells_of(data: bytes, separator: str) -> list[str]:
    if b'"' in data:
        return [text for text, _, _ in placed_cells(data, separator)]
    return [cell.strip(_PADDING) for cell in as_text(data).split(separator)]


def fits(cells: Sequence[str], width: int) -> bool:
    """A spreadsheet pads every row to the length of the longest."""
    return len(cells) == width or (len(cells) > width and not any(cells[width:]))


def rows_of(text: bytes, separator: str, width: int) -> Iterator[Row]:
    """Those that are not blank. A quoted cell may hold line breaks, if the row then has `width` cells."""
    blank_lines = re.compile(rb"[ \t\0\r\n%s]*[\r\n]" % re.escape(separator).encode())
    position = number = 0
    while line := _LINE.match(text, position):
        (start, end), position, number = line.span(1), line.end(), number + 1
        if end - start > _limits.FILE_LINE_BYTES:
            yield Row(number, b"", None)
            continue
        data = line[1]
        cells = cells_of(data, separator)
        more = None
        if data.count(b'"') % 2 and (more := _continued(text, line, separator, width)):
            cells = cells_of(data := text[start : more.end(1)], separator)
        if any(cells):
            yield Row(number, data, cells)
        else:
            more = more or blank_lines.match(text, position)
        if more:
            number, position = number + _lines_between(text, position, more.end()), more.end()


def _lines_between(text: bytes, start: int, end: int) -> int:
    feeds, returns, pairs, triples = (
        text.count(each, start, end) for each in (b"\n", b"\r", b"\r\n", b"\r\r\n")
    )
    return feeds + returns - pairs - triples


def _continued(text: bytes, line: re.Match[bytes], separator: str, width: int) -> re.Match[bytes] | None:
    """The last line of the row."""
    start = line.start()
    for later in islice(_LINE.finditer(text, line.end(), start + _limits.FILE_LINE_BYTES), _LINES_IN_A_CELL):
        if later.end() == start + _limits.FILE_LINE_BYTES:
            break
        if later[1].count(b'"') % 2:
            data = text[start : later.end(1)]
            stands_alone = len(cells_of(later[1], separator)) == len(cells_of(line[1], separator)) == width
            return later if fits(cells_of(data, separator), width) and not stands_alone else None
    return None
