"""BSE's iBBS, for bids in public issues: the TCP interface and the multicast, version 1.7."""

from exwire._description.protocol import Protocol
from exwire._protocols.ibbs import bids, demand, downloads, session
from exwire._protocols.lines.columns import CODE, UNKNOWN, heartbeats, implied_checks

_DOCUMENT = "BSE iBBS TCP/IP and HTTP Communication Structure, version 1.7"
_LAYOUTS = (*session.LAYOUTS, *heartbeats("3.3, 3.4"), *bids.LAYOUTS, *downloads.LAYOUTS)

IBBS: Protocol = Protocol(
    name="ibbs",
    prefix="ibbs",
    title="BSE iBBS",
    document=_DOCUMENT,
    layouts=sorted(_LAYOUTS, key=lambda layout: layout.code or 0),
    unknown=UNKNOWN,
    checks_for=lambda layout: implied_checks(IBBS, layout),
    header_size=CODE.size,
    status_field="error_code",
    reason_field="text",
    user_field="login_id",
    identity={"login_id": "login_id", "member_code": "member_code", "session_token": "session_token"},
    order_constants=("symbol", "application_number"),
    summary=("symbol", "category", "application_number", "quantity", "rate", "bid_id", "error_code", "text"),
)

MULTICAST: Protocol = Protocol(
    name="ibbs-multicast",
    prefix="ibbs",
    title="BSE iBBS multicast",
    document=_DOCUMENT,
    layouts=demand.LAYOUTS,
    unknown=UNKNOWN,
    checks_for=lambda layout: implied_checks(MULTICAST, layout),
    header_size=CODE.size,
    summary=("symbol", "category", "rate", "quantity"),
)
