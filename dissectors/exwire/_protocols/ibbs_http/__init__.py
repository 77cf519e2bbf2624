"""BSE's iBBS over HTTP: equity bids as encrypted XML (sections 12 to 19 of version 1.7)."""

from collections.abc import Iterator

from exwire._description.checks import empty, require, unset
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._description.protocol import Protocol
from exwire._forms.form import UNREAD, Form
from exwire._forms.values import implied
from exwire._protocols.http.fields import ANY_LENGTH, REQUEST_HEAD, RESPONSE_HEAD
from exwire._protocols.ibbs import IBBS
from exwire._protocols.ibbs import common as c
from exwire._protocols.lines.columns import count, text

ROOT, ORDER = "ORDERINFO", "ORDER"
ATTRIBUTES = {
    "ORDERCOUNT": count("order_count", 4, required=True),
    "PASSWORD": text("password", 250, required=True, privacy="secret"),
    "CHECKSUM": text("checksum", ANY_LENGTH, "MD5 of the member, the login and the elements"),
    "MEMBERCODE": c.MEMBER,
    "LOGINID": c.LOGIN,
}
#: In the schema's order, each with the field that says the same on TCP.
_BID = {
    "TRANSACTIONNO": "code",
    "SYMBOL": "symbol",
    "APPLICATIONNO": "application_number",
    "CATEGORY": "category",
    "APPLICATIONNAME": "applicant_name",
    "DEPOSITORY": "depository",
    "DPID": "dp_id",
    "CLIENTBENFID": "client_id",
    "QUANTITY": "quantity",
    "RATE": "rate",
    "CHEQUERCVD": "cheque_received",
    "CUTOFF": "cut_off",
    "CHEQUEAMT": "cheque_amount",
    "PANNO": "pan",
    "BANKNAME": "bank_code",
    "LOCATION": "location",
    "ACCNO": "bank_account",
    "IFSCCODE": "ifsc",
    "BANKREFNO": "bank_reference",
    "ORDERNO": "vendor_order_id",
    "BRANCHCODE": "branch_code",
    "BIDID": "bid_id",
    "ACTIONTIME": "action_time",
    "ACTIONCODE": "action",
    "ASBANONASBA": "asba",
    "ERRORCODE": "error_code",
    "MESSAGE": "text",
}
_FOR_THE_REPLY = require(empty("action_time"), unset("error_code"), empty("text"), once=True)


def _forms(code: int, section: str) -> Iterator[Form]:
    """The XML has the fields of the reply on TCP, both ways, and a request has its checks."""
    request, reply = IBBS[code], IBBS[IBBS[code].replies[0]]
    tags = {name: tag for tag, name in _BID.items() if name in reply}
    rows = [*ATTRIBUTES.values(), *(reply[name] for name in tags)]
    tags |= {field.name: tag for tag, field in ATTRIBUTES.items()}
    judged = [row for row in rows if row.name not in ("code", "action_time")]
    yield Form(
        code, request.name, CLIENT, request.role, [*REQUEST_HEAD, *rows], section=section, tags=tags,
        replies=request.replies, order_key=request.order_key,
        checks=[_FOR_THE_REPLY, *implied(judged), *request.checks],
    )  # fmt: skip
    yield Form(
        reply.code, reply.name, EXCHANGE, reply.role, [*RESPONSE_HEAD, *rows], section=section, tags=tags,
        order_key=reply.order_key,
    )  # fmt: skip


_LAYOUTS = sorted((*_forms(6002, "12"), *_forms(6003, "12"), *_forms(6004, "13")), key=lambda f: f.code or 0)
#: For what cannot be decrypted, or has no known code.
REQUEST = Form(None, "Bid request", CLIENT, "entry", _LAYOUTS[0].rows, tags=_LAYOUTS[0].tags)
REPLY = Form(None, "Bid reply", EXCHANGE, "entry", _LAYOUTS[3].rows, tags=_LAYOUTS[3].tags)

IBBS_HTTP = Protocol(
    name="ibbs-http",
    prefix=IBBS.prefix,
    title="BSE iBBS over HTTP",
    document=IBBS.document,
    layouts=_LAYOUTS,
    variants=[REQUEST, REPLY],
    unknown=UNREAD,
    checks_for=lambda layout: layout.checks,
    header_size=0,
    status_field=IBBS.status_field,
    reason_field=IBBS.reason_field,
    user_field=IBBS.user_field,
    order_constants=IBBS.order_constants,
    summary=IBBS.summary,
)
