"""The columns that several of MSE's files have."""

from collections.abc import Mapping

from exwire._description.checks import Check, equals, optional, when
from exwire._description.fields import Field
from exwire._forms.values import Same, date, fraction, whole
from exwire._protocols.lines.columns import choice, text

DAY, ISO_DAY = r"(?P<day>\d{8})", r"(?P<iso_day>\d{8})"
SLASHED = "DD/MM/YYYY"
_BOOKS = {
    "1": ("RL", "regular lot"),
    "3": ("SL", "stop loss"),
    "5": ("BD", "block deal"),
    "12": ("PO", "pre-open"),
}
ACCOUNT_TYPES = {"1": "client", "2": "proprietary", "3": "institution", "5": "buy-back"}


def price(name: str, about: str = "") -> Field:
    return fraction(name, 11, 4, about)


def moment(name: str, about: str = "") -> Field:
    return date(name, "DD MMM YYYY HH:MM:SS", about)


def book(*types: str) -> tuple[Field, Field]:
    return (
        choice("book_type", 2, {each: _BOOKS[each][1] for each in types}),
        choice("book_type_name", 3, dict(_BOOKS[each] for each in types)),
    )


def book_checks(*types: str) -> list[Check]:
    return [
        when(equals("book_type", each)).require(
            optional(equals("book_type_name", _BOOKS[each][0])), rule="field.conflict"
        )
        for each in types
    ]


def account(types: Mapping[str, str]) -> tuple[Field, Field, Field]:
    return (
        choice("account_type", 1, types),
        text("account_id", 10, "The client's account, or the trading member's id in its own trades"),
        text("participant", 12, "The clearing member, or for an institution the custodial participant"),
    )


SYMBOL, SERIES = text("symbol", 10), text("series", 2)
INSTRUMENT = (whole("instrument_id", 2), text("instrument_name", 6))
DESCRIPTION = text("description", 25)
MARKET_TYPE = choice("market_type", 2, {"1": "normal"})
USER = (text("user_id", 10), text("branch_number", 2))
BUY_SELL = choice("buy_sell", 1, {"1": "buy", "2": "sell"})
ORDER_NUMBER = whole("order_number", 15)
REMARKS = text("remarks", 50)
BUSINESS_DATE = moment("business_date")
CP_CODE = text("cp_code", 12, "The custodial participant")
ISV_NUMBER = text("isv_number", 15, "Names the terminal and its vendor")
MEMBER_CODE = text("member_code", 5, required=True)
FILE_DATE = date("file_date", "DDMMYYYY", required=True)

ACCOUNT_CHECKS = (
    when(equals("account_type", 2)).require(Same("account_id", "tm_id")),
    when(equals("account_type", 3)).require(Same("participant", "cp_code"), rule="field.doubtful"),
)
