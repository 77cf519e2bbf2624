"""What the HTML report draws beside the findings: the messages around each failure, and latency."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Closed, Ended, Event, Session
from exwire._description.rules import Severity

_BEFORE, _AFTER = 4, 3
_RUNGS, _LADDERS, _POINTS = 24, 200, 600
_WORST_FIRST: tuple[Severity, ...] = ("error", "warning")


class Rung(NamedTuple):
    """A message, or with no number the end of the connection."""

    number: int | None
    time: int
    from_client: bool
    label: str
    severity: Severity | None = None
    rules: str = ""


class Point(NamedTuple):
    """The replies of a stretch of time."""

    time: int
    replies: int
    total: int
    longest: int


class _Watch:
    def __init__(self) -> None:
        self.recent: deque[Message] = deque(maxlen=_BEFORE + 1)
        self.kept: dict[int, Message] = {}
        self.keep_until = 0

    def keep(self, message: Message | None) -> None:
        if message and len(self.kept) < _RUNGS:
            self.kept[message.number] = message


class Timeline:
    def __init__(self) -> None:
        self.ladders: dict[int, list[Rung]] = {}
        self.points: list[Point] = []
        self._replies_a_point = 1
        self._watches: dict[Session, _Watch] = {}

    def add(self, event: Event) -> None:
        if isinstance(event, Message):
            self._add_message(event)
        elif isinstance(event, Finding) and event.session and event.message and event.rule.severity != "info":
            watch = self._watches.setdefault(event.session, _Watch())
            near = (each for each in watch.recent if abs(each.number - event.message.number) <= _BEFORE)
            for message in (event.message, event.message.request, *near):
                watch.keep(message)
            watch.keep_until = event.message.number + _AFTER
        elif isinstance(event, Ended):
            ended, session = self._watches.pop(event.session, None), event.session
            if (
                ended
                and ended.kept
                and session.client
                and not session.same_as
                and len(self.ladders) < _LADDERS
            ):
                self.ladders[session.id] = list(_rungs(ended.kept, session.first_close))

    def merge(self, other: "Timeline", offset: int) -> None:
        """Take in another capture's, whose sessions are numbered `offset` too low."""
        room = max(_LADDERS - len(self.ladders), 0)
        self.ladders |= {number + offset: rungs for number, rungs in list(other.ladders.items())[:room]}
        self.points += other.points
        self._thin()

    def _add_message(self, message: Message) -> None:
        watch = self._watches.get(message.session) or self._watches.setdefault(message.session, _Watch())
        watch.recent.append(message)
        if message.number <= watch.keep_until:
            watch.keep(message)
        if (latency := message.latency) is not None:
            point = Point(message.time, 1, latency, latency)
            if self.points and self.points[-1].replies < self._replies_a_point:
                point = _together(self.points.pop(), point)
            self.points.append(point)
            self._thin()

    def _thin(self) -> None:
        while len(self.points) > _POINTS:
            self.points = [_together(*self.points[n : n + 2]) for n in range(0, len(self.points), 2)]
            self._replies_a_point *= 2


def _together(*points: Point) -> Point:
    times, replies, totals, longest = zip(*points, strict=True)
    return Point(min(times), sum(replies), sum(totals), max(longest))


def _rungs(kept: dict[int, Message], close: Closed | None) -> Iterator[Rung]:
    for number, message in sorted(kept.items()):
        # A disconnect is noted on the last message, but has a rung of its own.
        findings = [each for each in message.findings if each.rule.name != "session.dropped"]
        severities = {finding.rule.severity for finding in findings}
        severity = next((each for each in _WORST_FIRST if each in severities), None)
        rules = ", ".join(dict.fromkeys(finding.rule.name for finding in findings))
        label = f"{message.code or ''} {message.layout.name}".strip()
        yield Rung(number, message.time, message.sender == "client", label, severity, rules)
        if close and close.after is message:
            dropped = message.session.dropped
            ending = "reset" if close.reset else "closed"
            yield Rung(
                None,
                close.time,
                close.side == "client",
                f"connection {ending}",
                "warning" if dropped else None,
            )
