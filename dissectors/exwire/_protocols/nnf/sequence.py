"""Follow one direction's sequence numbers."""

from collections import deque

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Session
from exwire._description.layout import Side
from exwire._protocols.nnf.frame_faults import frame_fault

_LAST_BEFORE_RESTART = (2**31 - 1, 2**32 - 1)
#: How many of a client's earlier connections are remembered.
_EARLIER = 8


class SequenceNumbers:
    def __init__(self, session: Session, side: Side) -> None:
        #: The last number, in a list so that a later connection can still see it.
        self.last = [0]
        #: False until a frame has been read after a gap.
        self.known = True
        self._started = False
        #: What follows if the last fault was one wrong number and not a wrong counter.
        self._resumed: tuple[int, int] | None = None
        self._shared = False
        #: Whether the last wrong number was also the count of both directions' messages.
        self._counted_both = False
        key, counters = (
            (side, session.client and session.client.address, session.exchange),
            session.context.counters,
        )
        self._connections = counters.remember(key, counters.get(key) or deque(maxlen=_EARLIER))
        self._connections.append(self.last)

    @property
    def expected(self) -> int:
        return self.last[0] % _LAST_BEFORE_RESTART[1] + 1

    def check(self, message: Message, number: int) -> Finding | None:
        previous, expected, known = self.last[0], self.expected, self.known
        first = not (self._started or previous)
        self.last[0], self.known, self._started = number, True, True
        restarts = number == 1 and previous in _LAST_BEFORE_RESTART
        if not known or number == expected or restarts or (previous, number) == self._resumed:
            return None
        if self._shared and previous < number <= message.number:
            return None
        self._resumed = number, expected + 1
        cause = self._cause(number, previous, message.number, first=first)
        self._shared, self._counted_both = cause == "shared-counter", number == message.number
        text = f"The sequence number is {number}, but {expected} was due."
        return frame_fault("nnf.sequence", message, "sequence", text, cause, expected, number)

    def _cause(self, number: int, previous: int, messages: int, *, first: bool) -> str | None:
        if first and number == 0:
            return "starts-at-zero"
        if first and any(last is not self.last and last[0] + 1 == number for last in self._connections):
            return "not-reset"
        if number == messages > previous and (first or self._counted_both or number > previous + 2):
            return "shared-counter"
        if first:
            return None
        return "skipped" if number > previous else "repeated" if number or not previous else None
