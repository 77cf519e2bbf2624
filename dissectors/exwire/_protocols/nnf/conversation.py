"""NNF's own rules across messages: invitations, the downloads, and what the masters allow."""

from collections.abc import Mapping
from typing import ClassVar

from exwire._analysis.conversation import Conversation
from exwire._analysis.finding import against_sender, disagreement
from exwire._analysis.message import Message
from exwire._analysis.plan import Plan, request_answered_by
from exwire._analysis.session import Session
from exwire._description.layout import CLIENT, Side
from exwire._description.rules import RULES
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._protocols.nnf.frames import REPLAYED_MESSAGE
from exwire._protocols.nnf.masters import Masters, MasterTables
from exwire._protocols.nnf.order_checks import AMOUNT_UNIT

_INVITATION, _SIGN_OFF, _SIP_HEADER, _SIP_RECORD, _SIP_TRAILER = 15000, 2320, 1764, 1763, 1765
_DOWNLOADS = (1600, 7300, 7000)
_ORDERS_WITH_TERMS = (NNF[2002], NNF[2040])
_HEADER_USER = NNF.unknown["header_user_id"].span
_DEALER = 0


class NnfConversation(Conversation):
    stale_codes: ClassVar[Mapping[tuple[str, str], int]] = {
        ("modify", ""): 16346,
        ("cancel", ""): 16344,
        ("cancel", "last_modified"): 16343,
        ("modify", "sip_tranche_number"): 16534,
        ("cancel", "sip_tranche_number"): 16534,
    }

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        context = session.context
        context.masters = context.masters or MasterTables(context.options.masters)
        self.masters = Masters(context.options.settings[AMOUNT_UNIT.name], context.masters)
        #: Requests that the client may still send; None once the capture cannot tell.
        self._credit: int | None = 0
        self._overdrawn = False
        self._empty_since: int | None = None
        #: The downloads still due after the sign-on.
        self._downloads_due: tuple[int, ...] = ()
        self._signed_on: Message | None = None
        self._sip_records: int | None = None

    @property
    def spoke_mfss(self) -> bool:
        request = self.session.last_request
        return self._signed_on is not None or bool(request and request.layout.role in ("logon", "entry"))

    def request(self, message: Message) -> None:
        if self._credit is not None:
            self._credit -= 1
            if self._credit <= 0:
                self._out_of_credit(message)
        Conversation.request(self, message)
        layout = message.layout
        if message.trusted is not None or layout.sender != CLIENT:
            self._downloads_due = ()
            return
        if self._downloads_due:
            self._follow_downloads(message)
        if message.data[_HEADER_USER] != b"\0\0":
            self._check_header_user(message)
        if self.masters.any and layout in _ORDERS_WITH_TERMS:
            self.masters.check(message)

    def lost(self, side: Side) -> None:
        super().lost(side)
        self._downloads_due = ()
        if side != CLIENT:
            self._credit = self._empty_since = self._sip_records = None
            self.masters.forget()

    def finish(self, time: int, heard: int) -> None:
        super().finish(time, heard)
        self.masters.forget()
        self._signed_on = None

    def logged_on(self, reply: Message) -> None:
        super().logged_on(reply)
        last = self.session.last_request
        # A request that did not wait for this reply has been reported, and may have been a download.
        waited = last is None or last.layout.role == "logon"
        self._signed_on, self._downloads_due = reply, _DOWNLOADS if waited else ()

    def downloaded_order(self, record: Message, plan: Plan, key: slice) -> None:
        inner = record.layout.inner
        if not inner or inner.refusal or inner.sender == CLIENT or not record.is_empty("inner_error_code"):
            return
        if inner.role == "cancel":
            self.orders.remove(record, key)
        elif inner.role != "notice":
            self.orders.recall(record, plan, key)

    def may_differ_from_logon(self, request: Message, name: str) -> bool:
        """A manager may act on the orders of the dealers under them."""
        manager = self._signed_on and self._signed_on.value("user_type") != _DEALER
        return bool(manager) and name == "trader_id" and request.layout.role != "entry"

    def may_go_unanswered(self, request: Message) -> bool:
        return request.layout.code == _SIGN_OFF

    def find_request(self, reply: Message, plan: Plan) -> Message | None:
        if reply.layout is ERROR_RESPONSE:
            known = NNF.by_code.get(reply.code)
            request = known if known and known.replies else request_answered_by(NNF, reply.code)
            return self.closest_request(reply, request.code if request else None)
        tranche = reply.value("sip_tranche_number")
        # The exchange enters a SIP's later instalments by itself.
        if reply.layout.role == "entry" and isinstance(tranche, int) and tranche > 1:
            return None
        return super().find_request(reply, plan)

    def _out_of_credit(self, request: Message) -> None:
        if self._credit == 0:
            self._empty_since = request.time
            return
        self._credit = 0
        if not self._overdrawn:
            self._overdrawn = True
            text = f"{request.layout.name} was sent when no invitation was left."
            finding = against_sender(RULES["nnf.invitation"], request, text, "code")
            finding.predicts = 16417
            self.session.report(finding)

    def _invited(self, invitation: Message) -> None:
        count = invitation.value("invitation_count")
        if self._credit is None or not isinstance(count, int) or not count:
            return
        if self._empty_since is not None:
            self.session.stalled += max(invitation.time - self._empty_since, 0)
        self._credit, self._overdrawn, self._empty_since = self._credit + count, False, None

    def _follow_downloads(self, request: Message) -> None:
        code, due = request.layout.code, self._downloads_due
        if code == due[0]:
            self._downloads_due = due[1:]
        elif request.layout.role == "logoff":
            self._downloads_due = ()
        elif request.layout.role != "logon" and (code in due or code not in _DOWNLOADS):
            self._downloads_due = ()
            text = f"{request.layout.name} ({code}) was sent while {due[0]} was still due after the sign-on."
            self.session.report(against_sender(RULES["session.download-order"], request, text, "code"))

    def _check_header_user(self, request: Message) -> None:
        logon = self._signed_on
        if (
            not logon
            or not self.knows_identity
            or request.layout.role == "logon"
            or logon.is_empty("user_id")
        ):
            return
        allowed = logon.value("user_id"), request.value("trader_id")
        judged = any(finding.field == "header_user_id" for finding in request.findings)
        if request.value("header_user_id") not in allowed and not judged:
            expected = f"zero or {allowed[0]}, the user who signed on"
            self.session.report(
                disagreement(RULES["field.reserved"], request, "header_user_id", expected, None)
            )

    def noticed(self, message: Message) -> None:
        code = message.layout.code
        if code == _INVITATION:
            self._invited(message)
        elif code == _SIP_HEADER:
            self._sip_records = 0
        elif code == _SIP_RECORD and self._sip_records is not None:
            self._sip_records += 1
        elif code == _SIP_TRAILER:
            count, self._sip_records = self._sip_records, None
            if count is not None and message.value("number_of_records") != count:
                expected = f"{count}, the records since the header"
                self.session.report(
                    disagreement(RULES["session.count"], message, "number_of_records", expected, None)
                )
        elif code != REPLAYED_MESSAGE.code:
            self.masters.learn(message)

    def misread(self, message: Message) -> None:
        if message.layout.code == _INVITATION:
            self._credit = None
        elif message.layout.role in ("notice", "record"):
            self._sip_records = None
            self.masters.forget()
