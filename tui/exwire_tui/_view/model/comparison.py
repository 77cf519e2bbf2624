"""Lay two messages side by side, and find a good one to hold a bad one against."""

from collections import Counter
from typing import NamedTuple

from exwire._analysis.message import Cell, Message
from exwire_tui._view.model.store import Store

#: How many rows to each side are looked through, so that the answer comes at once.
REACH = 20_000


class Pair(NamedTuple):
    name: str
    left: Cell | None
    right: Cell | None

    @property
    def differs(self) -> bool:
        """As shown: what is masked is not compared."""
        return not (self.left and self.right) or self.left.value != self.right.value

    @property
    def masked(self) -> bool:
        return any(cell and cell.masked and cell.value for cell in (self.left, self.right))


def pairs(left: Message, right: Message, *, reveal: bool) -> list[Pair]:
    lefts, rights = _named(left, reveal), _named(right, reveal)
    return [Pair(name, lefts.get(name), rights.get(name)) for name in lefts | rights]


def accepted_like(store: Store, row: int) -> int | None:
    """The nearest faultless message of the same kind that was not refused, of this session if any is."""
    layout = store.layout_of(row)
    for rows in (store.sessions[store.session_of[row]].rows, store.all):
        at = rows.before(row)
        near = rows.rows[max(at - REACH, 0) : at + REACH]
        for other in sorted(near, key=lambda each: abs(each - row)):
            if other != row and store.layout_of(other) is layout and _was_accepted(store, other):
                return other
    return None


def _was_accepted(store: Store, row: int) -> bool:
    layout, reply, trouble = store.layout_of(row), store.reply_to(row), store.all.trouble(row, row)
    if store.is_refusal(row) or (trouble and trouble[0] == "error"):
        return False
    return not (layout and layout.replies) if reply is None else not store.is_refusal(reply)


def _named(message: Message, reveal: bool) -> dict[str, Cell]:
    seen: Counter[str] = Counter()
    named = {}
    for cell in message.cells(reveal=reveal):
        seen[cell.name] += 1
        named[cell.name if seen[cell.name] == 1 else f"{cell.name}[{seen[cell.name]}]"] = cell
    return named
