"""Two messages, field by field."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from exwire._analysis.message import Cell, Message
from exwire_tui._terminal import QUIET, Line
from exwire_tui._view.dialogs.base import Dialog
from exwire_tui._view.keys import IN_A_COMPARISON, bindings
from exwire_tui._view.look import severity_span
from exwire_tui._view.model.comparison import Pair, pairs
from exwire_tui._view.model.rows import worst_of
from exwire_tui._view.model.summary import labelled
from exwire_tui._view.panes.base import ListPane
from exwire_tui._view.panes.table import Column, table_row

_WIDEST_NAME, _FRAME_AND_HEADING = 32, 3


class PairList(ListPane):
    heading_lines = 1

    def __init__(self, left: Message, right: Message) -> None:
        super().__init__()
        self._left, self._right = left, right
        self._pairs: list[Pair] = []

    def show(self, shown: list[Pair]) -> None:
        self._pairs = shown
        self.set_count(len(shown))
        faulty = {finding.field for message in (self._left, self._right) for finding in message.findings}
        self.place_cursor(next((index for index, pair in enumerate(shown) if pair.name in faulty), 0))

    def emptiness(self) -> str:
        return "No field differs, as far as it is shown."

    def heading(self, width: int) -> Line:
        cells = {"name": [("   Field", "")], "left": _naming(self._left), "right": _naming(self._right)}
        return [(" ", ""), *table_row(_columns(width - 1), cells)]

    def line(self, index: int, width: int) -> Line:
        pair = self._pairs[index]
        sign = (" ≠ ", "bold yellow") if pair.differs else (" ? " if pair.masked else "   ", QUIET)
        cells = {
            "name": [sign, (pair.name, "cyan" if pair.differs else QUIET)],
            "left": _value(self._left, pair.left),
            "right": _value(self._right, pair.right),
        }
        return table_row(_columns(width), cells)


class CompareDialog(Dialog[None]):
    KEYS = IN_A_COMPARISON
    BINDINGS: ClassVar[list[BindingType]] = bindings(KEYS)

    def __init__(self, left: Message, right: Message, *, reveal: bool) -> None:
        self._pairs = pairs(left, right, reveal=reveal)
        differing = sum(pair.differs for pair in self._pairs)
        unknown = sum(pair.masked and not pair.differs for pair in self._pairs)
        masked = f" · {unknown} masked, not compared" if unknown else ""
        super().__init__(f"Compare · {differing} of {len(self._pairs)} fields differ{masked}")
        self._list = PairList(left, right)
        self._shows_all = True

    def contents(self) -> ComposeResult:
        yield self._list

    def on_mount(self) -> None:
        self.action_all_fields()

    def action_all_fields(self) -> None:
        self._shows_all = not self._shows_all
        self._list.show([pair for pair in self._pairs if self._shows_all or pair.differs])
        self.box.styles.max_height = max(self._list.count, 1) + _FRAME_AND_HEADING


def _columns(width: int) -> list[Column]:
    name = min(width // 3, _WIDEST_NAME)
    side = (width - name - 3) // 2
    return [Column("name", "", name), Column("left", "", side), Column("right", "", side)]


def _naming(message: Message) -> Line:
    return [(f"{message.session.id}:{message.number} {message.layout.name}", "bold")]


def _value(message: Message, cell: Cell | None) -> Line:
    if cell is None:
        return [("(absent)", f"{QUIET} italic")]
    line = labelled(message, cell)
    if worst := worst_of(finding for finding in message.findings if finding.field == cell.name):
        return [severity_span(worst.rule.severity, line[0][0]), *line[1:]]
    return line
