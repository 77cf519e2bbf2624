"""What the app knows of each session."""

from array import array
from typing import NamedTuple

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Session
from exwire._snapshots import session_record
from exwire_tui._terminal import OUTCOME_STYLES
from exwire_tui._view.model.rows import Rows

#: Stands in for a session's number where every session is meant.
ALL = 0
_BEST_FIRST = tuple(reversed(OUTCOME_STYLES))


class Place(NamedTuple):
    row: int
    #: Which of the row's findings, if a certain one is meant.
    finding: int | None = None


class SessionIndex:
    """The engine changes `session` on its own thread, so the app draws the frozen `record`."""

    __slots__ = ("cause", "ended", "listed", "message_rows", "record", "rows", "session")

    def __init__(self, session: Session, input_name: str) -> None:
        self.session = session
        self.record = session_record(session, input_name)
        self.rows = Rows()
        self.message_rows = array("I")
        self.listed: list[Place] = []
        #: Where the outcome was decided.
        self.cause: Place | None = None
        self.ended = False

    @property
    def badness(self) -> tuple[int, int, int, int]:
        """Of equally bad sessions the earliest is worst, since the others may only repeat it."""
        record = self.record
        return _BEST_FIRST.index(record.outcome), record.errors, record.warnings, -record.id


def culprit(session: Session) -> tuple[Message | None, Finding | None]:
    """The message that led to the outcome, and the fault in it if one is known."""
    if (finding := session.decisive()) and finding.message:
        return finding.message, finding
    if refusal := session.first_refusal:
        return refusal.reply.request or refusal.reply, None
    if session.dropped and session.first_close:
        return session.first_close.after, None
    finding = session.first_error or session.first_warning
    return finding.message if finding else None, finding
