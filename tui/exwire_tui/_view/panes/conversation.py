"""The messages in order, with gaps and connection events in their place."""

from collections.abc import Hashable
from functools import lru_cache

from textual.strip import Strip

from exwire._analysis.message import Message, indian_time
from exwire._wording import counted, duration
from exwire_tui._report.listings import message_lines
from exwire_tui._terminal import QUIET, SEVERITY_STYLES, Line
from exwire_tui._view.look import ARROWS, GOOD, MARKED, SEVERITY_MARKS, SIDE_STYLES, severity_span
from exwire_tui._view.model.rows import worst_of
from exwire_tui._view.model.sessions import ALL
from exwire_tui._view.model.state import State
from exwire_tui._view.model.store import Entry
from exwire_tui._view.model.summary import has_good_digest, summary
from exwire_tui._view.panes.base import ListPane, plain_text
from exwire_tui._view.panes.table import Column, narrowed, table_heading, table_row

TIME_FORMS = ("Time", "Elapsed", "Delta")
_WIDE = 120
_SHORTEST_SUMMARY = 14
_CACHED_ROWS, _COPIED_COLUMNS = 512, 100
_ONLY_ON_THE_WIRE = ("frame", "time", "code", "latency")
_HAPPENINGS = {"opened": ("┌", QUIET), "closed": ("└", QUIET), "reset": ("└", "bold")}


