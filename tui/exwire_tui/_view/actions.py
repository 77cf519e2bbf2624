"""What each key of the main screen does."""

from typing import ClassVar

from textual.binding import BindingType

from exwire._filter import FilterError
from exwire._printable import printable
from exwire_tui._view.dialogs.compare import CompareDialog
from exwire_tui._view.dialogs.export import ExportDialog
from exwire_tui._view.dialogs.findings import FindingsDialog
from exwire_tui._view.dialogs.help import HelpDialog
from exwire_tui._view.keys import MAIN_KEYS, bindings
from exwire_tui._view.look import DARK, LIGHT
from exwire_tui._view.model.comparison import accepted_like
from exwire_tui._view.model.export import exports
from exwire_tui._view.model.query import comparison_with
from exwire_tui._view.model.sessions import Place
from exwire_tui._view.panes.base import Pane
from exwire_tui._view.panes.conversation import TIME_FORMS
from exwire_tui._view.workbench import Workbench


class MainScreen(Workbench, inherit_bindings=False):
    BINDINGS: ClassVar[list[BindingType]] = bindings(MAIN_KEYS)

    @property
    def _pane(self) -> Pane:
        return self.focused if isinstance(self.focused, Pane) else self.messages

    def _say(self, text: str) -> None:
        self.key_bar.remark(text)

    def action_pane(self, step: int) -> None:
        self.focus_pane(self.panes[(self.panes.index(self._pane) + step) % len(self.panes)])

    def action_session(self, step: int) -> None:
        self.sessions.move_to((self.sessions.cursor + step) % self.sessions.count)

    def action_zoom(self) -> None:
        self.zoomed = not self.zoomed
        self.focus_pane(self._pane)

    def action_why(self) -> None:
        subject = self.state.subject
        if subject and len(subject.rows):
            self.go_to(self.state.cause_of(subject))

    def action_finding(self, step: int) -> None:
        if place := self.state.finding_beyond(step, self.detail.finding):
            self.go_to(place)
        else:
            self._say("No matching message has a finding." if self.state.search else "There are no findings.")

    def action_findings(self) -> None:
        if self.state.store.by_rule:
            dialog = FindingsDialog(self.state.store, self.state.reader.run.input)
            self.app.push_screen(dialog, lambda place: self.go_to(place) if place else None)
        else:
            self._say("There are no findings.")

    def action_counterpart(self) -> None:
        store, row = self.state.store, self.state.row
        others = () if row is None else (store.request_of(row), store.reply_to(row))
        if (other := next((each for each in others if each is not None), None)) is not None:
            self.go_to(Place(other))
        else:
            self._say("The capture holds no request or reply that goes with this.")

    def action_order(self) -> None:
        search = self.state.search
        if search and search.query.with_requests:
            self.state.ask(None)
        elif not self.state.follow_order():
            self._say("Neither this message nor its reply has an order number.")
        self.sync()

    def action_compare(self) -> None:
        state, store, row = self.state, self.state.store, self.state.row
        rows = sorted(state.marked)
        if len(rows) < 2 and row is not None and row not in rows and store.layout_of(row):
            rows.append(row)
        if len(rows) == 1:
            request = store.request_of(rows[0]) if store.is_refusal(rows[0]) else None
            rows = rows if request is None else [request]
            if (other := accepted_like(store, rows[0])) is None:
                self._say("No accepted message of this kind is near. Mark one with Space, then press c.")
                return
            rows.append(other)
        messages = [store.message(each) for each in rows[:3]]
        if len(messages) == 2 and messages[0] and messages[1]:
            self.app.push_screen(CompareDialog(messages[0], messages[1], reveal=state.reveal))
        else:
            self._say("Mark two messages with Space to compare them. Esc clears the marks.")

    def action_filter(self) -> None:
        self.open_filter(self.state.search.query.text if self.state.search else "")

    def action_filter_by_field(self) -> None:
        node, entry = self.detail.fields.node, self.detail.entry
        if not (node and node.cell and entry and entry.message):
            self._say("Choose a field first.")
        elif expression := comparison_with(entry.message, node.cell):
            self.open_filter(expression)
        else:
            self._say(f"This value of {node.name} cannot be put in a filter.")

    def action_back(self) -> None:
        if self.zoomed:
            self.zoomed = False
        elif self.state.search:
            self.state.ask(None)
        elif self._pane is self.messages:
            self.state.marked.clear()
        self.focus_pane(self.messages)
        self.sync()

    def action_mark(self) -> None:
        if (row := self._message_row()) is not None:
            self.state.marked ^= {row}
            self.sync()

    def action_mark_on(self, step: int) -> None:
        before = self._message_row()
        self.messages.action_step(step)
        self.state.marked |= {row for row in (before, self._message_row()) if row is not None}
        self.sync()

    def action_copy(self) -> None:
        if copied := self._pane.copied():
            self.app.copy_to_clipboard("\n".join(map(printable, copied[0].split("\n"))))
            self._say(f"Copied {copied[1]}.")
        else:
            self._say("There is no value here to copy.")

    def action_export(self) -> None:
        if choices := exports(self.state):
            dialog = ExportDialog(choices, reveal=self.state.reveal)
            self.app.push_screen(dialog, lambda path: self._say(f"Wrote {path}.") if path else None)
        else:
            self._say("There is nothing to export.")

    def action_secrets(self) -> None:
        state = self.state
        state.reveal = not state.reveal
        if state.search and state.search.query.text:
            try:
                state.filter_by(state.search.query.text)
            except FilterError:
                state.ask(None)
                self._say("The filter named a secret, so it was cleared.")
        self.sync()

    def action_hex(self) -> None:
        self.detail.octets.flip()

    def action_empty_fields(self) -> None:
        self.detail.toggle_empty_fields()
        self._say(f"Empty fields are {'shown' if self.detail.fields.shows_empty else 'hidden'}.")

    def action_time(self) -> None:
        self.messages.time_form = TIME_FORMS[
            (TIME_FORMS.index(self.messages.time_form) + 1) % len(TIME_FORMS)
        ]
        self.sync()

    def action_theme(self) -> None:
        self.app.theme = (LIGHT if self.app.current_theme.dark else DARK).name

    def action_follow(self) -> None:
        state = self.state
        if state.reader.done:
            self._say("The input has ended, so there is nothing to follow.")
        state.wanted = state.place or state.wanted
        state.following, state.paused = (state.paused or not state.following) and not state.reader.done, False
        self.sync()

    def action_pause(self) -> None:
        state = self.state
        if state.reader.done and not state.paused:
            self._say("The input has ended, so there is nothing to pause.")
        else:
            state.paused = not state.paused
            self.sync()

    def action_palette(self) -> None:
        self.app.action_command_palette()

    def action_help(self) -> None:
        self.app.push_screen(HelpDialog())

    def action_quit(self) -> None:
        self.app.exit()

    def _message_row(self) -> int | None:
        row = self.state.row
        return row if row is not None and self.state.store.layout_of(row) else None
