"""Order entry, modification and cancellation, which share one structure (chapter 6)."""

from collections.abc import Sequence

from exwire._description.checks import Check
from exwire._description.layout import CLIENT, EXCHANGE, Layout, Role
from exwire._protocols.nnf import order_checks
from exwire._protocols.nnf import order_fields as shared
from exwire._protocols.nnf.error_codes import REASON_CODES
from exwire._protocols.nnf.header import (
    BRANCH,
    BROKER,
    CATEGORY,
    HEADER,
    SECURITY,
    TRADER,
    USER_INFO,
    chars,
    filler,
    frame_size,
    reserved,
    short,
)

# fmt: off
_ORDER = (
    *HEADER,
    chars("modified_by", 1, labels={
        "T": "trader", "B": "branch manager", "M": "corporate manager", "C": "control"}),
    chars("sip_indicator", 1, labels={"S": "SIP", "T": "SIP tranche"}),
    short("reason_code", "Which check refused the order", REASON_CODES),
    chars("start_alpha", 2),
    chars("end_alpha", 2),
    *shared.SIP_SCHEDULE,
    *SECURITY,
    shared.SUSPENDED,
    CATEGORY,
    *shared.SCHEME_CODES,
    shared.ORDER_NUMBER,
    shared.APPLICATION_NUMBER,
    shared.BOOK_TYPE,
    *shared.TERMS,
    *shared.PAYOUT_TERMS,
    *shared.HISTORY,
    *shared.SETTLEMENT,
    *shared.client_info(echo=[shared.ECHO_BACK], middle=reserved(5), end=reserved(7)),
    USER_INFO,
    BRANCH,
    TRADER,
    BROKER,
    shared.SUB_BROKER,
    shared.SIP_REGISTRATION,
    chars("sip_flag", 1, labels={"S": "SIP", "N": "normal order"}),
    shared.SIP_TRANCHE,
    chars("euin", 10, "The adviser's employee number"),
    chars("sip_generate_order", 1, labels={"N": "first instalment on the SIP date"}),
    chars("bypass_minimum_redemption", 1, labels={"Y": "skip the minimum quantity"}),
    chars("dpc", 1, labels={"Y": "direct pay-out to the client"}),
    filler(11),
)
# fmt: on
_NEW_ORDER = ("echo_back", "symbol", "client_code_1", "application_number", "buy_sell", "amount", "quantity")
_KNOWN_ORDER = ("order_number", "echo_back", "symbol")


def _order(
    code: int,
    name: str,
    role: Role,
    *,
    checks: Sequence[Check] = (),
    replies: tuple[int, ...] = (),
    refusal: bool = False,
) -> Layout:
    return Layout(
        code,
        name,
        CLIENT if replies else EXCHANGE,
        role,
        _ORDER,
        section="Table 25",
        checks=checks,
        replies=replies,
        echoes=_NEW_ORDER if role == "entry" else _KNOWN_ORDER,
        refusal=refusal,
        order_key="order_number",
        older_sizes=frame_size(950, 1000),
    )


LAYOUTS = (
    _order(2002, "Order entry", "entry", checks=order_checks.ENTRY, replies=(2073, 2231)),
    _order(2073, "Order confirmation", "entry"),
    _order(2231, "Order rejection", "entry", refusal=True),
    _order(2040, "Order modification", "modify", checks=order_checks.MODIFY, replies=(2074, 2042)),
    _order(2074, "Modification confirmation", "modify"),
    _order(2042, "Modification rejection", "modify", refusal=True),
    _order(2070, "Order cancellation", "cancel", checks=order_checks.CANCEL, replies=(2075, 2072)),
    _order(2075, "Cancellation confirmation", "cancel"),
    _order(2072, "Cancellation rejection", "cancel", refusal=True),
    # Discontinued. Each said only that a request had arrived.
    _order(2003, "Order received", "notice"),
    _order(2041, "Modification received", "notice"),
    _order(2071, "Cancellation received", "notice"),
)
