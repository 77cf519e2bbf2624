"""NSE's protocol for non-NEAT front ends to its mutual fund system, version 2.25."""

from exwire._description.layout import Layout
from exwire._description.protocol import Protocol
from exwire._protocols.nnf import broadcasts, logon, orders, sips
from exwire._protocols.nnf.error_codes import ERROR_CODES
from exwire._protocols.nnf.header import HEADER, HEADER_SIZE, PAD, SECURITY, chars
from exwire._protocols.nnf.implied_checks import checks_for
from exwire._protocols.nnf.order_checks import AMOUNT_UNIT

ERROR_RESPONSE = Layout(
    None,
    "Error response",
    "exchange",
    "download",
    [*HEADER, *SECURITY, chars("error_message", 128, "What went wrong, in the exchange's words")],
    section="Table 3",
    refusal=True,
)

_LAYOUTS = (*logon.LAYOUTS, *orders.LAYOUTS, *sips.LAYOUTS, *broadcasts.LAYOUTS)
#: A compiler that aligns structures to words adds a byte to those of odd size.
_PADDED = [layout.with_rows([*layout.rows, PAD]) for layout in _LAYOUTS if layout.size % 2]

NNF = Protocol(
    name="nnf",
    prefix="nnf",
    title="NSE NNF for mutual funds",
    document="Protocol for Non-NEAT Front End, Mutual Funds Service System, version 2.25",
    layouts=sorted(_LAYOUTS, key=lambda layout: layout.code or 0),
    variants=[ERROR_RESPONSE, *_PADDED],
    unknown=Layout(None, "Unknown message", None, "notice", HEADER),
    checks_for=checks_for,
    header_size=HEADER_SIZE,
    binary=True,
    status_field="error_code",
    reason_field="error_message",
    user_field="user_id",
    identity={"trader_id": "user_id", "broker_id": "broker_id"},
    order_constants=("symbol", "series", "buy_sell", "sip_registration_number", "sip_tranche_number"),
    order_repeats=("sip_tranche_number", "last_modified"),
    order_stamp=("last_modified",),
    summary=(
        "invitation_count", "user_id", "symbol", "series", "buy_sell", "amount", "quantity",
        "order_number", "sip_registration_number", "category_name", "market_status",
        "number_of_records", "text", "error_code", "error_message",
    ),
    unknown_code_error=16003,
    error_codes=ERROR_CODES,
    settings=[AMOUNT_UNIT],
)  # fmt: skip
