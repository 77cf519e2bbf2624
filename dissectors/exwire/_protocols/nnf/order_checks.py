"""What an order must hold: chapter 6, the error list, and the appendix's five kinds of order."""

from math import inf

from exwire._description.checks import (
    Check,
    between,
    digits,
    empty,
    equals,
    listed,
    optional,
    pan,
    present,
    require,
    when,
)
from exwire._description.predicates import MultipleOf, Numeral, Repeats, Shape, Within
from exwire._description.protocol import Setting

AMOUNT_UNIT = Setting(
    "nnf.amount-unit",
    ("either", "rupees", "paise"),
    "The unit of an order's amount and quantity. With `either`, a limit must be broken in both.",
)
_CRORE = 10_000_000
_CLIENT_DETAILS = 16464

_BUY, _SELL = equals("buy_sell", 1), equals("buy_sell", 2)
_DEMAT, _PHYSICAL = equals("depository_settlement", "Y"), equals("depository_settlement", "N")
_JOINT = equals("mode_of_holding", "JO", "AS")
_SIP = equals("sip_flag", "S")

# fmt: off
purchase = when(_BUY, "in a purchase")
redemption = when(_SELL, "in a redemption")
demat = when(_DEMAT, "in a depository order")
physical = when(_PHYSICAL, "in a physical order")
fresh_physical = when(_PHYSICAL & _BUY & equals("purchase_type", 1), "in a fresh physical purchase")
additional_physical = when(
    _PHYSICAL & _BUY & equals("purchase_type", 2), "in an additional physical purchase")
physical_redemption = when(_PHYSICAL & _SELL, "in a physical redemption")
demat_redemption = when(_DEMAT & _SELL, "in a depository redemption")
known_investor = when(
    _DEMAT | (_PHYSICAL & (_SELL | (_BUY & equals("purchase_type", 2)))),
    "unless the order is a fresh physical purchase")
sip = when(_SIP, "in a SIP")
normal = when(equals("sip_flag", "N") & ~equals("purchase_type", 3), "in a normal order")

USER_INFO = Numeral(
    "nnf_user_info", "15 digits, the 13th 0 or 1 and the last 0", "[0-9]{12}[01][0-9]0")
REGISTRATION = Shape("sip_registration_number", "15 digits that begin with the date", "[12][0-9]{14}")
NO_REGISTRATION = empty("sip_registration_number") | Shape("sip_registration_number", "zeros", "0+")

_EVERY_REQUEST = (
    require(present("branch_id"), present("trader_id"), present("broker_id")),
    require(empty("reason_code"), empty("start_alpha"), empty("end_alpha")),
    require(optional(listed("modified_by")), optional(equals("suspended", "N")), optional(listed("dpc"))),
    require(equals("order_flags", 0, 0x20), rule="field.reserved"),
)

_SCHEME = (
    require(present("symbol"), present("series"), predicts=16012),
    require(present("category_code"), predicts=16455),
    require(present("amc_code"), predicts=16453),
    require(present("amc_scheme_code"), predicts=16327),
    require(present("rt_agent_code"), predicts=16454),
    require(present("rt_scheme_code"), predicts=16328),
    require(listed("book_type"), predicts=16422),
    when(equals("series", "DP")).require(equals("dividend_mechanism", "P")),
    when(equals("series", "DR")).require(equals("dividend_mechanism", "R")),
    when(~equals("series", "DP", "DR"), "unless the series is DP or DR").require(
        empty("dividend_mechanism")),
)


def _ceiling(unit: str, limit: int) -> Check:
    below = Within("amount", f"less than Rs 1 crore ({limit:,} as sent)", -inf, limit)
    return when(~equals("category_code", "LIQID"), "outside a liquid fund").require(
        below, setting=(AMOUNT_UNIT.name, unit))


