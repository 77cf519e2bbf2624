"""BSE StAR MF's IML interface, revision 1.9."""

from exwire._description.protocol import Protocol
from exwire._protocols.iml import orders, plans, session, switches
from exwire._protocols.lines.columns import CODE, UNKNOWN, heartbeats, implied_checks

_LAYOUTS = (
    *session.LAYOUTS,
    *heartbeats("Heartbeat messages"),
    *orders.LAYOUTS,
    *switches.LAYOUTS,
    *plans.LAYOUTS,
)

IML: Protocol = Protocol(
    name="iml",
    prefix="iml",
    title="BSE StAR MF IML",
    document="BSE StAR MF IML API Structures, revision 1.9",
    layouts=sorted(_LAYOUTS, key=lambda layout: layout.code or 0),
    variants=(*orders.VARIANTS, *plans.VARIANTS),
    unknown=UNKNOWN,
    checks_for=lambda layout: implied_checks(IML, layout),
    header_size=CODE.size,
    status_field="reply_code",
    reason_field="text",
    user_field="login_id",
    identity={"login_id": "login_id", "member_id": "member_id", "session_token": "session_token"},
    order_constants=("scheme_code", "from_scheme_code", "buy_sell"),
    order_stamp=("last_modified_date", "last_modified_time"),
    stamped_series=("order",),
    summary=(
        "scheme_code", "from_scheme_code", "to_scheme_code", "buy_sell", "amount", "units",
        "frequency", "client_code", "order_number", "registration_number", "reply_code", "text",
    ),
)  # fmt: skip
