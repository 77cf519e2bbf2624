"""Answer as BSE's IML and iBBS do."""

import datetime as dt
import secrets
from collections.abc import Iterator, Mapping
from typing import ClassVar

from exwire._analysis.message import Message
from exwire._description.codecs import INDIA
from exwire._description.layout import Layout, Role
from exwire._protocols.lines.columns import SEPARATOR
from exwire._sandbox.book import Order
from exwire._sandbox.desk import Answer, Desk, Objection, Values

_FAILURE = 1
_SEVEN_DIGITS = 1_000_000
#: What a download's records say of the client that asked, and not of the order.
_OF_THE_REQUEST = ("session_token",)


class LineDesk(Desk):
    actions: ClassVar[Mapping[Role, str]]
    #: Downloads that list cancelled orders too, and those of things that never happen here.
    deltas: ClassVar[tuple[int, ...]]
    always_empty: ClassVar[tuple[int, ...]] = ()

    def refuse(self, request: Message, objection: Objection) -> Answer:
        reply = self.reply_to(request.layout, refusal=True) if request.layout.replies else None
        # An exchange would still be waiting for the newline.
        unended = any(finding.rule.name == "message.terminator" for finding in request.findings)
        if unended or reply is None or self.protocol.status_field not in reply:
            return Answer(b"", objection, "ignored")
        text = objection.brief.encode()
        values = self._clock() | self.echoed(request, reply) | self._result(_FAILURE, text)
        return Answer(_encode(reply, values) + b"\n", objection, "refused")

    def accept(self, request: Message, order: Order | None) -> bytes:
        role, reply = request.layout.role, self.reply_to(request.layout)
        if reply.role == "record":
            return SEPARATOR.join(self._records(request, reply)) + b"\n"
        values = self._clock() | self.echoed(request, reply) | self._result(0, b"")
        if role == "heartbeat":
            values = {"tag": str(*reply["tag"].labels)}
        elif role == "logon":
            values |= self._session()
        elif role in self.actions:
            if order and role == "cancel":
                sent = {name: raw for name, raw in values.items() if not request.is_empty(name)}
                values |= self.carried(order.layout, order.data, reply) | sent
            elif role == "entry":
                values |= self._numbers(request)
            values |= self._stamps(self.moment) | {"action": self.actions[role]} | self._result(0, b"SUCCESS")
        return _encode(reply, values) + b"\n"

    def _result(self, code: int, text: bytes) -> Values:
        return {self.protocol.status_field: code, self.protocol.reason_field: text}

    def _clock(self) -> Values:
        return {
            "trade_date": self.moment.date(),
            "current_date": self.moment.date(),
            "current_time": self.moment,
        }

    def _session(self) -> Values:
        return {
            "session_token": secrets.token_hex(10).upper(),
            "dealer_id": "1001",
            "branch_code": "MAIN",
            "settlement_number": f"{self.moment:%Y%j}",
        }

    def _numbers(self, request: Message) -> Values:
        number = str(_SEVEN_DIGITS + self.book.next_number() % (9 * _SEVEN_DIGITS))
        return {
            request.layout.order_key: number,
            "sip_registration_number": number,
            "first_order_number": number if request.value("first_order_today") == "Y" else None,
            "registration_date": self.moment.date(),
        }

    @staticmethod
    def _stamps(moment: dt.datetime) -> Values:
        return {
            "last_modified_date": moment.date(),
            "last_modified_time": moment,
            "last_modified": moment,
            "action_time": moment,
        }

    def _records(self, request: Message, record: Layout) -> Iterator[bytes]:
        asker = self.echoed(request, record)
        orders = [] if request.code in self.always_empty else list(self._listed(request, record))
        for order in orders:
            values = asker | self.carried(order.layout, order.data, record)
            values |= {name: asker[name] for name in _OF_THE_REQUEST if name in asker}
            values |= {"action": self.actions[order.last_action], "entry_time": order.entered}
            values |= {"user_member_id": request.value(self.member_field), **self._stamps(order.changed)}
            yield _encode(record, values | self._result(0, b"SUCCESS"))
        if not orders:
            # Neither document says what an empty download looks like.
            yield _encode(record, asker | self._result(0, b"NO RECORDS"))

    def _listed(self, request: Message, record: Layout) -> Iterator[Order]:
        day, clock = request.value("last_date"), request.value("last_time")
        since = dt.datetime.combine(
            day if isinstance(day, dt.date) else dt.date(1980, 1, 1),
            clock if isinstance(clock, dt.time) else dt.time(),
            INDIA,
        )
        symbol = str(request.value("symbol")).upper()
        for order in self.book.of(self.member, record.order_series):
            current = not order.cancelled or request.code in self.deltas
            if current and order.changed >= since and str(order.value("symbol")).upper() == symbol:
                yield order


def _encode(layout: Layout, values: Values) -> bytes:
    return layout.encode({name: value for name, value in values.items() if name in layout})


class ImlDesk(LineDesk):
    member_field = "member_id"
    actions: ClassVar[Mapping[Role, str]] = {"entry": "NEW", "modify": "MOD", "cancel": "CXL"}
    deltas = (4130,)


class IbbsDesk(LineDesk):
    member_field = "member_code"
    actions: ClassVar[Mapping[Role, str]] = {"entry": "N", "modify": "M", "cancel": "D"}
    deltas = (6007, 6014, 6019)
    always_empty = (6020, 6021)