_TERMS = (
    require(listed("buy_sell"), predicts=16413),
    purchase.require(equals("purchase_type", 1, 2, 3), predicts=16470),
    redemption.require(equals("purchase_type", 0), predicts=16470),
    require(Within("amount", "zero or more", 0, inf), MultipleOf("amount", "a whole number", 1)),
    require(MultipleOf("amount", "whole rupees, a multiple of 100 paise", 100),
            setting=(AMOUNT_UNIT.name, "paise")),
    _ceiling("rupees", _CRORE),
    _ceiling("paise", _CRORE * 100),
    _ceiling("either", _CRORE * 100),
    # The lower bound lets in the smallest unit, and keeps out a double with its bytes reversed.
    require(optional(Within("quantity", "a positive number of units", 1e-6, 1e15))),
    purchase.require(present("amount"), predicts=16459),
    purchase.require(empty("quantity")),
    demat_redemption.require(present("quantity"), predicts=16462),
    demat_redemption.require(empty("amount")),
    require(optional(listed("total_redemption")), predicts=16469),
    when(_BUY | _DEMAT, "unless the order is a physical redemption").require(
        optional(equals("total_redemption", "N")), predicts=16469),
    when(_PHYSICAL & _SELL & equals("total_redemption", "Y"), "when all units are redeemed").require(
        empty("amount"), empty("quantity"), rule="field.conflict", predicts=16473, once=True),
    when(_PHYSICAL & _SELL & present("amount"), "in a redemption by amount").require(
        empty("quantity"), rule="field.conflict", predicts=16471),
    physical_redemption.require(
        present("amount") | present("quantity") | equals("total_redemption", "Y")),
    redemption.require(optional(listed("bypass_minimum_redemption"))),
    require(USER_INFO),
)

_SETTLEMENT = (
    require(listed("depository_settlement")),
    demat.require(present("depository_code"), present("depository_client_id"), predicts=16460),
    demat.require(listed("depository_code"), empty("folio_number")),
    when(_DEMAT & equals("depository_code", "NSDL"), "for NSDL").require(
        present("depository_id"), predicts=16460),
    when(_DEMAT & equals("depository_code", "NSDL"), "for NSDL").require(
        Shape("depository_id", "8 characters, such as IN300123", "[A-Z0-9]{8}"),
        digits("depository_client_id", 8)),
    when(_DEMAT & equals("depository_code", "CDSL"), "for CDSL").require(
        empty("depository_id"), digits("depository_client_id", 16)),
    physical.require(
        empty("depository_id"), empty("depository_client_id"), empty("depository_code"), once=True),
    fresh_physical.require(empty("folio_number"), predicts=16461),
    additional_physical.require(present("folio_number"), predicts=16461),
    physical_redemption.require(present("folio_number"), predicts=16461),
)

_HOLDERS = tuple(check._replace(predicts=_CLIENT_DETAILS) for check in (
    require(listed("mode_of_holding"), listed("occupation"), listed("tax_status")),
    require(*map(present, ("client_code_1", "client_name_1", "pan_1", "kyc_compliant_1"))),
    require(*(optional(pan(name)) for name in ("pan_1", "pan_2", "pan_3", "guardian_pan"))),
    require(*(optional(listed(f"kyc_compliant_{holder}")) for holder in (1, 2, 3))),
    require(optional(listed("gender"))),
    when(_JOINT & _PHYSICAL, "in a joint physical holding").require(
        *map(present, ("client_code_2", "client_name_2", "pan_2", "kyc_compliant_2")), once=True),
    when(_JOINT & _DEMAT, "in a joint holding").require(
        *map(present, ("client_name_2", "pan_2", "kyc_compliant_2")), once=True),
    when(_PHYSICAL & present("client_code_2"), "in a physical order").require(
        ~Repeats("client_code_2", "client_code_1")),
    when(_PHYSICAL & present("client_code_3"), "in a physical order").require(
        ~Repeats("client_code_3", "client_code_1"), ~Repeats("client_code_3", "client_code_2")),
    demat.require(empty("client_code_2"), empty("client_code_3"), once=True),
    demat.require(*(optional(equals(f"kyc_compliant_{holder}", "Y")) for holder in (1, 2, 3))),
    when(equals("tax_status", 2), "for a minor").require(
        *map(present, ("date_of_birth", "guardian_name", "guardian_pan")), once=True),
    when(~equals("tax_status", 2) & present("date_of_birth"), "when a date of birth is given").require(
        present("guardian_name"), present("guardian_pan"), once=True),
    when(equals("tax_status", 4), "for a corporate investor").require(empty("gender")),
    when(equals("mode_of_holding", "SI"), "in a single holding").require(
        *map(empty, ("client_name_2", "client_name_3", "pan_2", "pan_3")),
        rule="field.doubtful", once=True),
    when(_JOINT & present("client_name_3"), "when there is a third holder").require(
        present("pan_3"), present("kyc_compliant_3"), rule="field.doubtful", once=True),
))

