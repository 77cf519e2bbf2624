"""Purchases and redemptions, and their delta download."""

from exwire._description.checks import empty, equals, optional, present, require, unset, when
from exwire._description.fields import Field
from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._description.predicates import Shape
from exwire._description.text_codecs import Digits
from exwire._protocols.iml import common as c
from exwire._protocols.iml.contact import CONTACT_CHECKS
from exwire._protocols.lines.columns import CODE, NAMED_DATE, YES_NO, choice, clock, count, date, filler, text

_TIMES_10000 = Digits(places=4)
_AMOUNT, _ORIGINAL_AMOUNT, _UNITS, _ORIGINAL_UNITS = (
    Field(name, 17, _TIMES_10000, "Sent times 10000")
    for name in ("amount", "original_amount", "units", "original_units")
)
_SCHEME_AND_CLIENT = (
    CODE,
    count("scheme_token", 5, "The scheme's number in the scheme master"),
    c.SCHEME,
    choice("buy_sell", 1, {"P": "purchase", "R": "redemption"}, required=True),
    c.PURCHASE_TYPE,
    c.CLIENT_CODE,
    c.MEMBER,
    c.DEPOSITORY,
)
_HOLDING = (c.folio(16), c.KYC, c.remarks(200))
_TERMS = (*_SCHEME_AND_CLIENT, _AMOUNT, _ORIGINAL_AMOUNT, _UNITS, _ORIGINAL_UNITS, *_HOLDING)
_NUMBER = text("order_number", 16, "0 in a new order")
_LAST_MODIFIED = (
    date("last_modified_date", NAMED_DATE, required=True),
    clock("last_modified_time", required=True),
)
_ADVISER = (text("sub_broker_code", 20), text("euin", 20), choice("euin_declaration", 1, YES_NO))
_MINIMUM = choice("minimum_redemption", 25, YES_NO)
_FLAGS = (_MINIMUM, choice("dpc", 25, YES_NO), choice("all_units", 25, YES_NO))
_ACTION = choice("action", 3, {"NEW": "new", "MOD": "modified", "CXL": "cancelled"})

_BUY, _SELL = equals("buy_sell", "P"), equals("buy_sell", "R")
purchase, redemption = when(_BUY, "in a purchase"), when(_SELL, "in a redemption")

_ORDERS = c.Family(
    "Order",
    [
        *_TERMS,
        c.LOGIN,
        c.BRANCH,
        c.DEALER,
        c.REFERENCE,
        c.TOKEN,
        _NUMBER,
        *_LAST_MODIFIED,
        *_ADVISER,
        *_FLAGS,
        c.ARN,
        *c.PAYMENT,
        *c.CONTACT,
        text("mandate_id", 10, "For a purchase by mandate"),
        *c.SIX_FILLERS,
    ],
    [
        *_TERMS,
        c.LOGIN,
        c.REFERENCE,
        c.DEALER,
        c.BRANCH,
        c.TOKEN,
        _NUMBER,
        *_LAST_MODIFIED,
        *_ADVISER,
        *_FLAGS,
        c.REPLY_CODE,
        c.REPLY_TEXT,
        _ACTION,
        c.ARN,
        *c.PAYMENT,
        filler(15),
    ],
    section="Add, modify and cancel order",
    key="order_number",
    older_sizes=(689, 704),
    echoes=("reference", "scheme_code", "client_code", "amount"),
    forms=[
        *CONTACT_CHECKS,
        require(optional(Shape("folio_number", "letters and digits, or with /", "[A-Za-z0-9/]+"))),
        require(
            optional(Shape("folio_number", "letters and digits alone", "[A-Za-z0-9]+")), rule="field.doubtful"
        ),
    ],
    terms=[
        purchase.require(
            ~unset("amount"),
            unset("units"),
            unset("original_units"),
            equals("dpc", "Y"),
            optional(equals("all_units", "N")),
        ),
        when(_BUY & equals("purchase_type", "FRESH"), "in a fresh purchase").require(empty("folio_number")),
        when(_BUY & equals("purchase_type", "ADDITIONAL"), "in an additional purchase").require(
            present("folio_number")
        ),
        redemption.require(
            equals("purchase_type", "FRESH"),
            unset("original_amount"),
            *map(present, ("folio_number", "all_units", "bank_account", "mobile", "email")),
        ),
        when(_SELL & equals("all_units", "Y"), "when all units are redeemed").require(
            unset("amount"), unset("units"), rule="field.conflict", once=True
        ),
        when(_SELL & equals("all_units", "N"), "unless all units are redeemed").require(
            ~unset("amount") | ~unset("units")
        ),
        when(_SELL & equals("all_units", "N") & ~unset("amount"), "in a redemption by amount").require(
            unset("units"), rule="field.conflict"
        ),
        redemption.require(empty("payment_reference"), unset("mandate_id"), rule="field.doubtful"),
    ],
)


def _delta(code: int, name: str, number_size: int) -> Layout:
    return Layout(
        code,
        name,
        EXCHANGE,
        "record",
        [
            *_SCHEME_AND_CLIENT,
            _AMOUNT,
            _UNITS,
            *_HOLDING,
            c.LOGIN,
            c.MEMBER._replace(name="user_member_id"),
            c.DEALER,
            c.BRANCH,
            c.TOKEN,
            _NUMBER._replace(size=number_size),
            *_LAST_MODIFIED,
            *_ADVISER,
            _MINIMUM,
            filler(25),
            filler(25),
            _ACTION,
            c.REFERENCE,
            c.REPLY_CODE,
            c.REPLY_TEXT,
        ],
        section="Delta download",
        refusal=code == 4132,
        order_key="order_number",
        order_series="order",
    )


_DELTA_REPLIES = {4131: "Delta download record", 4132: "Delta download rejection"}

LAYOUTS = (
    *_ORDERS.layouts(
        "entry",
        1000,
        1001,
        1002,
        checks=[when(occasion="in a new order").require(unset("original_amount"), unset("original_units"))],
    ),
    *_ORDERS.layouts("modify", 2000, 2001, 2002),
    *_ORDERS.layouts("cancel", 3000, 3001, 3002),
    Layout(
        4130,
        "Delta download request",
        CLIENT,
        "download",
        [
            CODE,
            c.LOGIN,
            c.MEMBER,
            c.DEALER,
            c.BRANCH,
            c.TOKEN,
            date("last_date", NAMED_DATE),
            clock("last_time"),
            *_ADVISER,
            filler(25),
            filler(25),
            filler(25),
        ],
        section="Delta download",
        replies=tuple(_DELTA_REPLIES),
        checks=[c.NUMERIC_DEALER],
    ),
    *(_delta(code, name, 16) for code, name in _DELTA_REPLIES.items()),
)

VARIANTS = (
    # The fields add up to 939, and the stated total is 969.
    *(
        layout.with_rows([*layout.rows, filler(30)])
        for layout in LAYOUTS
        if layout.code in (1000, 2000, 3000)
    ),
    *(_delta(code, name, 18) for code, name in _DELTA_REPLIES.items()),
)
