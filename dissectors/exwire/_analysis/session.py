"""One session: its messages counted, its findings, and the facts that its verdict rests on."""

from __future__ import annotations

from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, TypeVar

from exwire import _limits
from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._capture.connection import Half
from exwire._capture.flows import Endpoint
from exwire._description.layout import CLIENT, Side
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES, Severity

if TYPE_CHECKING:
    from exwire._options import Options
    from exwire._protocols.nnf.masters import MasterTables

Outcome: TypeAlias = Literal["rejected", "dropped", "violations", "clean"]
_RECENT_ERRORS = 16
_Value = TypeVar("_Value")


class Opened(NamedTuple):
    session: Session


class Closed(NamedTuple):
    """One side closed or reset the connection."""

    session: Session
    side: Side
    reset: bool
    frame: int
    time: int
    after: Message | None


class Ended(NamedTuple):
    """Nothing more will be said of the session."""

    session: Session


Event: TypeAlias = Opened | Message | Finding | Closed | Ended


class Refusal(NamedTuple):
    reply: Message
    code: int | None
    #: The code's meaning or the exchange's own words, ready for a sentence.
    reason: str
    #: The request's fault that accounts for it, if one does.
    explanation: Finding | None


class Recent(OrderedDict[Hashable, _Value]):
    """What is remembered of a client between its connections. The oldest is forgotten first."""

    def remember(self, key: Hashable, value: _Value) -> _Value:
        self[key] = value
        self.move_to_end(key)
        if len(self) > _limits.REMEMBERED_CLIENTS:
            self.popitem(last=False)
        return value


class Context:
    """What the sessions of one capture share."""

    def __init__(self, options: Options, *, emits_messages: bool) -> None:
        self.options = options
        self.emits_messages = emits_messages
        self.events: list[Event] = []
        #: For each client and exchange: the fault of its last session, the first with that fault
        #: in a row, and their number.
        self.stories: Recent[tuple[Hashable, Session, int]] = Recent()
        #: For each client and exchange: the last sequence numbers of its connections.
        self.counters: Recent[deque[list[int]]] = Recent()
        #: Shown each TCP session and its client's direction, before any of their bytes are read.
        self.tap: Callable[[Session, Half], None] | None = None
        #: The user's master files, indexed when the first NNF session needs them.
        self.masters: MasterTables | None = None


class Session:
    def __init__(
        self, context: Context, protocol: Protocol, client: Endpoint | None, exchange: Endpoint | None
    ) -> None:
        self.context = context
        self.emit: Callable[[Event], None] = context.events.append
        self.emits_messages = context.emits_messages
        #: Set by the engine before any of the session's events leaves it.
        self.id = 0
        self.protocol = protocol
        self.client = client
        self.exchange = exchange
        self.user: str | None = None
        self.passwords: set[bytes] = set()
        self.messages = 0
        self.last_message: Message | None = None
        self.last_request: Message | None = None
        #: Findings by rule and field, those past the limit included.
        self.tally: Counter[tuple[str, str | None]] = Counter()
        self.first_error: Finding | None = None
        #: Whether every error is the first one again, by the same party.
        self.one_mistake = True
        self.first_warning: Finding | None = None
        self._client_errors: deque[Finding] = deque(maxlen=_RECENT_ERRORS)
        #: The number of the last request that got a reply.
        self.answered = 0
        self.first_refusal: Refusal | None = None
        self.refusals = 0
        self.first_close: Closed | None = None
        self.logged_off = False
        self.dropped = False
        #: Nanoseconds in which the client had no invitation left.
        self.stalled = 0
        #: The first of the client's sessions in a row with this fault, and this one's place.
        self.same_as: Session | None = None
        self.attempt = 1
        self.emit(Opened(self))

    @property
    def outcome(self) -> Outcome:
        if self.first_refusal:
            return "rejected"
        if self.dropped:
            return "dropped"
        return "violations" if self.first_error else "clean"

    def report(self, finding: Finding) -> None:
        rule, message = finding.rule, finding.message
        if rule.name in self.context.options.ignore:
            return
        finding.session = self
        if message:
            finding.frame = finding.frame or message.frame
            message.findings += (finding,)
        if rule.severity == "error":
            self.first_error = self.first_error or finding
            self.one_mistake &= _kind(finding) == _kind(self.first_error)
            if finding.blame == CLIENT and message and finding is _first_error(message):
                self._client_errors.append(finding)
        elif rule.severity == "warning" and finding.blame != "capture":
            self.first_warning = self.first_warning or finding
        self.tally[rule.name, finding.field] += 1
        if self.tally[rule.name, finding.field] <= _limits.LISTED_FINDINGS:
            self.emit(finding)

    def reported(self, rule: str) -> int:
        return sum(count for (name, _), count in self.tally.items() if name == rule)

    def client_made(self, cause: str) -> bool:
        """Whether one of the client's recent errors has this cause."""
        return any(finding.cause == cause for finding in self._client_errors)

    def count(self, severity: Severity) -> int:
        return sum(n for (name, _), n in self.tally.items() if RULES[name].severity == severity)

    def provocation(self) -> Finding | None:
        """The client's first error that the exchange met with a disconnect and not with a reply."""
        last = self.first_close.after if self.first_close else None
        for finding in self._client_errors:
            message = finding.message
            if message and (message.number > self.answered or (last and message is last.request)):
                return finding
        return None

    def decisive(self) -> Finding | None:
        """The fault that led to the outcome."""
        if self.first_refusal:
            return self.first_refusal.explanation
        return self.provocation() if self.dropped else self.first_error

    def end(self) -> None:
        self._join_story()
        self.emit(Ended(self))

    def _join_story(self) -> None:
        if self.client is None:
            return
        key, stories = (self.client.address, self.exchange, self.user), self.context.stories
        if self.outcome == "clean":
            stories.pop(key, None)
            return
        finding = self.decisive()
        fault = (
            self.outcome,
            self.first_refusal and self.first_refusal.code,
            finding and _kind(finding),
        )
        earlier_fault, first, attempts = stories.get(key, (None, self, 0))
        if fault == earlier_fault:
            self.same_as, self.attempt = first, attempts + 1
        stories.remember(key, (fault, self.same_as or self, self.attempt))


def _kind(finding: Finding) -> Hashable:
    return finding.rule.name, finding.field, finding.cause, finding.blame


def _first_error(message: Message) -> Finding | None:
    return next((each for each in message.findings if each.rule.severity == "error"), None)
