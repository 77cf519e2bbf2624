"""A conforming example of every message. All names and numbers are invented."""

import datetime as dt
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

from exwire._description.codecs import INDIA, Value
from exwire._description.layout import CLIENT, Layout
from exwire._description.protocol import Protocol
from exwire._protocols.nnf import frames

Values: TypeAlias = Mapping[str, Value | bytes | Sequence[Value]]

NOW = dt.datetime(2021, 3, 12, 10, 0, tzinfo=INDIA)
ORDER_NUMBER = 2021031200000001
_TODAY, _CLOCK = NOW.date(), NOW.time()
_TOKEN = "T4QX81M2ZK7D5RW90LBC"
_INVESTOR, _PAN = "MEERA EXAMPLE", "AAAPE1234Z"

# fmt: off
_NNF: Values = {
    "invitation_count": 100, "user_id": 4711, "trader_id": 4711, "broker_id": "07730", "branch_id": 3,
    "version_number": 22500, "workstation_number": "5550107", "market_status": 1,
    "symbol": "DEMOFUND", "series": "GR", "category_code": "EQUTY", "category_name": "EQUITY FUNDS",
    "amc_code": "DMF", "amc_scheme_code": "DMF001GR", "rt_agent_code": "DEMORTA", "rt_scheme_code": "D001",
    "modified_by": "T", "suspended": "N", "book_type": 6, "buy_sell": 1, "purchase_type": 1, "amount": 5000,
    "depository_settlement": "Y", "depository_code": "NSDL", "depository_id": "IN399901",
    "depository_client_id": "20004711", "mode_of_holding": "SI", "client_code_1": "INV001",
    "client_name_1": _INVESTOR, "pan_1": _PAN, "kyc_compliant_1": "Y", "occupation": 3, "tax_status": 1,
    "gender": "F", "echo_back": b"0001", "nnf_user_info": 560001003007100, "sip_flag": "N",
    "token": 101, "scheme_name": "DEMO EQUITY FUND GROWTH", "scheme_depository": "B", "isin": "INF000D01019",
    "folio_length": 12, "eligible": True, "security_status": 2, "buy_nav": Decimal("41.2575"),
    "sell_nav": Decimal("41.05"), "nav_decimals": 4, "quantity_decimals": 3, "allow_depository": True,
    "delete_flag": "N", "sip_eligibility": "Y", "amc_name": "DEMO MUTUAL FUND", "local_update_time": NOW,
    "min_depository_fresh_amount": 1000, "max_depository_fresh_amount": 5_000_000,
    "depository_amount_multiple": 1, "min_physical_redemption_amount": 500, "action_code": "SYS",
    "text": "DEMO NOTICE", "text_length": 11, "trader_workstation": True, "market_type": 3,
    "terminal_idle_time": 600,
}
_SIP: Values = {
    "sip_frequency": 2, "sip_period": 12, "sip_day": 5, "sip_registration_number": "202103120000001"}
_CONFIRMED: Values = {"order_number": ORDER_NUMBER, "entry_time": NOW, "last_modified": NOW}
_STATUSES: Values = {"number_of_records": 2, "token": [101, 102], "security_status": [2, 2]}
_NNF_BY_CODE: Mapping[int | None, Values] = {
    2300: {"password": "Monsoon#Rain42"},
    2301: {"trader_name": "DEMO DEALER", "broker_status": "A", "spot_market": True},
    **dict.fromkeys((2003, 2040, 2041, 2070, 2071, 2073, 2074, 2075), _CONFIRMED),
    2231: {"error_code": 16418},
    2042: {**_CONFIRMED, "error_code": 16346},
    2072: {**_CONFIRMED, "error_code": 16344},
    1763: {**_CONFIRMED, **_SIP, "purchase_type": 3, "sip_tranche_number": 1},
    2082: _SIP, 2083: {**_SIP, "error_code": 16524}, 2084: _SIP,
    7209: {**_SIP, "sip_periods": "6,12,24", "sip_days": "1,5,15", "sip_minimum_amount": 500,
           "sip_maximum_amount": 100_000, "sip_amount_multiple": 100, "frequency_eligibility": "Y"},
    7320: _STATUSES, 7210: _STATUSES,
    None: {"code": 2301, "error_code": 16053, "symbol": "", "series": "",
           "error_message": "PASSWORD HAS EXPIRED"},
}

