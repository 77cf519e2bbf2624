"""The rules across messages that all session protocols share."""

from collections.abc import Mapping
from typing import ClassVar, Literal

from exwire import _limits
from exwire._analysis import masking
from exwire._analysis.field_faults import report_field_faults
from exwire._analysis.finding import Blame, Finding, against_sender, disagreement
from exwire._analysis.message import Message
from exwire._analysis.orders import OrderBook
from exwire._analysis.pairing import PendingRequests, comparable
from exwire._analysis.plan import Plan, plans_for
from exwire._analysis.refusals import report_refusal
from exwire._analysis.session import Closed, Session
from exwire._analysis.verdict import describe_close
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES
from exwire._wording import duration, sentence

#: "excused" is for when the capture cannot tell, or the fault has been reported.
_LogonState = Literal["before", "on", "after", "excused"]


class Conversation:
    #: The error codes that a stale order should earn; see `OrderBook`.
    stale_codes: ClassVar[Mapping[tuple[str, str], int]] = {}

    def __init__(self, session: Session) -> None:
        self.session = session
        self.pending = PendingRequests()
        #: Requests whose replies may be lost: they can still be paired, but are never missed.
        self._adrift = PendingRequests()
        self.adopt(session.protocol)
        self._state: _LogonState = "before"
        #: For each field of a request, the values that the logon allows, and the logon's reply.
        self._identity: dict[str, set[str]] = {}
        self._logon: Message | None = None
        self._identities_seen: set[tuple[bytes, ...]] = set()
        self._download: Message | None = None
        #: The client's last message that had no request's code.
        self._stray: Message | None = None
        #: Whether any of the client's bytes are lost, and whether its latest are.
        self._requests_lost = False
        self._last_request_before_loss: Message | None = None

    def adopt(self, protocol: Protocol) -> None:
        self.protocol = self.session.protocol = protocol
        self._plans = plans_for(protocol, self.session.context.options.settings)
        self.orders = OrderBook(protocol, self.stale_codes)

    @property
    def knows_identity(self) -> bool:
        return bool(self._identity)

    def request(self, message: Message) -> None:
        """Follow a message from the client."""
        layout, data = message.layout, message.data
        plan = self._plans[layout]
        if message.trusted is not None or layout.sender == EXCHANGE:
            self._malformed_request(message, plan)
            return
        if not plan.proves(data):
            report_field_faults(message, plan.checker)
        role = layout.role
        if role != "entry" or self._state != "on":
            self._follow_logon(message)
        if plan.identity(data) not in self._identities_seen and role != "logon":
            self._check_identity(message, plan)
        if role != "entry" and plan.order_key:
            self.orders.check(message, plan.order_key)
        self.session.last_request = message
        if layout.replies:
            self.pending.add((layout.code, plan.echo(data)), message)

    def reply(self, message: Message) -> None:
        """Follow a message from the exchange."""
        layout, data = message.layout, message.data
        plan = self._plans[layout]
        if message.trusted is not None or layout.sender == CLIENT:
            self._malformed_reply(message, plan)
            return
        if not plan.proves(data):
            report_field_faults(message, plan.checker)
        role = layout.role
        if role == "notice":
            self.noticed(message)
            return
        self._pair(message, plan)
        if data[plan.status] != plan.success and self._is_refusal(message):
            self._refused(message)
        elif plan.order_key and (role == "entry" or role == "modify"):
            self.orders.confirm(message, plan, plan.order_key)
        elif plan.order_key and role == "cancel":
            self.orders.remove(message, plan.order_key)
        elif role == "logon":
            self.logged_on(message)
        else:
            self.noticed(message)
            if plan.order_key:
                self.downloaded_order(message, plan, plan.order_key)

    def noticed(self, message: Message) -> None:
        """The exchange has sent a sound notice, or part of a download."""

    def misread(self, message: Message) -> None:
        """The exchange has sent a message of a known code whose content cannot be trusted."""

    def lost(self, side: Side) -> None:
        """Some of a side's messages are unknown: stop relying on whatever they could change."""
        if side == CLIENT:
            self._requests_lost = True
            self._last_request_before_loss, self._stray = self.session.last_request, None
            return
        self._adrift.absorb(self.pending)
        self.orders.forget()
        self._identity, self._download = {}, None
        if self._state != "on":
            self._state = "excused"

    def closed(self, side: Side, frame: int, time: int, *, reset: bool) -> None:
        session = self.session
        close = Closed(session, side, reset, frame, time, session.last_message)
        if session.emits_messages:
            session.emit(close)
        if session.first_close:
            return
        session.first_close = close
        logoff_may_be_lost = self._requests_lost and self._last_request_before_loss is session.last_request
        if side == CLIENT or session.logged_off or logoff_may_be_lost:
            return
        session.dropped = True
        last = session.last_message
        if last and last.refused and self._state != "on":
            return
        blame: Blame | None = CLIENT if session.provocation() else None
        text = sentence(describe_close(close, last))
        session.report(Finding(RULES["session.dropped"], text, blame, message=last, frame=frame))

    def tick(self, time: int) -> None:
        """On a live capture, a request is called unanswered once it has waited long enough."""
        for request in self.pending.take_until(time - _limits.REPLY_WAIT):
            self._unanswered(request, f"in {duration(_limits.REPLY_WAIT)}", EXCHANGE)

    def finish(self, time: int, heard: int) -> None:
        """`heard` is the last time that the connection is known to be captured."""
        close = self.session.first_close
        for request in self.pending:
            proven = (close.time if close else heard) - request.time >= _limits.REPLY_WAIT
            if close:
                ending = f"before the {close.side} {'reset' if close.reset else 'closed'} the connection"
                self._unanswered(request, ending, EXCHANGE if proven else None)
            elif time - request.time >= _limits.REPLY_WAIT:
                waited = f"in the {duration(time - request.time)} that the capture goes on"
                self._unanswered(request, waited, EXCHANGE if proven else None)
        self.pending.clear()
        self._adrift.clear()

    def logged_on(self, reply: Message) -> None:
        self._state, self._logon = "on", reply
        self.session.logged_off = False
        self._identities_seen.clear()
        sources = [message for message in (reply, reply.request) if message]
        self._identity = {
            name: values
            for name, at_logon in self.protocol.identity.items()
            if (values := {comparable(source, at_logon) for source in sources} - {""})
        }
        self._name_user(reply, self.protocol.user_field)

    def downloaded_order(self, record: Message, plan: Plan, key: slice) -> None:
        """A download says how an order stands, but not whether that is news."""
        self.orders.remove(record, key)

    def may_differ_from_logon(self, request: Message, name: str) -> bool:
        return False

    def find_request(self, reply: Message, plan: Plan) -> Message | None:
        """The request of a reply that repeats none byte for byte."""
        if plan.request is None:
            return None
        return self.closest_request(reply, plan.request_code)

    def closest_request(self, reply: Message, code: int | None) -> Message | None:
        exact = self._requests_lost or self._adrift.count > 0
        return self.pending.take_closest(reply, code, exact=exact)

    def _pair(self, reply: Message, plan: Plan) -> None:
        request = None
        if not reply.continues:
            # A malformed reply may end before the fields that it should repeat.
            key = plan.request_code, plan.echo(reply.data.ljust(plan.layout.size))
            request = self.pending.take(key, reply) or self._adrift.take(key) or self._match(reply, plan)
        if request:
            reply.request = request
            reply.latency = reply.time - request.time if reply.time > request.time else 0
            if request.number > self.session.answered:
                self.session.answered = request.number
            if request.layout.role == "download":
                self._download = request
        elif plan.layout.role == "record":
            reply.request = self._download

    def _match(self, reply: Message, plan: Plan) -> Message | None:
        """A refusal may answer a message that was no known request."""
        stray = self._stray
        if stray is None or stray.number <= self.session.answered or not self._is_refusal(reply):
            return self.find_request(reply, plan)
        return stray if stray.code == reply.code else self.find_request(reply, plan) or stray

    def _is_refusal(self, reply: Message) -> bool:
        return reply.layout.refusal or bool(comparable(reply, self.protocol.status_field))

    def _refused(self, reply: Message) -> None:
        if (reply.request or reply).layout.role == "logoff" and self._state == "after":
            self._state = "on"
        report_refusal(reply, requests_lost=self._requests_lost)

    def _follow_logon(self, request: Message) -> None:
        role, state = request.layout.role, self._state
        if role == "logon":
            self.session.passwords = masking.passwords(request) | set(list(self.session.passwords)[:8])
            self._name_user(request, self.protocol.user_field)
        elif role == "logoff":
            self.session.logged_off = True
            self._state = "before" if state == "before" else "after"
        elif role != "heartbeat" and state in ("before", "after"):
            self._state = "excused"
            when = "after the client logged off" if state == "after" else "before a successful logon"
            text = f"{request.layout.name} was sent {when}."
            self.session.report(against_sender(RULES["session.order"], request, text, "code"))

    def _check_identity(self, request: Message, plan: Plan) -> None:
        self._name_user(request, next(iter(self.protocol.identity), ""))
        faulty = {finding.field for finding in request.findings}
        agrees = True
        for name, allowed in self._identity.items():
            value = comparable(request, name)
            if not value or value in allowed:
                continue
            agrees = False
            if self._logon and name not in faulty and not self.may_differ_from_logon(request, name):
                at_logon = self.protocol.identity[name]
                source = self._logon if comparable(self._logon, at_logon) else self._logon.request
                expected = f"{(source or self._logon).shown(at_logon)}, as at logon"
                self.session.report(disagreement(RULES["session.identity"], request, name, expected, None))
                return
        if agrees and len(self._identities_seen) < _limits.LISTED_FINDINGS:
            self._identities_seen.add(plan.identity(request.data))

    def _name_user(self, message: Message, name: str) -> None:
        if not self.session.user or message.layout.role == "logon":
            field = message.layout.by_name.get(name)
            if field and message.can_read(field) and not (cell := message.cell(field)).masked and cell.value:
                self.session.user = str(cell.value)

    def _malformed_request(self, request: Message, plan: Plan) -> None:
        layout = request.layout
        if self._state != "on":
            self._state = "excused"
        self.session.logged_off |= layout.role == "logoff" and layout.sender == CLIENT
        if layout.replies:
            self.pending.add((layout.code, request.number), request)
        else:
            self._stray = request
        if not request.suspect:
            self.session.last_request = request

    def _malformed_reply(self, reply: Message, plan: Plan) -> None:
        layout = reply.layout
        if layout.sender == CLIENT or layout.code is None:
            self.lost(EXCHANGE)
            return
        self.misread(reply)
        if layout.role != "notice":
            self._pair(reply, plan)
            self.orders.forget()
            if self._is_refusal(reply):
                self._refused(reply)
            elif layout.role == "logon":
                self._state, self._identity = "excused", {}

    def _unanswered(self, request: Message, when: str, blame: Blame | None) -> None:
        at_fault = any(finding.rule.severity == "error" for finding in request.findings)
        # The exchange stops reading at a fault that makes it close the connection.
        swept_away = self.session.dropped and self.session.provocation()
        if not (at_fault or swept_away or self.may_go_unanswered(request)):
            text = f"{request.layout.name} got no reply {when}."
            self.session.report(Finding(RULES["session.unanswered"], text, blame, message=request))

    def may_go_unanswered(self, request: Message) -> bool:
        return False
