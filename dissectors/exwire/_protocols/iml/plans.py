"""Systematic plans: SIP and XSIP to invest, SWP to withdraw, and STP to transfer."""

from exwire._description.checks import digits, equals, optional, present, require, unset, when
from exwire._description.fields import Field
from exwire._protocols.iml import common as c
from exwire._protocols.iml.contact import CONTACT_CHECKS
from exwire._protocols.lines.columns import (
    CODE,
    SLASHED_DATE,
    YES_NO,
    choice,
    count,
    date,
    filler,
    number,
    text,
)


def _frequency(*words: str) -> Field:
    return choice("frequency", 20, {word: word.lower() for word in words}, required=True)


_REFERENCE = c.REFERENCE._replace(size=10)
_MODE = choice("transaction_mode", 1, {"D": "demat", "P": "physical"}, required=True)
_FIRST_TODAY = choice("first_order_today", 1, YES_NO, required=True)
_START, _END = date("start_date", SLASHED_DATE, required=True), date("end_date", SLASHED_DATE)
_INSTALMENTS = count("instalments", 8)
_REGISTRATION = text("registration_number", 10, "0 in a new plan")
_USER = (c.MEMBER, c.LOGIN, c.TOKEN)
_DEALER = (c.BRANCH, c.DEALER, *c.LAST_MODIFIED)
_SENDER = (*_USER, _REGISTRATION, *_DEALER)
_RESULT = (c.REPLY_CODE, c.REPLY_TEXT)
_SUB_BROKER = (text("sub_broker_code", 20), c.ARN)
_DAILY_END = date("daily_end_date", SLASHED_DATE, 20)
_ISIP_MANDATE = text("isip_mandate_id", 20)
_FIRST_ORDER = text("first_order_number", 20, "If the first instalment was entered today")
_ECHOES = ("reference", "client_code", "scheme_code", "amount")

_SIP_TERMS = (
    CODE,
    c.CLIENT_CODE,
    text("amc_code", 50, required=True),
    c.SCHEME,
    _REFERENCE,
    _MODE,
    c.DEPOSITORY,
    c.folio(20),
    _frequency("DAILY", "WEEKLY", "MONTHLY", "QUARTERLY", "SEMI-ANNUALLY", "ANNUALLY"),
    choice("frequency_allowed", 1, {"1": "rolling"}, required=True),
    number("amount", 8, "Of each instalment", required=True),
)
_SIP_START = (
    _FIRST_TODAY,
    _START,
    _INSTALMENTS,
    text("euin", 10, required=True),
    c.EUIN_DECLARATION,
    c.remarks(100),
    c.DPC,
    *_SENDER,
    *_SUB_BROKER,
)
_SIP_REGISTERED = (
    c.folio(20),
    date("registration_date", SLASHED_DATE),
    _START,
    _INSTALMENTS,
    _END,
    number("amount", 8),
    _FIRST_TODAY,
    c.remarks(100),
    c.DPC,
    *_USER,
)
_SIP_CHECKS = (
    require(~unset("amount")),
    when(~equals("frequency", "DAILY"), "unless the SIP is daily").require(~unset("instalments")),
    when(equals("frequency", "DAILY"), "in a daily SIP").require(
        present("daily_end_date"), rule="field.doubtful"
    ),
    when(equals("transaction_mode", "D"), "in demat mode").require(equals("depository", "N", "C")),
    when(equals("transaction_mode", "P"), "in physical mode").require(equals("depository", "P")),
)

_SIPS = c.Family(
    "SIP",
    [*_SIP_TERMS, *_SIP_START, _DAILY_END, *c.SIX_FILLERS],
    [
        CODE,
        c.CLIENT_CODE,
        c.SCHEME,
        _REFERENCE,
        *_SIP_REGISTERED,
        _REGISTRATION._replace(size=7),
        *_DEALER,
        *_RESULT,
        *_SUB_BROKER,
        _DAILY_END,
        _FIRST_ORDER,
    ],
    section="SIP registration",
    key="registration_number",
    echoes=_ECHOES,
    older_sizes=(471,),
    terms=_SIP_CHECKS,
)

