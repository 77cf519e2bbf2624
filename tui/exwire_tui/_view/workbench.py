"""The main screen's panes, kept in step with the state."""

from collections.abc import Hashable

from textual import events
from textual.app import ComposeResult
from textual.containers import Container, Vertical
from textual.content import Content
from textual.reactive import Reactive
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Static

from exwire._printable import printable
from exwire_tui._view.keys import GROWTH_KEYS, IN_THE_FILTER_BAR, MAIN_KEYS
from exwire_tui._view.look import SEVERITY_MARKS
from exwire_tui._view.model.reader import explained
from exwire_tui._view.model.sessions import Place
from exwire_tui._view.model.state import State
from exwire_tui._view.panes.base import Pane, set_title
from exwire_tui._view.panes.conversation import ConversationPane
from exwire_tui._view.panes.detail import Detail
from exwire_tui._view.panes.filter_bar import FilterInput
from exwire_tui._view.panes.footer import KeyBar
from exwire_tui._view.panes.sessions import SessionsPane
from exwire_tui._view.panes.status import StatusBar
from exwire_tui._view.panes.timeline import Timeline
from exwire_tui._view.panes.verdict import VerdictPane

_TICK_SECONDS, _NOTE_SECONDS = 0.1, 15
_WIDE, _TALL = 130, 36
#: The fewest columns for a verdict beside the sessions.
_VERDICT = 50
_SETTLED_KEYS = tuple(key for key in MAIN_KEYS if key not in GROWTH_KEYS)


