"""Run a query over the store on a thread of its own, and keep up as the store grows."""

import threading

from exwire_tui._view.model.query import Query
from exwire_tui._view.model.reader import Reader
from exwire_tui._view.model.rows import Rows
from exwire_tui._view.model.sessions import ALL

_IDLE_SECONDS = 0.05


class Search:
    def __init__(self, reader: Reader, query: Query) -> None:
        self.query = query
        #: By session, and under ALL those of every session.
        self.matches: dict[int, Rows] = {ALL: Rows()}
        self.scanned = 0
        #: How many of the store's revised rows have been judged again.
        self.revisions = len(reader.store.revised)
        self.failure: Exception | None = None
        self._reader, self._store = reader, reader.store
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._follow, name="search", daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def cancel(self) -> None:
        self._cancelled.set()

    def _follow(self) -> None:
        store, cancelled = self._store, self._cancelled
        try:
            while not cancelled.is_set():
                complete = self._reader.done
                for row in store.revised[self.revisions :]:
                    if row < self.scanned and not self._judge(row):
                        for session in (ALL, store.session_of[row]):
                            self.matches.get(session, Rows()).discard(row)
                    self.revisions += 1
                for row in range(self.scanned, len(store)):
                    if cancelled.is_set():
                        return
                    self._judge(row)
                    self.scanned = row + 1
                if complete:
                    return
                cancelled.wait(_IDLE_SECONDS)
        except Exception as error:
            self.failure = error

    def _judge(self, row: int) -> bool:
        message = self._store.message(row)
        if message is None or not self.query.test(message):
            return False
        found = [(row, message)]
        # An entry has no number until its reply gives it one.
        asked = self._store.request_of(row) if self.query.with_requests else None
        if asked is not None and (request := self._store.message(asked)) and request.layout.role == "entry":
            found.insert(0, (asked, request))
        for session in (message.session.id, ALL):
            if session not in self.matches:
                self.matches[session] = Rows()
            for each, matched in found:
                self.matches[session].add(each, matched.findings)
        return True