_IML: Values = {
    "login_id": "DEMOUSER1", "member_id": "77301", "user_member_id": "77301", "password": "peepal42",
    "starmf_id": "SMF77301", "dealer_id": "773011", "branch_code": "MAIN", "session_token": _TOKEN,
    "settlement_number": "2021049", "trade_date": _TODAY, "current_time": _CLOCK, "reply_code": 0,
    "scheme_token": 101, "scheme_code": "DEMO-GR", "from_scheme_code": "DEMO-GR",
    "to_scheme_code": "DEMOLIQ-GR",
    "amc_code": "DEMO_MF", "from_amc_code": "DEMO_MF", "to_amc_code": "DEMO_MF", "buy_sell": "P",
    "purchase_type": "FRESH", "client_code": "INV001", "depository": "N", "amount": 5000,
    "original_amount": 0, "units": 0, "original_units": 0, "kyc_compliant": "Y", "reference": "R0001",
    "last_modified_date": _TODAY, "last_modified_time": _CLOCK, "last_date": _TODAY, "last_time": _CLOCK,
    "euin": "E000471", "euin_declaration": "Y", "minimum_redemption": "N", "dpc": "Y", "all_units": "N",
    "mobile": "9000004711", "email": "meera@example.org", "redemption_date": dt.date(2021, 4, 12),
    "original_redemption_date": "0", "redemption_amount": 5000, "original_redemption_amount": 0,
    "transaction_mode": "D", "frequency": "MONTHLY", "frequency_allowed": "1", "first_order_today": "N",
    "start_date": dt.date(2021, 4, 5), "end_date": dt.date(2022, 3, 5), "registration_date": _TODAY,
    "instalments": 12, "brokerage": 0, "xsip_mandate_id": "4711001",
}
_IBBS: Values = {
    "login_id": "DEMOBID1", "member_code": "7730", "password": "neem@42x", "ibbs_id": "IB7730",
    "branch_code": "MAIN", "session_token": _TOKEN, "error_code": 0, "current_date": _TODAY,
    "current_time": _CLOCK, "open_date": _TODAY, "open_time": _CLOCK, "close_date": _TODAY,
    "close_time": dt.time(17), "last_date": _TODAY, "last_time": _CLOCK, "asba_window": "2",
    "symbol": "DEMOISSUE", "application_number": "8800001", "category": "IND", "applicant_name": _INVESTOR,
    "depository": "NSDL", "dp_id": "IN399901", "client_id": "20004711", "quantity": 200,
    "total_quantity": 200,
    "rate": 72, "cheque_received": "Y", "cut_off": "0", "cheque_amount": 14400, "pan": _PAN,
    "bank_code": "9999", "location": "NASBAL", "bank_account": "471100220033", "bank_reference": "000471",
    "vendor_order_id": "V0001", "asba": "1", "holding_type": "1", "series": "1", "ucc": "INV001",
    "margin": "2", "action_time": NOW, "entry_time": NOW, "last_modified": NOW, "scrip_code": "4711",
    "payment_mode": "1", "member_type": "1", "rtrms_status": "Y", "allotted_quantity": 100,
    "allotted_price": 72, "price_type": "P", "issue_type": "BOOK BUILDING",
}
# fmt: on


def example(protocol: Protocol, layout: Layout) -> Values:
    """Values with which the layout breaks no rule."""
    values = {"nnf": _nnf, "iml": _iml, "ibbs": _ibbs}[protocol.prefix](layout)
    if "tag" in layout:
        return {"tag": str(*layout["tag"].labels)}
    bits = {bit.name for field in layout.fields for bit in field.bits}
    return {name: value for name, value in values.items() if name in layout or name in bits}


def encode(protocol: Protocol, layout: Layout, values: Values) -> bytes:
    """One message, without its newline."""
    return frames.encode(layout, values) if protocol.binary else layout.encode(values)


def _nnf(layout: Layout) -> Values:
    own = dict(_NNF_BY_CODE.get((layout.inner or layout).code, {}))
    if layout.inner and "error_code" in own:
        own |= {f"inner_{name}": own.pop(name) for name in ("code", "error_code") if name in own}
    return {**_NNF, **({} if layout.sender == CLIENT else {"log_time": NOW}), **own}


def _iml(layout: Layout) -> Values:
    number = "0" if layout.role == "entry" and layout.sender == CLIENT else "3300001"
    return {
        **_IML,
        "order_number": number,
        "registration_number": number,
        "action": {"modify": "MOD", "cancel": "CXL"}.get(layout.role, "NEW"),
        **({"transaction_mode": "P"} if layout.order_series == "stp" else {}),
        **({"reply_code": 1, "text": "FAILED"} if layout.refusal else {"text": "SUCCESS"}),
    }


def _ibbs(layout: Layout) -> Values:
    return {
        **_IBBS,
        "bid_id": None if layout.role == "entry" and layout.sender == CLIENT else "6600001",
        "action": {"modify": "M", "cancel": "D"}.get(layout.role, "N"),
        "scope": "C" if layout.code == 9003 else "B",
        "text": "SUCCESS" if layout.order_key and layout.role != "record" else None,
    }