class ConversationPane(ListPane):
    heading_lines = 1

    def __init__(self, state: State) -> None:
        super().__init__(id="messages")
        self._state = state
        self.time_form = TIME_FORMS[0]
        self._drawn = lru_cache(_CACHED_ROWS)(self._draw_row)
        self._conditions: Hashable = None
        self._shown: Hashable = None

    @property
    def title(self) -> str:
        state = self._state
        parts = ["All sessions" if state.session == ALL else f"Session {state.session}"]
        if state.search:
            parts += [state.search.query.label, counted(state.count, "message")]
        return " · ".join(parts + [f"{len(state.marked):,} marked"] * bool(state.marked))

    def sync(self) -> None:
        state = self._state
        self.set_count(state.count)
        if (state.session, state.search, state.cursor) != self._shown:
            was_here = self._shown and self.cursor == state.cursor
            self._shown = state.session, state.search, state.cursor
            if not (was_here and 0 <= self.cursor - self.scroll_y < self.page):
                self.place_cursor(state.cursor)
        store = state.store
        self._conditions = (
            state.session, state.reveal, self.time_form, self.app.theme, len(store.revised), store.has_binary,
            len(str(store.messages)), store.widths["id"],
        )  # fmt: skip

    def emptiness(self) -> str:
        search = self._state.search
        if search is None:
            return "No messages." if self._state.reader.done else "No messages yet."
        return (
            "Searching…"
            if search.scanned < self._state.horizon
            else "No message matches. Esc clears the filter."
        )

    def copied(self) -> tuple[str, str] | None:
        entry = self._state.entry
        if entry is None:
            return None
        if entry.message is None:
            return entry.text or entry.findings[0].text, "the text"
        lines = message_lines(entry.message, None, _COPIED_COLUMNS, reveal=self._state.reveal)
        return plain_text(lines), entry.message.title

    def heading(self, width: int) -> Line:
        return [*table_heading(self._columns(width - 1)), ("Summary", "")]

    def draw(self, index: int, width: int) -> Strip:
        if index == self.cursor or self.time_form != TIME_FORMS[0]:
            return super().draw(index, width)
        row = self._state.row_at(index)
        return self._drawn(index, width, (row, row in self._state.marked, self._conditions))

    def line(self, index: int, width: int) -> Line:
        state = self._state
        if (row := state.row_at(index)) is None:
            return []
        entry, columns = state.store.entry(row), self._columns(width)
        worst = worst_of(entry.findings)
        cells: dict[str, Line] = {
            "mark": [(MARKED if row in state.marked else " ", "bold cyan")],
            "session": [(str(entry.session.record.id) if entry.session else "", QUIET)],
            "frame": [(f"{entry.frame or ''} ", QUIET)],
            "time": [(self._time(entry, index, precise=width >= _WIDE), QUIET)],
        }
        if worst:
            cells["mark"].append(severity_span(worst.rule.severity))
        if entry.message:
            room = next(column.width for column in columns if column.name == "name")
            cells |= _message_cells(entry.message, room, spelled=width >= _WIDE)
            more = f" +{len(entry.findings) - 1}" if len(entry.findings) > 1 else ""
            rule = [(f"{worst.rule.name}{more}  ", SEVERITY_STYLES[worst.rule.severity])] if worst else []
            return [*table_row(columns, cells), *rule, *summary(entry.message, reveal=state.reveal)]
        lead = table_row(columns[: [column.name for column in columns].index("sender")], cells)
        if worst:
            return [*lead, (f"┊ {worst.text}", SEVERITY_STYLES[worst.rule.severity].removeprefix("bold "))]
        corner, style = _HAPPENINGS[entry.happening or "opened"]
        return [*lead, (f"{corner} {entry.text}", f"{style} italic")]

    def _draw_row(self, index: int, width: int, conditions: Hashable) -> Strip:
        return super().draw(index, width)

    def _columns(self, width: int) -> list[Column]:
        state, wide = self._state, width >= _WIDE
        store, digits = state.store, len(str(state.store.messages))
        binary = (
            store.has_binary
            if state.session == ALL
            else store.sessions[state.session].session.protocol.binary
        )
        columns = [
            Column("mark", "", 2),
            *([Column("session", "Ses", store.widths["id"], right=True)] if state.session == ALL else []),
            Column("number", "#", digits, right=True),
            *([Column("frame", "Frame ", digits + 2, right=True)] if wide else []),
            Column("time", self.time_form, 15 if wide else 12, right=self.time_form != TIME_FORMS[0]),
            Column("sender", " From" if wide else "", 11 if wide else 1),
            *(
                [Column("sequence", "Seq ", digits + 1, right=True), Column("digest", "MD5", 3)]
                if binary
                else []
            ),
            Column("code", "Code", 5, right=True),
            Column("name", "Message", min(width // 5, 44) if wide else 21),
            Column("latency", "Reply", 7, right=True),
            Column("gap", "", 0),
        ]
        if state.session != ALL and store.sessions[state.session].session.client is None:
            columns = [column for column in columns if column.name not in _ONLY_ON_THE_WIRE]
        return narrowed(columns, width - _SHORTEST_SUMMARY, ("gap", "code", "frame"))

    def _time(self, entry: Entry, index: int, *, precise: bool) -> str:
        if not entry.time:
            return ""
        if self.time_form == TIME_FORMS[0]:
            return f"{indian_time(entry.time):%H:%M:%S.%f}"[: None if precise else -3]
        state = self._state
        # Only a few rows in a row have no time of their own.
        near = (
            range(min(index, 8) + 1)
            if self.time_form == TIME_FORMS[1]
            else range(index - 1, max(index - 9, -1), -1)
        )
        times = (state.store.times[row] for row in map(state.row_at, near) if row is not None)
        return f"{(entry.time - next(filter(None, times), entry.time)) / 1e9:+.6f}"


def _message_cells(message: Message, name_width: int, *, spelled: bool) -> dict[str, Line]:
    side, wrong = SIDE_STYLES[message.sender], (SEVERITY_MARKS["error"], SEVERITY_STYLES["error"])
    arrow, layout = ARROWS[message.sender], message.layout
    # Of a download's record, the kind tells more than the wrapper does.
    name = f"· {layout.inner.name}" if layout.inner and len(layout.name) > name_width else layout.name
    cells: dict[str, Line] = {
        "number": [(str(message.number), "")],
        "sender": [(f" {arrow} {message.sender}" if spelled else arrow, side)],
        "code": [(str(layout.code or ("code" in layout and message.code) or ""), QUIET)],
        "name": [(name, side)],
        "latency": [("" if message.latency is None else duration(message.latency), QUIET)],
    }
    if message.session.protocol.binary and (sequence := message.value("sequence")) is not None:
        in_order = all(finding.rule.name != "nnf.sequence" for finding in message.findings)
        cells["sequence"] = [(f"{sequence} ", QUIET)] if in_order else [(f"{sequence}{wrong[0]}", wrong[1])]
    if (good := has_good_digest(message)) is not None:
        cells["digest"] = [(" ", ""), (GOOD, "green") if good else wrong]
    return cells