class Workbench(Screen[None], inherit_bindings=False):
    AUTO_FOCUS = "#messages"
    #: Textual would redraw the whole screen, where two panes have changed.
    focused: Reactive[Widget | None] = Reactive(None, repaint=False)

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self.status, self.key_bar = StatusBar(state), KeyBar()
        self.failure = Static(id="failure", markup=False)
        self.sessions, self.verdict = SessionsPane(state), VerdictPane(state)
        self.timeline = Timeline(state, lambda row: self.go_to(Place(row)))
        self.messages, self.detail = ConversationPane(state), Detail(state)
        self.filter = FilterInput(state, self._filter_typed)
        self.top = Container(self.sessions, self.verdict, id="top")
        self.conversation = Vertical(self.timeline, self.messages, id="conversation")
        self.filter_bar = Vertical(self.filter, self.filter.hint, id="filter")
        self.panes: list[Pane] = [
            self.sessions,
            self.messages,
            self.detail.fields,
            self.detail.octets,
            self.detail.notes,
        ]
        self.zoomed = False
        self.sessions.moved, self.messages.moved = self._session_chosen, self._message_chosen
        self.sessions.opened = lambda: self.focus_pane(self.messages)
        self.messages.opened = self._open_message
        self._seen: Hashable = None
        self._overview: Hashable = None

    def compose(self) -> ComposeResult:
        yield from (
            self.status,
            self.failure,
            self.top,
            self.conversation,
            self.detail,
            self.filter_bar,
            self.key_bar,
        )

    def on_mount(self) -> None:
        set_title(self.filter_bar, "Filter")
        self._fit()
        self.sync()
        self.set_interval(_TICK_SECONDS, self._tick)
        self.call_after_refresh(self.state.reader.screen_is_up.set)

    def on_resize(self) -> None:
        self._fit()
        self.call_after_refresh(self.sync)

    def on_mouse_down(self) -> None:
        self.state.steered = True

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if self.focused is not self.filter:
            self.filter_bar.display = False
        self._show_focus()

    def sync(self) -> None:
        state = self.state
        self._seen = self._progress()
        state.catch_up()
        overview = self._seen, state.session, state.search, state.paused, state.following, state.reveal
        if overview != self._overview:
            self._overview = overview
            self.sessions.sync()
            self.status.refresh()
        for pane in (self.verdict, self.messages, self.detail):
            pane.sync()
        set_title(self.conversation, self.messages.title)
        self.timeline.refresh()
        self._size_top()
        self._show_focus()
        self._show_failure()

    def go_to(self, place: Place) -> None:
        search = self.state.search
        self.state.go_to(place)
        self.sync()
        self.detail.sync(again=True)
        if search and not self.state.search:
            self.key_bar.remark("The filter hid that message, so it was cleared.")

    def focus_pane(self, pane: Widget) -> None:
        for section in (self.top, self.conversation, self.detail):
            section.display = not self.zoomed or section in pane.ancestors
        self.set_class(self.zoomed, "-zoomed")
        self.set_focus(pane, scroll_visible=False)
        self._size_top()

    def open_filter(self, text: str) -> None:
        self.filter_bar.display = True
        self.set_focus(self.filter, scroll_visible=False)
        self.filter.begin(text)

    def _progress(self) -> Hashable:
        reader, search = self.state.reader, self.state.search
        return (
            reader.done,
            reader.store.version,
            reader.progress,
            reader.run.frames,
            search and (search.running, search.scanned, search.revisions),
        )

    def _tick(self) -> None:
        for note in self.state.reader.take_notes():
            self.notify(printable(note), severity="warning", timeout=_NOTE_SECONDS, markup=False)
        if self._progress() == self._seen:
            return
        if self.state.paused and not self.state.search:
            self.status.refresh()
            self._show_failure()
        else:
            self.sync()

    def _fit(self) -> None:
        width, height = self.app.size
        self.set_class(width >= _WIDE, "-wide")
        self.set_class(height >= _TALL, "-tall")

    def _size_top(self) -> None:
        """Sessions and verdict take the lines that they need, up to a share of the screen."""
        tall, height = self.has_class("-tall"), self.app.size.height
        frame = 2 if tall else 0
        listed = min(self.sessions.count, max(height // 7, 3)) + 1 + frame
        verdict = min(max(self.verdict.count, 1), max(height // 5, 2)) + frame
        if self.has_class("-wide"):
            # The frame, and the scroll bar.
            edges = frame + 1
            self.sessions.styles.width = (
                self.sessions.width_within(self.app.size.width - _VERDICT - edges) + edges
            )
            total, self.verdict.styles.height = max(listed, verdict), "1fr"
        else:
            self.sessions.styles.width = "1fr"
            total, self.verdict.styles.height = listed + verdict, verdict
        self.top.styles.height = "1fr" if self.zoomed else total

    def _show_focus(self) -> None:
        growing = not self.state.reader.done or self.state.paused
        keys = MAIN_KEYS if growing else _SETTLED_KEYS
        self.key_bar.offer(IN_THE_FILTER_BAR if self.focused is self.filter else keys)

    def _show_failure(self) -> None:
        reader, search = self.state.reader, self.state.search
        if reader.failure:
            text = f"Reading stopped: {explained(reader.failure).rstrip('.')}. What was read is below."
        elif search and search.failure:
            text = f"The filter stopped: {explained(search.failure)}."
        else:
            text = ""
        content = Content(f"{SEVERITY_MARKS['error']} {printable(text)}")
        if text and self.failure.content != content:
            self.failure.update(content)
        self.failure.display = bool(text)

    def _session_chosen(self, index: int) -> None:
        self.state.choose_session(self.sessions.session_at(index))
        self.sync()

    def _message_chosen(self, index: int) -> None:
        state = self.state
        if (row := state.row_at(index)) is not None:
            state.wanted = Place(row)
        # As in a pager, going to the end of a live list follows it, and leaving the end stops that.
        at_end = index == self.messages.count - 1
        state.following = at_end and not state.reader.done and (state.following or state.reader.run.live)
        self.sync()

    def _open_message(self) -> None:
        self.zoomed |= not self.has_class("-tall")
        self.focus_pane(self.detail.fields)

    def _filter_typed(self, text: str | None) -> None:
        if text is not None:
            self.state.filter_by(text)
        self.focus_pane(self.messages)
        self.sync()