_NEW_INVESTOR = _PHYSICAL & _BUY & equals("purchase_type", 1, 3)
_CONTACT_AND_BANK = (
    known_investor.require(*map(empty, (
        "address_1", "address_2", "address_3", "city", "state", "pin_code", "phone_office",
        "phone_residence", "mobile", "email", "bank_name", "bank_branch", "bank_city",
        "bank_account", "neft_code", "bank_account_type", "statement_mode", "payout_mechanism",
        "nominee_name", "nominee_relation")), once=True),
    *(check._replace(predicts=_CLIENT_DETAILS) for check in (
        when(_NEW_INVESTOR, "in a physical purchase").require(
            *(optional(listed(name)) for name in ("state", "statement_mode", "payout_mechanism"))),
        when(_NEW_INVESTOR & between("tax_status", 1, 4), "for a resident investor").require(
            optional(equals("bank_account_type", "SB", "CB"))),
        when(_NEW_INVESTOR & equals("tax_status", 5), "for an NRE investor").require(
            optional(equals("bank_account_type", "NE"))),
        when(_NEW_INVESTOR & equals("tax_status", 6), "for an NRO investor").require(
            optional(equals("bank_account_type", "NO"))),
        when(_NEW_INVESTOR & equals("payout_mechanism", 1, 2), "for payout by cheque or direct credit")
        .require(empty("neft_code")),
        when(_NEW_INVESTOR & equals("payout_mechanism", 3, 4, 5), "for payout by ECS, NEFT or RTGS")
        .require(present("neft_code")),
    )),
)

_SIP_TERMS = (
    require(listed("sip_flag")),
    when(_BUY & equals("purchase_type", 3), "in a SIP purchase").require(equals("sip_flag", "S")),
    normal.require(*map(empty, (
        "sip_indicator", "sip_frequency", "sip_period", "sip_month", "sip_day", "sip_generate_order",
        "sip_tranche_number")), NO_REGISTRATION, once=True),
    sip.require(equals("sip_indicator", "S"), optional(listed("sip_generate_order"))),
    sip.require(listed("sip_frequency"), predicts=16528),
    sip.require(between("sip_period", 1, 120), predicts=16526),
    sip.require(between("sip_day", 1, 31), predicts=16529),
    when(_SIP & equals("sip_frequency", 1), "in a weekly SIP").require(
        between("sip_day", 1, 5), predicts=16529),
    when(_SIP & equals("sip_frequency", 3), "in a quarterly SIP").require(
        between("sip_month", 1, 3), predicts=16527),
    when(_SIP & equals("sip_frequency", 4), "in a half-yearly SIP").require(
        between("sip_month", 1, 6), predicts=16527),
    when(_SIP & equals("sip_frequency", 5), "in a yearly SIP").require(
        between("sip_month", 1, 12), predicts=16527),
)

_WHOLE_ORDER = (
    *_EVERY_REQUEST, *_SCHEME, *_TERMS, *_SETTLEMENT, *_HOLDERS, *_CONTACT_AND_BANK, *_SIP_TERMS)
_NAMES_ITS_ORDER = require(present("order_number"), predicts=16060)

ENTRY = (
    *_WHOLE_ORDER,
    require(empty("order_number"), empty("entry_time"), empty("last_modified")),
    sip.require(NO_REGISTRATION),
    sip.require(empty("sip_tranche_number"), predicts=16534),
)
MODIFY = (*_WHOLE_ORDER, _NAMES_ITS_ORDER, sip.require(REGISTRATION, predicts=16522))
#: The document asks of a cancellation only that it name the order.
CANCEL = (
    *_EVERY_REQUEST,
    _NAMES_ITS_ORDER,
    require(optional(listed("book_type")), predicts=16422),
    require(optional(listed("buy_sell")), predicts=16413),
    require(optional(listed("sip_indicator")), optional(listed("sip_flag")), optional(USER_INFO)),
    when(listed("sip_indicator"), "when a SIP or its tranche is cancelled").require(
        REGISTRATION, predicts=16522),
    when(equals("sip_indicator", "T"), "when a tranche is cancelled").require(
        ~equals("sip_tranche_number", 0, 1)),
)
# fmt: on
