"""One row in full: its fields, its bytes and the notes on them, each following the others."""

from collections.abc import Hashable
from functools import partial

from textual.app import ComposeResult
from textual.containers import Container

from exwire_tui._view.model.outline import Node, outline
from exwire_tui._view.model.rows import worst_of
from exwire_tui._view.model.state import State
from exwire_tui._view.model.store import Entry
from exwire_tui._view.notes import notes
from exwire_tui._view.panes.base import TextPane, set_title
from exwire_tui._view.panes.octets import BytesPane
from exwire_tui._view.panes.tree import FieldTree


class Detail(Container):
    def __init__(self, state: State) -> None:
        super().__init__(id="detail")
        self._state = state
        self.fields = FieldTree()
        self.fields.moved = lambda index: self._field_chosen()
        self.octets = BytesPane(self._byte_chosen)
        self.notes = TextPane(id="notes")
        self.entry: Entry | None = None
        #: Which of the entry's findings was last gone to.
        self.finding: int | None = None
        #: The field that the user last chose, to stay on from one message to the next.
        self._favourite = ""
        self._shown: Hashable = ()

    def compose(self) -> ComposeResult:
        yield from (self.fields, self.octets, self.notes)

    def sync(self, *, again: bool = False) -> None:
        state, place, entry = self._state, self._state.place, self._state.entry
        shown = place, state.reveal, entry and (len(entry.findings), state.store.reply_to(entry.row))
        if shown == self._shown and not again:
            return
        stays = not again and isinstance(self._shown, tuple) and self._shown[:1] == (place,)
        self._shown, self.entry = shown, entry
        message, before = entry.message if entry else None, self.fields.node
        self.fields.show(message, outline(entry, reveal=state.reveal) if entry else ())
        self.octets.show(message, reveal=state.reveal)
        same = (n for n in self.fields.nodes() if before and (n.name, n.span) == (before.name, before.span))
        kept = next(same, None) if stays and before and before.cell else None
        self.fields.select(kept or self._opening_node(place.finding if place else None))
        set_title(self.fields, f"Fields of message {message.number}" if message else "Fields")
        self._explain()

    def toggle_empty_fields(self) -> None:
        self.fields.shows_empty = not self.fields.shows_empty
        self.fields.select(self.fields.node)

    def _opening_node(self, wanted: int | None) -> Node | None:
        """The faulty field, or the finding if it has none, or else the user's favourite."""
        nodes, findings = list(self.fields.nodes()), self.entry.findings if self.entry else ()
        finding = findings[wanted] if wanted is not None and wanted < len(findings) else worst_of(findings)
        self.finding = findings.index(finding) if finding else None
        if finding:
            return [node for node in nodes if node.findings[:1] == [finding]][-1]
        return next((node for node in nodes if node.cell and node.name == self._favourite), None)

    def _field_chosen(self) -> None:
        node = self.fields.node
        self._favourite = node.name if node and node.cell else ""
        self._explain()

    def _byte_chosen(self, offset: int) -> None:
        holders = [node for node in self.fields.nodes() if offset in node.span and not node.is_finding]
        node = next((each for each in holders if each.cell or not each.children), None)
        if node:
            self.fields.select(node)
            self._favourite = node.name
            self._explain(from_bytes=True)
        else:
            self.octets.pick(range(offset, offset + 1), keep_cursor=True)

    def _explain(self, *, from_bytes: bool = False) -> None:
        node = self.fields.node
        self.octets.pick(node.span if node else range(0), keep_cursor=from_bytes)
        set_title(
            self.notes, "Finding" if node and node.findings else "Field" if node and node.cell else "About"
        )
        self.notes.show(partial(notes, self._state.store, self.entry, node))
