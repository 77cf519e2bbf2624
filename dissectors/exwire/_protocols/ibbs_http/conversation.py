"""Follow bids over HTTP: decrypt each, judge it, and tell whose key is wrong."""

from weakref import WeakKeyDictionary

from exwire import _limits
from exwire._analysis.finding import Finding
from exwire._analysis.masking import SHORTEST_TRACKED
from exwire._analysis.pairing import comparable
from exwire._analysis.session import Context, Recent, Session
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._description.rules import RULES
from exwire._forms.form import Form
from exwire._protocols.http.body import Received
from exwire._protocols.http.conversation import HttpConversation
from exwire._protocols.http.recognition import api_of
from exwire._protocols.ibbs_http import IBBS_HTTP, REPLY, REQUEST
from exwire._protocols.ibbs_http.checking import is_readable, reply_faults, request_faults
from exwire._protocols.ibbs_http.cipher import Opened, open_reply, open_request
from exwire._protocols.ibbs_http.message import BidMessage
from exwire._protocols.ibbs_http.xml_text import parse

_ENCODING = RULES["ibbs.encoding"]
_MALFORMED = {
    "not-base64": "OReq is not Base64.",
    "cut-short": "OReq is not a whole number of AES blocks: it was cut short, or never encrypted.",
    "absent": "The form has no field OReq.",
}
_LOCKED = {"no-key": "no key was given", "wrong-key": "the key that was given does not decrypt it"}
#: For each capture, the bids confirmed in it: the confirming message's name and the bid's constants.
_BIDS: WeakKeyDictionary[Context, Recent[tuple[str, dict[str, str]]]] = WeakKeyDictionary()


class BidConversation(HttpConversation[BidMessage]):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._key = session.context.options.ibbs_key
        self._bids = _BIDS.setdefault(session.context, Recent())
        #: A request that the key does not decrypt. Its reply may show whose key is wrong.
        self._locked: BidMessage | None = None
        self._opened = Opened()

    @property
    def body_limit(self) -> int:
        return _limits.XML_BYTES

    def read_request(self, received: Received) -> BidMessage | None:
        body = received.body(self.body_limit)
        may_be_a_bid = received.flaw in ("cut", "damaged", "broken") and received.data.startswith(b"POST")
        if api_of(received.target, body) != IBBS_HTTP.name and not may_be_a_bid:
            return None
        self._give_up_on_key()
        opened = Opened() if received.flaw else open_request(received.target, body, self._key)
        request = self._message(CLIENT, received, opened)
        if opened.slip:
            self._misencoded(request, opened.slip)
        if opened.obstacle == "wrong-iv":
            self._misencoded(request, opened.obstacle)
        elif opened.obstacle == "wrong-key":
            self._locked = request
        elif opened.obstacle == "no-key":
            self._report_locked(request, opened.obstacle)
        elif opened.obstacle and not opened.slip:
            request.report(request.faulty(_ENCODING.name, _MALFORMED[opened.obstacle]))
        if opened.xml is not None and is_readable(request):
            for finding in request_faults(request):
                request.report(finding)
            self._check_against_confirmation(request)
        return request

    def read_response(self, received: Received, request: BidMessage | None) -> BidMessage:
        self._opened = Opened() if received.flaw else open_reply(received.body(self.body_limit), self._key)
        return self._message(EXCHANGE, received, self._opened)

    def follow_response(self, response: BidMessage, request: BidMessage | None, *, readable: bool) -> None:
        opened = self._opened
        if self._locked and self._locked is request and opened.xml is not None and not opened.slip:
            self._misencoded(self._locked, "other-key")
            self._locked = None
        self._give_up_on_key()
        if self.failed(response) or not response.is_empty("error_code"):
            self.refuse(response)
        elif opened.obstacle in _LOCKED:
            self._report_locked(response, opened.obstacle)
        elif opened.obstacle:
            response.unread("The body holds no XML, encrypted or in the clear")
        elif opened.xml is not None and is_readable(response):
            for finding in reply_faults(response, request):
                response.report(finding)
            self._remember(response)

    def finish(self, time: int, heard: int) -> None:
        self._give_up_on_key()
        super().finish(time, heard)

    def _message(self, side: Side, received: Received, opened: Opened) -> BidMessage:
        data, form = received.data, REQUEST if side == CLIENT else REPLY
        if opened.xml is not None:
            data = data[: received.body_start] + opened.xml
            form = _form_of(data, received.body_start, side) or form
        message = BidMessage(self.session, side, form, data, received.frame, received.time)
        message.suspect = opened.xml is None
        if side == CLIENT:
            if (password := message.item("password")) and len(password.text) >= SHORTEST_TRACKED:
                spellings = {password.text.encode(), data[password.start : password.end]}
                self.session.passwords = {*spellings, *list(self.session.passwords)[:8]}
            self._name_user(message, IBBS_HTTP.user_field)
        return message

    def _misencoded(self, request: BidMessage, cause: str) -> None:
        finding = request.faulty(_ENCODING.name, _ENCODING.cause(cause).about)
        finding.cause = cause
        request.report(finding)

    def _give_up_on_key(self) -> None:
        if self._locked:
            self._report_locked(self._locked, "wrong-key")
            self._locked = None

    def _report_locked(self, message: BidMessage, cause: str) -> None:
        if not self.session.reported("capture.encrypted"):
            text = f"The {message.sender}'s XML is encrypted, and {_LOCKED[cause]}."
            message.report(Finding(RULES["capture.encrypted"], text, "capture", message=message, cause=cause))

    def _remember(self, reply: BidMessage) -> None:
        key = self.session.exchange, comparable(reply, "bid_id")
        if reply.layout.role == "cancel":
            self._bids.pop(key, None)
        elif key[1]:
            facts = {name: reply.text(name) for name in IBBS_HTTP.order_constants}
            self._bids.remember(key, (f"the reply in frame {reply.frame}", facts))

    def _check_against_confirmation(self, request: BidMessage) -> None:
        known = self._bids.get((self.session.exchange, comparable(request, "bid_id")))
        for name, confirmed in known[1].items() if known and request.layout.role != "entry" else ():
            sent = comparable(request, name)
            if known and sent and confirmed and sent != confirmed.upper().lstrip("0"):
                item = request.item(name)
                shown = request.quote(item._replace(text=confirmed)) if item else ""
                request.report(
                    request.wrong(
                        "session.stale-order", request.layout[name], f"{shown}, as {known[0]} confirmed"
                    )
                )
                return


def _form_of(data: bytes, body_start: int, side: Side) -> Form | None:
    root = parse(data, body_start).root
    nodes = (node for order in (root.children if root else ()) for node in order.children)
    code = next((node.text.strip() for node in nodes if node.tag == "TRANSACTIONNO"), "")
    forms = (each for each in IBBS_HTTP.layouts if str(each.code) == code and each.sender == side)
    return next((each for each in forms if isinstance(each, Form)), None)
