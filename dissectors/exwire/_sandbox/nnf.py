"""Answer as NSE's MFSS does."""

import datetime as dt
import struct
from collections.abc import Iterable, Iterator

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.pairing import comparable
from exwire._description.codecs import INDIA
from exwire._description.layout import Layout
from exwire._protocols.nnf import ERROR_RESPONSE, NNF, frames
from exwire._protocols.nnf.header import HEADER_SIZE, PREFIX_SIZE
from exwire._sandbox.book import Order
from exwire._sandbox.desk import Answer, Desk, Exchange, Ground, Objection, Values

_FRAME_RULES = ("nnf.checksum", "nnf.sequence", "nnf.length", "nnf.byte-order")
_INVALID_ORDER, _INVALID_SIGN_ON, _BAD_CODE, _NO_SUCH_SIP = 16418, 16006, 16003, 16522
_GROUNDS: dict[Ground, int] = {
    "unreadable": _BAD_CODE,
    "credentials": _INVALID_SIGN_ON,
    "logged-on": 16004,
    "not-logged-on": _INVALID_SIGN_ON,
    "no-such-order": 16060,
    "no-such-scheme": 16012,
}
#: For faults that predict no code of their own.
_BY_RULE = {"message.direction": _BAD_CODE, "session.order": _INVALID_SIGN_ON}
_BY_FIELD = {"trader_id": 16154, "broker_id": 16041, "branch_id": 16001}
_SIP_INQUIRY, _SIP_CANCELLATION = NNF[1762], NNF[2082]
_SIP_NUMBER = "sip_registration_number"
_SIP_FILTERS = {
    "symbol": "symbol",
    "series": "series",
    _SIP_NUMBER: _SIP_NUMBER,
    "client_code": "client_code_1",
}
_MASTER_TIMES = {7309: "category", 7305: "security", 7209: "sip"}
_OPEN = 1
_MARKET: Values = {"market_status": _OPEN, "terminal_idle_time": 600, "inquiry_timer": 5}
_STAMP = NNF.unknown["timestamp_1"]


