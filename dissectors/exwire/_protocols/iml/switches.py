"""Switches between schemes, and spread orders: a purchase with its redemption fixed in advance."""

from exwire._description.checks import equals, present, unset, when
from exwire._protocols.iml import common as c
from exwire._protocols.iml.contact import CONTACT_CHECKS
from exwire._protocols.lines.columns import CODE, SLASHED_DATE, YES_NO, choice, date, filler, number, text

_ALL_UNITS = choice("all_units", 1, YES_NO, required=True)
_ADVISER = (text("euin", 10, required=True), c.EUIN_DECLARATION, c.KYC)
_SENDER = (
    c.LOGIN, c.TOKEN, text("order_number", 20, "0 in a new order"), c.BRANCH, c.DEALER, *c.LAST_MODIFIED,
    c.REFERENCE,
)  # fmt: skip
_EVERYTHING, _A_PART = equals("all_units", "Y"), equals("all_units", "N")
new = when(occasion="in a new order")

_FROM_AND_TO = (
    CODE,
    text("from_amc_code", 50, required=True),
    text("to_amc_code", 50, required=True),
    text("from_scheme_code", 20, required=True),
    text("to_scheme_code", 20, required=True),
    c.CLIENT_CODE,
    c.PURCHASE_TYPE,
    c.DEPOSITORY,
)
_SIZE = tuple(
    number(name, 17, required=True) for name in ("units", "original_units", "amount", "original_amount")
)

_SWITCHES = c.Family(
    "Switch",
    [
        *_FROM_AND_TO,
        c.folio(15),
        *_SIZE,
        text("sub_broker_code", 15),
        *_ADVISER,
        c.remarks(100),
        _ALL_UNITS,
        c.MEMBER,
        *_SENDER,
        c.ARN,
        *c.mandatory(*c.CONTACT),
        *c.SIX_FILLERS,
    ],
    [
        *_FROM_AND_TO,
        c.folio(10),
        *_SIZE,
        text("sub_broker_code", 10),
        *_ADVISER,
        c.remarks(100),
        _ALL_UNITS,
        c.MEMBER,
        *_SENDER,
        c.REPLY_CODE,
        c.REPLY_TEXT,
        c.ARN,
        filler(20),
        filler(20),
        filler(20),
    ],
    section="Switch",
    key="order_number",
    older_sizes=(571, 631),
    forms=CONTACT_CHECKS,
    echoes=("reference", "from_scheme_code", "to_scheme_code", "client_code"),
    terms=[
        when(equals("depository", "P"), "in a physical order").require(present("folio_number")),
        when(_EVERYTHING, "when all units are switched").require(
            unset("units"), unset("amount"), rule="field.conflict", once=True
        ),
        when(_A_PART, "unless all units are switched").require(~unset("units") | ~unset("amount")),
        when(_A_PART & ~unset("units"), "in a switch by units").require(
            unset("amount"), rule="field.conflict"
        ),
    ],
)

_SPREAD = (
    CODE,
    text("amc_code", 50, required=True),
    c.SCHEME,
    c.CLIENT_CODE,
    c.PURCHASE_TYPE,
    c.DEPOSITORY,
    c.folio(10),
    number("amount", 17, "To purchase", required=True),
    number("original_amount", 17, required=True),
    text("sub_broker_code", 10),
    *_ADVISER,
    c.DPC,
    _ALL_UNITS,
    date("redemption_date", SLASHED_DATE, required=True),
    date("original_redemption_date", SLASHED_DATE, required=True)._replace(labels={"0": "none"}),
    number("redemption_amount", 17, required=True),
    number("original_redemption_amount", 17, required=True),
    c.remarks(100),
)

_SPREADS = c.Family(
    "Spread",
    [
        *_SPREAD,
        c.MEMBER._replace(size=20),
        *_SENDER,
        c.ARN,
        *c.PAYMENT,
        *c.mandatory(*c.CONTACT),
        *c.SIX_FILLERS,
    ],
    [
        *_SPREAD,
        c.MEMBER,
        *_SENDER,
        c.REPLY_CODE,
        c.REPLY_TEXT,
        c.ARN,
        *c.PAYMENT,
        filler(15),
    ],
    section="Spread",
    key="order_number",
    older_sizes=(567, 582),
    forms=CONTACT_CHECKS,
    echoes=("reference", "scheme_code", "client_code", "amount"),
    terms=[
        when(occasion="in a spread").require(~unset("amount")),
        when(_EVERYTHING, "when all units are redeemed").require(
            unset("redemption_amount"), rule="field.conflict"
        ),
        when(_A_PART, "unless all units are redeemed").require(~unset("redemption_amount")),
    ],
)

LAYOUTS = (
    *_SWITCHES.layouts(
        "entry", 6001, 6002, checks=[new.require(unset("original_units"), unset("original_amount"))]
    ),
    *_SWITCHES.layouts("cancel", 6007, 6008),
    *_SPREADS.layouts(
        "entry",
        5001,
        5002,
        checks=[
            new.require(
                unset("original_amount"),
                unset("original_redemption_date"),
                unset("original_redemption_amount"),
            )
        ],
    ),
    *_SPREADS.layouts("cancel", 5007, 5008),
)
