"""Where the user is in the capture, and the ways to move."""

from exwire._analysis.orders import order_id
from exwire_tui._view.model.query import Query, order_query, parse
from exwire_tui._view.model.reader import Reader
from exwire_tui._view.model.rows import Rows
from exwire_tui._view.model.search import Search
from exwire_tui._view.model.sessions import ALL, Place, SessionIndex
from exwire_tui._view.model.store import Entry

_NO_ROWS = Rows()


class State:
    def __init__(self, reader: Reader, *, reveal: bool = False) -> None:
        self.reader, self.store = reader, reader.store
        self.reveal = reveal
        self.session = ALL
        #: Where the cursor belongs. If a filter hides that row, it rests on the nearest.
        self.wanted = Place(0)
        self.search: Search | None = None
        self.marked: set[int] = set()
        self.following = reader.run.live
        self.paused = False
        #: Until the user takes the wheel, the cursor seeks out the worst that has been read.
        self.steered = False
        #: The rows and sessions on show. They lag behind the store while paused.
        self.horizon = 0
        self.session_ids: list[int] = []
        self._may_widen = False

    def close(self) -> None:
        if self.search:
            self.search.cancel()

    def rows_of(self, session: int) -> Rows:
        if self.search:
            return self.search.matches.get(session, _NO_ROWS)
        return self.store.all if session == ALL else self.store.sessions[session].rows

    @property
    def rows(self) -> Rows:
        return self.rows_of(self.session)

    @property
    def count(self) -> int:
        return self.rows.before(self.horizon)

    @property
    def cursor(self) -> int:
        last = max(self.count - 1, 0)
        return last if self.following else min(self.rows.before(self.wanted.row), last)

    @property
    def row(self) -> int | None:
        return self.row_at(self.cursor) if self.count else None

    def row_at(self, index: int) -> int | None:
        """A late finding can take a row out of a filter at any moment."""
        return next(iter(self.rows.rows[index : index + 1]), None)

    @property
    def entry(self) -> Entry | None:
        return None if (row := self.row) is None else self.store.entry(row)

    @property
    def place(self) -> Place | None:
        if (row := self.row) is None:
            return None
        return self.wanted if row == self.wanted.row else Place(row)

    @property
    def subject(self) -> SessionIndex | None:
        """The session whose verdict is on show."""
        store, row = self.store, self.row
        if self.session != ALL:
            return store.sessions[self.session]
        if row is None or (self.following and store.worst and store.worst.record.outcome != "clean"):
            return store.worst
        return store.sessions.get(store.session_of[row])

    def catch_up(self) -> None:
        """Take in what has been read and matched since the last call."""
        done = self.reader.done
        if not self.paused:
            self.horizon = len(self.store)
            if len(self.session_ids) != len(self.store.session_ids):
                self.session_ids = self.store.session_ids[:]
        if done and self.following:
            self.wanted, self.following = Place(self.horizon), False
        worst = self.store.worst
        if worst and not (self.steered or self.following or self.paused):
            self.choose_session(worst.record.id)
        self._widen()

    def go_to(self, place: Place) -> None:
        """Show a row, leaving the session, the filter or the pause if they hide it."""
        session = self.store.session_of[place.row]
        if place.row >= self.horizon:
            self.paused, self.steered = False, True
            self.catch_up()
        if self.search and place.row not in self.rows_of(session):
            self.ask(None)
        if self.session != ALL:
            self.session = session
        self.wanted, self.following = place, False

    def choose_session(self, session: int) -> None:
        """The cursor goes to what decided the session; among all sessions it stays where it is."""
        if session == ALL:
            self.wanted = self.place or self.wanted
        else:
            self.wanted = self.cause_of(self.store.sessions[session])
        self.session = session

    def cause_of(self, index: SessionIndex) -> Place:
        """Failing a fault, the worst that is known of it, or its first message."""
        if index.cause:
            return index.cause
        if trouble := index.rows.trouble(0, len(self.store)):
            return Place(trouble[1])
        return Place(next(iter(index.message_rows or index.rows.rows), 0))

    def ask(self, query: Query | None) -> None:
        self.wanted = self.place or self.wanted
        self.close()
        self.search = Search(self.reader, query) if query else None
        self._may_widen = True

    def filter_by(self, text: str) -> None:
        """Raises FilterError."""
        self.ask(parse(text, reveal=self.reveal))

    def follow_order(self) -> bool:
        if (row := self.row) is None:
            return False
        for each in (row, self.store.reply_to(row), self.store.request_of(row)):
            if each is not None and (message := self.store.message(each)) and (number := order_id(message)):
                self.following, self.wanted = False, Place(row)
                self.ask(order_query(number, message.session.protocol.prefix))
                return True
        return False

    def finding_beyond(self, step: int, shown: int | None) -> Place | None:
        """The next finding after the one shown: in this message, this session, then the others."""
        entry = self.entry
        if entry and shown is not None and 0 <= shown + step < len(entry.findings):
            return Place(entry.row, shown + step)
        row = self.rows.flagged_beyond(entry.row, step) if entry else None
        sessions = [ALL] if self.session == ALL else self.store.session_ids[::step]
        after = sessions.index(self.session) + 1
        for session in sessions[after:] + sessions[:after] if row is None else ():
            row = self.rows_of(session).flagged_beyond(-1 if step > 0 else len(self.store), step)
            if row is not None:
                break
        if row is None:
            return None
        return Place(row, 0 if step > 0 else len(self.store.entry(row).findings) - 1)

    def _widen(self) -> None:
        """Nobody need know which session holds what they ask for."""
        if not (self.search and self._may_widen and self.session != ALL):
            return
        settled = self.search.scanned >= self.horizon
        here, anywhere = len(self.rows), len(self.rows_of(ALL))
        spans_sessions = self.search.query.with_requests and len(self.search.matches.keys() - {ALL}) > 1
        if spans_sessions or (settled and anywhere and not here):
            self.session, self.steered = ALL, True
        self._may_widen = not (settled and (self.steered or self.reader.done))
