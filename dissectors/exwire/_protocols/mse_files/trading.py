"""What a trading terminal writes and reads: trades, orders, statistics and market lots."""

from exwire._description.checks import digits, equals, optional, require, when
from exwire._description.fields import Field
from exwire._description.layout import CLIENT
from exwire._files.formats import RESERVED, FileFormat, record
from exwire._forms.values import Same, date, fraction, whole
from exwire._protocols.lines.columns import choice, text
from exwire._protocols.mse_files import columns as c

_SECURITY = (*c.INSTRUMENT, c.SYMBOL, RESERVED, c.SERIES, RESERVED, RESERVED)
_NUMERIC_USER = require(optional(digits("user_id")))
_ENDED = {"4": "fully traded", "5": "cancelled", "6": "rejected"}
_REMAINING, _ORIGINAL, _FILLED = (
    whole(name, 9) for name in ("remaining_quantity", "original_quantity", "filled_today")
)


def _leg(number: int) -> list[Field]:
    # An order of two legs has no third, whose side may then be 0.
    side = c.BUY_SELL._replace(labels={"0": "none", "1": "buy", "2": "sell"}) if number == 3 else c.BUY_SELL
    rows = (side, c.ORDER_NUMBER, *_SECURITY, c.DESCRIPTION, _REMAINING, _ORIGINAL, _FILLED, c.price("price"))
    return [row if row.filler else row._replace(name=f"leg_{number}_{row.name}") for row in (*rows, RESERVED)]


# fmt: off
TRADE = record("trade", "Trade", "5.1", [
    whole("trade_number", 7),
    choice("trade_status", 2, {
        "11": "original", "12": "modified", "13": "cancelled", "17": "approved", "18": "rejected"}),
    *_SECURITY,
    c.DESCRIPTION,
    *c.book("1", "5", "12"),
    c.MARKET_TYPE,
    *c.USER,
    c.BUY_SELL,
    whole("quantity", 9),
    c.price("price"),
    *c.account(c.ACCOUNT_TYPES),
    RESERVED,
    text("tm_id", 5, "The trading member"),
    RESERVED,
    c.moment("trade_time"),
    c.moment("last_modified"),
    c.ORDER_NUMBER,
    RESERVED,
    c.REMARKS,
    c.moment("order_updated", "When the user last changed the order"),
    c.BUSINESS_DATE,
    RESERVED,
    c.CP_CODE,
    RESERVED,
    c.ISV_NUMBER,
    RESERVED,
    RESERVED,
], [
    _NUMERIC_USER,
    *c.book_checks("1", "5", "12"),
    *c.ACCOUNT_CHECKS,
    when(equals("trade_status", 11)).require(Same("last_modified", "trade_time")),
])

ORDER = record("order", "Order", "5.2", [
    c.ORDER_NUMBER,
    choice("order_status", 2, {"1": "pending", "3": "partly traded", **_ENDED}),
    *_SECURITY,
    c.DESCRIPTION,
    *c.book("1", "3", "5", "12"),
    c.MARKET_TYPE,
    *c.USER,
    c.BUY_SELL,
    whole("disclosed_quantity", 9),
    whole("disclosed_remaining", 9),
    _REMAINING,
    _ORIGINAL,
    RESERVED,
    RESERVED,
    _FILLED,
    c.price("price"),
    text("tm_id", 10, "The trading member"),
    choice("order_type", 1, {"1": "other", "3": "stop loss"}),
    RESERVED,
    choice("duration", 1, {"0": "day", "1": "immediate or cancel", "4": "end of session"}),
    *c.account(c.ACCOUNT_TYPES),
    RESERVED,
    RESERVED,
    RESERVED,
    c.REMARKS,
    c.moment("order_time"),
    RESERVED,
    c.BUSINESS_DATE,
    RESERVED,
    c.CP_CODE,
    c.ISV_NUMBER,
    RESERVED,
    RESERVED,
], [_NUMERIC_USER, *c.book_checks("1", "3", "5", "12"), *c.ACCOUNT_CHECKS])

STATISTICS = record("statistics", "Market statistics", "5.3", [
    date("statistics_date", "DDMMMYYYY"),
    whole("session_id", 2, "0 for the whole day"),
    choice("market_type", 7, {"NORMAL": "normal"}),
    *_SECURITY,
    *(c.price(f"{name}_price") for name in ("previous_close", "open", "high", "low", "close")),
    whole("quantity", 9),
    fraction("value", 15, 4, "In thousands"),
    c.price("year_high", "Over 52 weeks"),
    c.price("year_low", "Over 52 weeks"),
    text("quote_unit", 5),
    c.price("settlement_price"),
    whole("trades", 9),
    RESERVED,
    c.price("average_price"),
    c.BUSINESS_DATE,
    text("currency", 3),
])

COMBINATION = record("combination", "Combination order", "5.9", [
    choice("legs", 2, {"2": "two legs", "3": "three legs"}),
    choice("order_status", 2, _ENDED),
    *c.book("1"),
    c.MARKET_TYPE,
    *c.USER,
    text("tm_id", 10, "The trading member"),
    choice("order_type", 1, {"1": "regular lot"}),
    RESERVED,
    choice("duration", 1, {"1": "immediate or cancel"}),
    *c.account({key: c.ACCOUNT_TYPES[key] for key in "123"}),
    c.REMARKS,
    c.moment("order_time"),
    c.BUSINESS_DATE,
    RESERVED,
    RESERVED,
    whole("reference_number", 15),
    *_leg(1),
    *_leg(2),
    *_leg(3),
    RESERVED,
    c.ISV_NUMBER,
], [_NUMERIC_USER, when(equals("legs", 3)).require(optional(equals("leg_3_buy_sell", 1, 2)))])

MARKET_LOT = record("market-lot", "Market lot", "5.12", [
    c.SYMBOL._replace(required=True),
    c.SERIES._replace(required=True),
    whole("market_lot", 8, required=True),
], sender=CLIENT)

FORMATS = (
    FileFormat([TRADE], rf"MSE-EQ_(?:{c.DAY}TRD\.TXT|{c.ISO_DAY}\.rt)", "MSE-EQ_DDMMYYYYTRD.TXT"),
    FileFormat([ORDER], rf"MSE-EQ_{c.DAY}ORD\.TXT", "MSE-EQ_DDMMYYYYORD.TXT"),
    FileFormat([STATISTICS], r"MSE-EQ_\d{4}-\d+-MS\.txt", "MSE-EQ_DDMM-SESSION-MS.txt"),
    FileFormat([COMBINATION], rf"MSE-EQ_{c.DAY}SPREADCOMBORD\.txt", "MSE-EQ_DDMMYYYYSPREADCOMBORD.txt"),
    FileFormat([MARKET_LOT], rf"{c.DAY}MKTLOTQTYUPLD\.xlsx?", "DDMMYYYYMKTLOTQTYUPLD.xls", separator=None),
)
# fmt: on
