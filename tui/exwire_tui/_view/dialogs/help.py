"""The keys, the marks and the filter language."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from exwire_tui._terminal import Line
from exwire_tui._view import look
from exwire_tui._view.dialogs.base import Dialog
from exwire_tui._view.keys import CLOSE, IN_A_PANE, IN_THE_FILTER_BAR, ON_THE_MAIN_SCREEN, bindings
from exwire_tui._view.panes.base import TextPane

KEY_GROUPS = {**ON_THE_MAIN_SCREEN, "Move": IN_A_PANE, "In the filter bar": IN_THE_FILTER_BAR}
FILTER_EXAMPLES = (
    "DEMOFUND",
    'nnf.amount > 1000 and from == "client"',
    "code in {2002, 2040..2075}",
    'exwire.rule contains "session"',
    "latency > 0.5",
)
_COLUMN, _KEYS = 54, 12


class HelpDialog(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = bindings((CLOSE._replace(keys=f"{CLOSE.keys},question_mark"),))

    def __init__(self) -> None:
        super().__init__("Help")

    def contents(self) -> ComposeResult:
        pane = TextPane()
        pane.show(_help, rewind=False)
        yield pane


def _sections() -> Iterator[list[Line]]:
    def section(title: str, rows: list[tuple[str, str, str]]) -> list[Line]:
        return [[(title, "bold")], *([(f" {a:<{_KEYS}}", style), (b, "")] for a, style, b in rows), []]

    for title, keys in KEY_GROUPS.items():
        yield section(title, [(" ".join(key.labels), "bold cyan", key.about) for key in keys])
    marks = [(*look.severity_span(severity), severity.capitalize()) for severity in look.SEVERITY_MARKS]
    marks += [(arrow, look.SIDE_STYLES[side], f"From the {side}") for side, arrow in look.ARROWS.items()]
    marks += [
        (look.GOOD, "green", "The MD5 is right"),
        (look.MARKED, "cyan", "Marked"),
        ("**", "magenta", "Masked"),
    ]
    yield section("Marks", marks)
    yield [[("Filters", "bold")], *([(f" {example}", "")] for example in FILTER_EXAMPLES), []]


def _help(width: int) -> Iterator[Line]:
    sections = list(_sections())
    columns: list[list[Line]] = [[] for _ in range(max(min(width // _COLUMN, 2), 1))]
    total = sum(map(len, sections))
    for section in sections:
        columns[len(columns) > 1 and len(columns[0]) + len(section) / 2 > total / 2] += section
    for row in zip_longest(*columns):
        yield [span for line in row for span in look.fitted(line or [], width // len(columns))]