class NnfDesk(Desk):
    member_field = "broker_id"

    def __init__(self, exchange: Exchange) -> None:
        super().__init__(exchange)
        self._sequence = self._credit = 0

    def greeting(self) -> bytes:
        self._credit = self.exchange.invitations
        return self._frame(NNF[15000], {"invitation_count": self._credit})

    def answer(self, request: Message) -> Answer:
        fault = next((each for each in request.findings if each.rule.name in _FRAME_RULES), None)
        if fault:
            return Answer(b"", Objection(fault.text, fault), "disconnected")
        if "code" not in request.layout:
            text = "The frame is encrypted, or belongs to another NSE segment."
            return Answer(b"", Objection(text, "unreadable"), "disconnected")
        answer = super().answer(request)
        self._credit -= 1
        return answer if self._credit else answer._replace(data=answer.data + self.greeting())

    def sent(self, reply: Message) -> None:
        super().sent(reply)
        if self.logged_on and reply.layout.role in ("entry", "modify", "cancel"):
            self.exchange.journals[self.member, self.user].append(reply.data)

    def find_order(self, request: Message) -> Order | None:
        if request.layout.code != _SIP_CANCELLATION.code:
            return super().find_order(request)
        return next(
            (sip for sip in self._sips() if sip.value(_SIP_NUMBER) == request.value(_SIP_NUMBER)), None
        )

    def refuse(self, request: Message, objection: Objection) -> Answer:
        layout, code = request.layout, _error_code(request, objection)
        reply = self.reply_to(layout, refusal=True) if layout.replies else None
        if reply and reply.refusal and request.trusted is None:
            data = self._frame(reply, self.echoed(request, reply) | {"error_code": code})
        elif reply and layout.code == _SIP_INQUIRY.code and request.trusted is None:
            # An invalid inquiry gets the header, and neither records nor a trailer.
            data = self._frame(reply)
        else:
            values: Values = {"code": reply.code if reply else request.code, "error_message": objection.brief}
            data = self._frame(ERROR_RESPONSE, values | {"error_code": code})
        return Answer(data, objection, "refused")

    def accept(self, request: Message, order: Order | None) -> bytes:
        reply = self.reply_to(request.layout)
        match request.layout.code:
            case 2300:
                return self._frame(reply, self.echoed(request, reply) | self._standing())
            case 1600:
                return self._frame(reply, _MARKET)
            case 7300 if request.value("market_status") != _OPEN:
                return self._frame(NNF[7321], _MARKET)
            case 7300:
                return self._download(reply, NNF[7304], self._masters(request), NNF[7308])
            case 7000:
                return self._download(reply, NNF[7021], self._missed(request), NNF[7031])
            case 1762:
                return self._sip_download(request, reply)
            case 2002:
                return self._frame(reply, self.echoed(request, reply) | self._new_order(request))
            case _ if order:
                return self._frame(reply, self._changed_order(request, order, reply))
            case _:
                return self._frame(reply)

    def _frame(self, layout: Layout, values: Values | None = None) -> bytes:
        self._sequence += 1
        header: Values = {
            "sequence": self._sequence,
            "log_time": self.moment,
            _STAMP.name: dt.datetime.now(INDIA),
        }
        return frames.encode(layout, {**header, **(values or {})})

    def _download(self, header: Layout, wrapper: Layout, inner: Iterable[bytes], trailer: Layout) -> bytes:
        parts = [self._frame(header)]
        for frame in inner:
            message = frame[PREFIX_SIZE:]
            outer = self._frame(wrapper, {"message_length": frames.MESSAGE_HEADER_SIZE + len(message)})
            parts.append(frames.framed(outer[PREFIX_SIZE:HEADER_SIZE] + message, self._sequence))
        return b"".join([*parts, self._frame(trailer)])

    def _standing(self) -> Values:
        last_close = self.moment.replace(hour=15, minute=0, second=0) - dt.timedelta(days=1)
        return {
            "trader_name": "SANDBOX DEALER",
            "last_password_change": last_close,
            "end_time": last_close,
            "sequence_number": int.from_bytes(_STAMP.codec.encode(last_close, _STAMP.size)),
            "broker_status": "A",
            "broker_eligibility": None,
            "spot_market": True,
        }

    def _masters(self, request: Message) -> Iterator[bytes]:
        for layout, frame in self.exchange.options.masters:
            since = request.value(f"last_update_{_MASTER_TIMES[layout.code or 0]}_time")
            updated = layout["local_update_time"].read(frame)
            if not (isinstance(since, dt.datetime) and isinstance(updated, dt.datetime) and updated <= since):
                yield frame

    def _missed(self, request: Message) -> Iterator[bytes]:
        raw = request.raw("sequence_number") or bytes(_STAMP.size)
        # A client may convert the stamp to a double, or copy its bytes, which then read as next to zero.
        (number,) = struct.unpack(">d", raw)
        since = number if number >= 1 else int.from_bytes(raw, signed=True)
        journal = self.exchange.journals.get((self.member, self.user), ())
        return (frame for frame in journal if int.from_bytes(frame[_STAMP.span]) > since)

    def _new_order(self, request: Message) -> Values:
        number, day = self.book.next_number(), f"{self.moment:%Y%m%d}"
        values: Values = {"order_number": int(f"{day}{number:08}"), **self._stamps()}
        if request.value("sip_flag") == "S":
            values |= {_SIP_NUMBER: f"{day}{number:07}", "sip_tranche_number": 1}
        return values

    def _stamps(self) -> Values:
        return {"entry_time": self.moment, "last_modified": self.moment, "modified_by": "T"}

    def _changed_order(self, request: Message, order: Order, reply: Layout) -> Values:
        values = self.carried(order.layout, order.data, reply)
        if request.layout.role == "modify":
            kept = {name: values[name] for name in NNF.order_constants}
            return (
                self.echoed(request, reply) | kept | self._stamps() | {"order_flags": None, "modified": True}
            )
        if request.layout.code == _SIP_CANCELLATION.code:
            order.last_action, order.changed = "cancel", self.moment
            return values | {"sip_registration_date": order.entered, "sip_cancelled_date": self.moment}
        return values | {"echo_back": request.raw("echo_back"), "last_modified": self.moment}

    def _sips(self) -> Iterator[Order]:
        return (order for order in self.book.of(self.member, "") if order.value("sip_flag") == "S")

    def _sip_download(self, request: Message, header: Layout) -> bytes:
        wanted = {
            field: request.value(name) for name, field in _SIP_FILTERS.items() if comparable(request, name)
        }
        sips = [
            sip for sip in self._sips() if all(sip.value(name) == value for name, value in wanted.items())
        ]
        parts = [self._frame(header)]
        for sip in sips:
            values = self.carried(sip.layout, sip.data, NNF[1763])
            values |= {"sip_registration_date": sip.entered, "sip_last_update": sip.changed}
            values["sip_same_day"] = "Y" if sip.entered.date() == self.moment.date() else "N"
            if sip.cancelled:
                values |= {"cancel_flag": "C", "sip_cancelled_date": sip.changed}
            parts.append(self._frame(NNF[1763], values))
        return b"".join([*parts, self._frame(NNF[1765], {"number_of_records": len(sips)})])


def _error_code(request: Message, objection: Objection) -> int:
    cause = objection.cause
    if not isinstance(cause, Finding):
        of_a_sip = cause == "no-such-order" and request.layout.code == _SIP_CANCELLATION.code
        return _NO_SUCH_SIP if of_a_sip else _GROUNDS[cause]
    # The documents let the exchange name any one fault, so prefer one whose code is known.
    errors = (each for each in (cause, *request.findings) if each.rule.severity == "error")
    predicted = next((each.predicts for each in errors if each.predicts), None)
    general = _INVALID_SIGN_ON if request.layout.role == "logon" else _INVALID_ORDER
    return predicted or _BY_RULE.get(cause.rule.name) or _BY_FIELD.get(cause.field or "", general)