_XSIPS = c.Family(
    "XSIP",
    [
        *_SIP_TERMS,
        number("brokerage", 8, required=True),
        text("xsip_mandate_id", 8),
        *_SIP_START,
        _ISIP_MANDATE,
        _DAILY_END,
        *c.SIX_FILLERS,
    ],
    [
        CODE,
        c.CLIENT_CODE,
        c.SCHEME,
        _REFERENCE,
        text("sip_registration_number", 10),
        *_SIP_REGISTERED,
        _REGISTRATION,
        *_DEALER,
        *_RESULT,
        *_SUB_BROKER,
        _ISIP_MANDATE,
        _FIRST_ORDER,
    ],
    section="XSIP registration",
    key="registration_number",
    echoes=_ECHOES,
    older_sizes=(487,),
    forms=[require(optional(digits("xsip_mandate_id")))],
    terms=[*_SIP_CHECKS, require(~unset("xsip_mandate_id") | ~unset("isip_mandate_id"))],
)

_REGULAR = _frequency("WEEKLY", "MONTHLY", "QUARTERLY")
_ADVISER_AND_SENDER = (
    text("sub_broker_code", 15),
    choice("euin_declaration", 1, YES_NO),
    text("euin", 7),
    c.remarks(100),
    c.ARN,
    *_SENDER,
)
_REQUEST_END = (*_ADVISER_AND_SENDER, *c.CONTACT, *c.SIX_FILLERS)
_REPLY_END = (_END, *_ADVISER_AND_SENDER, *_RESULT, *(filler(20),) * 4)

_SWP = (
    CODE,
    c.CLIENT_CODE,
    c.SCHEME,
    _MODE,
    c.folio(15),
    _REFERENCE,
    _START,
    _INSTALMENTS,
    _REGULAR,
    number("amount", 25, "Of each instalment"),
    number("units", 25, "Of each instalment"),
    _FIRST_TODAY,
)
_SWPS = c.Family(
    "SWP",
    [*_SWP, *_REQUEST_END],
    [*_SWP, *_REPLY_END],
    section="SWP registration",
    key="registration_number",
    echoes=_ECHOES,
    older_sizes=(427, 507),
    forms=CONTACT_CHECKS,
    terms=[require(~unset("instalments"), ~unset("amount") | ~unset("units"))],
)

_STP = (
    CODE,
    c.CLIENT_CODE,
    text("from_scheme_code", 20, required=True),
    text("to_scheme_code", 20, required=True),
    c.PURCHASE_TYPE,
    _MODE,
    c.folio(15),
    _REFERENCE,
    _START,
    _REGULAR,
    _INSTALMENTS,
    number("amount", 25, "Of each instalment"),
    _FIRST_TODAY,
)
_STPS = c.Family(
    "STP",
    [*_STP, *_REQUEST_END],
    [*_STP, *_REPLY_END],
    section="STP registration",
    key="registration_number",
    echoes=("reference", "client_code", "from_scheme_code", "amount"),
    older_sizes=(432, 512),
    forms=CONTACT_CHECKS,
    terms=[
        require(~unset("instalments"), ~unset("amount")),
        require(equals("transaction_mode", "P"), rule="field.doubtful"),
    ],
)

_WITHDRAWALS_AND_TRANSFERS = (
    *_SWPS.layouts("entry", 9001, 9002),
    *_SWPS.layouts("modify", 9003, 9004),
    *_SWPS.layouts("cancel", 9005, 9006),
    *_STPS.layouts("entry", 9010, 9011),
    *_STPS.layouts("modify", 9013, 9014),
    *_STPS.layouts("cancel", 9015, 9016),
)
LAYOUTS = (
    *_SIPS.layouts("entry", 7001, 7002),
    *_SIPS.layouts("cancel", 7006, 7007),
    *_XSIPS.layouts("entry", 8001, 8002),
    *_XSIPS.layouts("cancel", 8007, 8008),
    *_WITHDRAWALS_AND_TRANSFERS,
)
#: The document gives these replies' reply code no width, and its totals leave it out.
VARIANTS = tuple(
    layout.with_rows([row for row in layout.rows if row != c.REPLY_CODE])
    for layout in _WITHDRAWALS_AND_TRANSFERS
    if not layout.replies
)
