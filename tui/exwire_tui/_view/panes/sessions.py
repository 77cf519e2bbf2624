"""The table of sessions."""

from bisect import bisect_left

from exwire_tui._terminal import QUIET, Line
from exwire_tui._view.look import outcome_span, severity_span
from exwire_tui._view.model.sessions import ALL
from exwire_tui._view.model.state import State
from exwire_tui._view.panes.base import ListPane, set_title
from exwire_tui._view.panes.table import Column, narrowed, table_heading, table_row

_LONGEST_USER = 16


class SessionsPane(ListPane):
    """The first row stands for all sessions together, unless there is only one."""

    heading_lines = 1

    def __init__(self, state: State) -> None:
        super().__init__(id="sessions")
        self._state = state
        self._lead = 1

    def session_at(self, index: int) -> int:
        return self._state.session_ids[index - self._lead] if index >= self._lead else ALL

    def sync(self) -> None:
        state = self._state
        alone = len(state.session_ids) == 1 and not (state.store.on_capture or state.reader.run.live)
        self._lead = 0 if alone and state.session != ALL else 1
        self.set_count(len(state.session_ids) + self._lead)
        index = 0 if state.session == ALL else bisect_left(state.session_ids, state.session) + self._lead
        if index != self.cursor:
            self.place_cursor(index)
        set_title(self, "Sessions")

    def width_within(self, limit: int) -> int:
        """What the columns that fit need, with the cursor's mark."""
        return min(sum(column.width + 1 for column in self._columns(limit - 1)) + 1, limit)

    def heading(self, width: int) -> Line:
        return table_heading(self._columns(width - 1))

    def line(self, index: int, width: int) -> Line:
        state, session = self._state, self.session_at(index)
        if session == ALL:
            totals = state.store.messages, state.store.errors, state.store.warnings
            cells = {"protocol": [("all", "italic")]}
        else:
            record = state.store.sessions[session].record
            totals = record.messages, record.errors, record.warnings
            cells = {
                "id": [(str(record.id), "bold")],
                "protocol": [(record.protocol, "")],
                "user": [(record.user or "-", "bold" if record.user else QUIET)],
                "client": [(record.client or "-", QUIET)],
                "exchange": [(record.exchange or "-", QUIET)],
                "outcome": [outcome_span(record.outcome)],
            }
        cells["messages"] = [(f"{totals[0]:,}", "")]
        for severity, total in zip(("error", "warning"), totals[1:], strict=True):
            cells[severity] = [(f"{total:,}", severity_span(severity)[1] if total else "faint")]
        if state.search:
            matches = len(state.rows_of(session))
            cells["matches"] = [(f"{matches:,}", "bold cyan" if matches else "faint")]
        return table_row(self._columns(width), cells)

    def copied(self) -> tuple[str, str] | None:
        subject = self._state.subject
        return (subject.record.verdict, "the verdict") if subject else None

    def _columns(self, width: int) -> list[Column]:
        store = self._state.store
        widths, digits = store.widths, len(f"{store.messages:,}")
        columns = [
            Column("id", "#", widths["id"] + 1, right=True),
            Column("protocol", "Protocol", widths["protocol"]),
            Column("user", "User", min(widths["user"], _LONGEST_USER) + 1),
            Column("outcome", "Outcome", 12),
            Column("messages", "Messages", digits, right=True),
            Column("error", " Errors", len(f"{store.errors:,}"), right=True),
            Column("warning", " Warnings", len(f"{store.warnings:,}"), right=True),
            *([Column("matches", " Matches", digits, right=True)] if self._state.search else []),
            Column("gap", "", 0),
            Column("client", "Client", widths["client"]),
            Column("exchange", "Exchange", widths["exchange"]),
        ]
        return narrowed(columns, width, ("exchange", "client", "gap", "warning", "messages"))
