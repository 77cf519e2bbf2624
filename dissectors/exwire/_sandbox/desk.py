"""What answering a client is in every protocol: logon, objections, and the life of an order."""

import datetime as dt
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple, TypeAlias

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.orders import order_id
from exwire._description.codecs import Value
from exwire._description.layout import Layout
from exwire._description.protocol import Protocol
from exwire._options import Options
from exwire._sandbox.book import Book, Order, now

Values: TypeAlias = dict[str, Value | bytes]
#: Why a request that breaks no rule is refused all the same.
Ground: TypeAlias = Literal[
    "unreadable", "credentials", "logged-on", "not-logged-on", "no-such-order", "no-such-scheme"
]

_BRIEFS: Mapping[Ground, str] = {
    "unreadable": "INVALID MESSAGE",
    "credentials": "INVALID USER OR PASSWORD",
    "logged-on": "ALREADY LOGGED ON",
    "not-logged-on": "NOT LOGGED ON",
    "no-such-order": "ORDER NOT FOUND",
    "no-such-scheme": "SCHEME NOT FOUND",
}
#: How many of a user's messages can be downloaded again.
JOURNAL = 1_000
_SCHEME_MASTER = 7305


class Exchange:
    """What the sandbox's connections share."""

    def __init__(
        self,
        protocol: Protocol,
        options: Options,
        credentials: Mapping[str, str] | None = None,
        invitations: int = 100,
    ) -> None:
        self.protocol = protocol
        self.options = options
        self.credentials = None if credentials is None else dict(credentials)
        self.invitations = invitations
        self.book = Book(protocol, options)
        #: The symbol and series of each scheme master. With none, any scheme will do.
        self.schemes = {
            (layout["symbol"].read(frame), layout["series"].read(frame))
            for layout, frame in options.masters
            if layout.code == _SCHEME_MASTER
        }
        self.journals: defaultdict[tuple[str, str], deque[bytes]] = defaultdict(lambda: deque(maxlen=JOURNAL))


class Objection(NamedTuple):
    #: A sentence, with captured text masked.
    text: str
    cause: Finding | Ground

    @property
    def brief(self) -> str:
        """What the reply itself says: as little as an exchange would, and nothing that was captured."""
        cause = self.cause
        if not isinstance(cause, Finding):
            return _BRIEFS[cause]
        of_a_value = cause.field and cause.field != "code" and not cause.rule.name.startswith("message.")
        return (f"invalid {cause.field}" if of_a_value else cause.rule.summary.rstrip(".")).upper()


class Answer(NamedTuple):
    data: bytes
    objection: Objection | None = None
    action: Literal["answered", "refused", "ignored", "disconnected"] = "answered"


class Desk(ABC):
    """Answers one connection."""

    #: The field of a logon that names the member.
    member_field: ClassVar[str]

    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.protocol = exchange.protocol
        self.book = exchange.book
        self.logged_on = False
        self.user = self.member = ""
        #: When the request in hand takes effect.
        self.moment = now()

    def greeting(self) -> bytes:
        return b""

    @abstractmethod
    def refuse(self, request: Message, objection: Objection) -> Answer: ...

    @abstractmethod
    def accept(self, request: Message, order: Order | None) -> bytes: ...

    def answer(self, request: Message) -> Answer:
        self.moment = now()
        order = self.find_order(request) if request.layout.role in ("modify", "cancel") else None
        if objection := self._objection(request, order):
            return self.refuse(request, objection)
        if order:
            # Stamps count seconds, and a stale one must show however quick the client is.
            self.moment = max(self.moment, order.changed + dt.timedelta(seconds=1))
        elif request.layout.role == "logon":
            self._log_on(request)
        elif request.layout.role == "logoff":
            self.logged_on = False
        return Answer(self.accept(request, order))

    def sent(self, reply: Message) -> None:
        """Hear how the engine read an answer."""
        layout = reply.layout
        if layout.order_key and layout.role in ("entry", "modify", "cancel") and not reply.refused:
            self.book.record(reply, self.member, self.moment)

    def find_order(self, request: Message) -> Order | None:
        return self.book.find(request, self.member)

    def reply_to(self, request: Layout, *, refusal: bool = False) -> Layout:
        replies = [self.protocol[code] for code in request.replies]
        return next((layout for layout in replies if layout.refusal == refusal), replies[0])

    def carried(self, source: Layout, data: bytes, target: Layout, readable: int | None = None) -> Values:
        """The bytes of each field that the two layouts share. Passwords are never sent back."""
        values: Values = {}
        for name, field in source.by_name.items():
            shared = name in target and field.offset >= self.protocol.header_size
            if (
                shared
                and not field.filler
                and field.privacy != "secret"
                and field.end <= (readable or len(data))
            ):
                raw, size = data[field.span], target[name].size
                values[name] = raw if len(raw) == size else raw.strip(b" ")[:size]
        return values

    def echoed(self, request: Message, target: Layout) -> Values:
        return {} if request.suspect else self.carried(request.layout, request.data, target, request.trusted)

    def _objection(self, request: Message, order: Order | None) -> Objection | None:
        role = request.layout.role
        if fault := _first_error(request):
            return Objection(fault.text, fault)
        if request.trusted is not None or not request.layout.replies:
            return Objection("The message cannot be read as a request.", "unreadable")
        if role == "logon":
            return self._logon_objection(request)
        if role != "heartbeat" and not self.logged_on:
            return Objection("The client is not logged on.", "not-logged-on")
        schemes = self.exchange.schemes
        if role == "entry" and schemes and (request.value("symbol"), request.value("series")) not in schemes:
            scheme = f"{request.shown('symbol')}, series {request.shown('series')}"
            return Objection(f"The scheme master has no {scheme}.", "no-such-scheme")
        if role in ("modify", "cancel"):
            if order is None or order.cancelled:
                name = request.layout.order_key or "sip_registration_number"
                state = "is cancelled already" if order else "is not in this member's book"
                return Objection(f"{name} {request.shown(name)} {state}.", "no-such-order")
            if order_id(request):
                self.book.check(request, order)
        # A capture can only suspect these faults, but the sandbox knows its own book and masters.
        ignored = self.exchange.options.ignore
        proven = (doubt.finding for doubt in request.doubts if doubt.finding.rule.name not in ignored)
        fault = _first_error(request) or next(proven, None)
        return Objection(fault.text, fault) if fault else None

    def _logon_objection(self, request: Message) -> Objection | None:
        if self.logged_on:
            return Objection("This connection is logged on already.", "logged-on")
        if (credentials := self.exchange.credentials) is None:
            return None
        if (user := self._user_of(request)) not in credentials:
            return Objection("The credentials do not list this user.", "credentials")
        if request.value("password") != credentials[user]:
            return Objection("The password is not this user's.", "credentials")
        return None

    def _log_on(self, request: Message) -> None:
        self.logged_on = True
        self.user, self.member = self._user_of(request), str(request.value(self.member_field)).upper()
        if self.exchange.credentials and not request.is_empty("new_password"):
            self.exchange.credentials[self.user] = str(request.value("new_password"))

    def _user_of(self, logon: Message) -> str:
        return str(logon.value(self.protocol.user_field)).upper()


def _first_error(request: Message) -> Finding | None:
    return next((finding for finding in request.findings if finding.rule.severity == "error"), None)
