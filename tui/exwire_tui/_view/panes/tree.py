"""A message's findings and fields as a tree."""

from collections.abc import Iterator, Sequence

from exwire._analysis.message import Message
from exwire._wording import counted
from exwire_tui._terminal import QUIET, SEVERITY_STYLES, Line
from exwire_tui._view.look import fitted, severity_span
from exwire_tui._view.model.outline import Node
from exwire_tui._view.model.rows import worst_of
from exwire_tui._view.model.summary import labelled, value_text
from exwire_tui._view.panes.base import ListPane

_WIDEST_NAME, _ROOM_FOR_OFFSETS = 34, 64


class FieldTree(ListPane):
    def __init__(self) -> None:
        super().__init__(id="fields")
        self.shows_empty = True
        self._message: Message | None = None
        self._roots: Sequence[Node] = ()
        #: Each with its depth.
        self._visible: list[tuple[Node, int]] = []
        #: By name, so that a fold holds from one message to the next.
        self._folded = {"header"}
        #: Unfolded only to show the cursor, for this message alone.
        self._ajar: set[Node] = set()

    @property
    def node(self) -> Node | None:
        return self._visible[self.cursor][0] if self._visible else None

    def nodes(self) -> Iterator[Node]:
        return (node for root in self._roots for node in root.walk())

    def show(self, message: Message | None, roots: Sequence[Node]) -> None:
        self._message, self._roots, self._ajar = message, roots, set()

    def select(self, target: Node | None) -> None:
        if target:
            self._ajar |= {node for node in self.nodes() if node is not target and target in node.walk()}
        self._visible = list(self._flattened(self._roots, 0, target))
        self.set_count(len(self._visible))
        self.place_cursor(next((n for n, (node, _) in enumerate(self._visible) if node is target), 0))

    def copied(self) -> tuple[str, str] | None:
        node = self.node
        if node and node.is_finding:
            return node.findings[0].text, "the finding"
        return (value_text(node.cell), node.name) if node and node.cell else None

    def line(self, index: int, width: int) -> Line:
        node, depth = self._visible[index]
        worst = worst_of(each for inner in (node.walk() if depth else [node]) for each in inner.findings)
        if worst and node.is_finding:
            return [severity_span(worst.rule.severity, node.name), (f"  {worst.text}", "")]
        fold = " " if not node.children else "▾" if self._is_open(node) else "▸"
        mark = severity_span(worst.rule.severity) if worst else (" ", "")
        lead = [
            ("  " * max(depth - 1, 0) + " " * bool(depth), ""),
            (fold, QUIET) if node.children else mark,
            (" ", ""),
        ]
        if not (node.cell and self._message):
            size = len(node.span) or (len(self._message.data) if self._message and not depth else 0)
            return [*lead, (node.name, "bold"), (f"  {counted(size, 'byte')} " if size else " ", QUIET), mark]
        style = SEVERITY_STYLES[worst.rule.severity] if worst else QUIET if _is_empty(node) else "cyan"
        name = fitted([*lead, (node.name, style)], min(width * 11 // 20, _WIDEST_NAME))
        value = labelled(self._message, node.cell)
        if worst or _is_empty(node):
            value[0] = value[0][0], style
        if width < _ROOM_FOR_OFFSETS or not node.span:
            return [*name, (" ", ""), *value]
        place = f" {node.span.start:>5} +{len(node.span):<3}"
        return [*fitted([*name, (" ", ""), *value], width - len(place)), (place, "faint")]

    def action_sideways(self, step: int) -> None:
        if (node := self.node) is None:
            return
        if node.children and self._is_open(node) == (step < 0):
            self.action_open()
        elif step < 0:
            depth = self._visible[self.cursor][1]
            self.move_to(
                next((n for n in range(self.cursor, -1, -1) if self._visible[n][1] < depth), self.cursor)
            )

    def action_open(self) -> None:
        if (node := self.node) and node.children:
            (self._folded.add if self._is_open(node) else self._folded.discard)(node.name)
            self._ajar.discard(node)
            self.select(node)

    def _is_open(self, node: Node) -> bool:
        return node.name not in self._folded or node in self._ajar

    def _flattened(
        self, nodes: Sequence[Node], depth: int, target: Node | None
    ) -> Iterator[tuple[Node, int]]:
        for node in nodes:
            if (
                self.shows_empty
                or node is target
                or node in self._ajar
                or node.findings
                or not _is_empty(node)
            ):
                yield node, depth
                if node.children and self._is_open(node):
                    yield from self._flattened(node.children, depth + 1, target)


def _is_empty(node: Node) -> bool:
    cell = node.cell
    if cell is None:
        return False
    if cell.field.codec.value_type == "bytes":
        return not value_text(cell).strip("0")
    return cell.value in (None, "", 0) and not (cell.field.labels and cell.field.label(cell.value))
