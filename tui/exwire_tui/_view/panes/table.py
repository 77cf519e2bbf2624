"""Columns that give way, the least useful first, as the terminal narrows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exwire_tui._terminal import Line
from exwire_tui._view.look import fitted


class Column(NamedTuple):
    name: str
    title: str
    width: int
    right: bool = False


def narrowed(columns: Sequence[Column], width: int, dispensable: Sequence[str]) -> list[Column]:
    kept = [column._replace(width=max(column.width, len(column.title))) for column in columns]
    for name in dispensable:
        if sum(column.width + 1 for column in kept) > width:
            kept = [column for column in kept if column.name != name]
    return kept


def table_row(columns: Sequence[Column], cells: Mapping[str, Line]) -> Line:
    line: Line = []
    for column in columns:
        line += [*fitted(cells.get(column.name, []), column.width, right=column.right), (" ", "")]
    return line


def table_heading(columns: Sequence[Column]) -> Line:
    """With room for the cursor's mark."""
    return [(" ", ""), *table_row(columns, {column.name: [(column.title, "")] for column in columns})]
