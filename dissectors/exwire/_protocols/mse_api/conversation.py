"""Follow a connection to the API: what each request is, its head, and what the reply says."""

import re

from exwire._analysis.session import Session
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._forms.form import Form
from exwire._protocols.http import fields
from exwire._protocols.http.body import Received
from exwire._protocols.http.conversation import HttpConversation
from exwire._protocols.http.recognition import LOOKED_AT, api_of, endpoint_of, is_mse_body
from exwire._protocols.mse_api.checking import BodyCheck, is_readable
from exwire._protocols.mse_api.description import LOGIN, LOGOUT, MSE_API, NIL_UPLOAD, REPLIES, UPLOAD
from exwire._protocols.mse_api.message import ApiMessage
from exwire._protocols.mse_api.record_refusals import RecordRefusals
from exwire._protocols.mse_api.tokens import Tokens

_BY_NAME = {form.name: form for form in REPLIES}
#: What a body is, by the first of these that it holds.
_TELLTALES = (
    (rb"hdrStatus|hdrCode", REPLIES[UPLOAD]),
    (rb"cpan\b", NIL_UPLOAD),
    (rb"holdingData|memberPan", UPLOAD),
    (rb"""["']token["']""", REPLIES[LOGIN]),
    (rb"""["']status["']""", REPLIES[LOGOUT]),
    (rb"pass|pwd", LOGIN),
)
_WRONG_ENCODING = 927
#: Under any other code the request is refused as a whole, whatever is said of its records.
_ABOUT_RECORDS = (None, 602, 603, 604, *range(901, 920))


def _form_of(body: bytes) -> Form:
    return next((form for telltale, form in _TELLTALES if re.search(telltale, body, re.IGNORECASE)), LOGOUT)


def check_body(session: Session, data: bytes) -> None:
    """For a body in a file, which has no head."""
    form = _form_of(data[:LOOKED_AT])
    message = ApiMessage(session, form.sender or CLIENT, form, data, 0, 0)
    if form.sender == CLIENT:
        BodyCheck(message).run()
    else:
        HoldingConversation(session).follow_response(message, None, readable=True)


class HoldingConversation(HttpConversation[ApiMessage]):
    damage_code = _WRONG_ENCODING

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._tokens = Tokens(session)
        #: By the number of the request.
        self._checks: dict[int, BodyCheck] = {}

    def read_request(self, received: Received) -> ApiMessage | None:
        body, endpoint = received.body(LOOKED_AT), endpoint_of(received.target)
        is_preflight = received.data.startswith((b"OPTIONS ", b"HEAD "))
        if is_preflight or not (
            endpoint or api_of(received.target, body) == MSE_API.name or is_mse_body(body)
        ):
            return None
        form = _BY_NAME[endpoint] if endpoint else _form_of(body)
        request = ApiMessage(self.session, CLIENT, form, received.data, received.frame, received.time)
        if received.flaw == "broken":
            return request
        if endpoint is None:
            request.report(request.wrong("message.unknown", fields.PATH, "one of the API's endpoints", 923))
        if request.text(fields.METHOD.name) != "POST":
            request.report(request.wrong("field.value", fields.METHOD, "POST", 606))
            if not body:
                return request
        self._check_head(request, received)
        if form is not LOGIN:
            self._tokens.check(request, received.began)
        undecodable = request.text("content_encoding").lower() not in ("", "gzip", "x-gzip", "identity")
        if not received.flaw and not (undecodable and not body.lstrip().startswith(b"{")):
            self._checks[request.number] = check = BodyCheck(request)
            check.run()
            self._name_user(request, MSE_API.user_field)
        return request

    def read_response(self, received: Received, request: ApiMessage | None) -> ApiMessage:
        form = request.layout if request else _form_of(received.body(LOOKED_AT))
        return ApiMessage(
            self.session, EXCHANGE, REPLIES.get(form, form), received.data, received.frame, received.time
        )

    def follow_response(self, response: ApiMessage, request: ApiMessage | None, *, readable: bool) -> None:
        check = self._checks.pop(request.number, None) if request else None
        role = response.layout.role
        if role == "logon" and readable:
            self._tokens.tried_again()
        elif role == "logon":
            self._tokens.lose_track()
        by_record = readable and not response.outline.error and response.value("error_code") in _ABOUT_RECORDS
        if by_record and RecordRefusals(response, check).report():
            return
        status = response.text("status").lower()
        if self.failed(response) or not response.is_empty("error_code") or status not in ("", "success"):
            self.refuse(response)
        elif readable and is_readable(response, None):
            if role == "logon":
                self._tokens.granted(response, request)
                self.session.logged_off = False
            elif role == "logoff" and request:
                self._tokens.withdrawn(request)
                self.session.logged_off = True

    def lose_track(self) -> None:
        self._tokens.lose_track()

    def lost(self, side: Side) -> None:
        super().lost(side)
        if side == EXCHANGE:
            self._checks.clear()

    def forget(self, request: ApiMessage) -> None:
        super().forget(request)
        self._checks.pop(request.number, None)

    @staticmethod
    def _check_head(request: ApiMessage, received: Received) -> None:
        if request.text("content_type").partition(";")[0].strip().lower() != "application/json":
            request.report(request.wrong("field.value", fields.CONTENT_TYPE, "application/json", 924))
        declared = request.text("content_encoding").lower().removeprefix("x-").replace("identity", "")
        is_upload = request.layout.role == "entry"
        actual = declared if received.flaw == "cut" else received.compression
        if declared == actual == "gzip" or (declared == actual == "" and not is_upload):
            return
        finding = request.wrong("field.value", fields.CONTENT_ENCODING, "gzip", _WRONG_ENCODING)
        if declared == "gzip":
            finding.text = "content_encoding is gzip, but the body is not."
            finding.expected, finding.found = (
                "a body in gzip",
                f"a body in {actual}" if actual else "a plain body",
            )
        finding.advice = "Compress the body with gzip, and send Content-Encoding: gzip."
        request.report(finding)
