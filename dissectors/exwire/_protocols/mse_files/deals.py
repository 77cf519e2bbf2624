"""Block and bulk deals."""

from exwire._files.formats import FileFormat, record
from exwire._forms.values import date, whole
from exwire._protocols.lines.columns import choice, text
from exwire._protocols.mse_files import columns as c

_PARTIES = (
    date("trade_date", c.SLASHED),
    c.SYMBOL,
    c.SERIES,
    whole("cm_code", 5, "The clearing member"),
    whole("tm_code", 5, "The trading member"),
    text("client_code", 12, "The end client or custodial participant"),
)

# fmt: off
BLOCK_DEAL = record("block-deal", "Block deal", "5.4", [
    *_PARTIES,
    choice("buy_sell", 4, {"BUY": "buy", "SELL": "sell"}),
    whole("quantity", 9),
    c.price("price"),
])
BULK_DEAL = record("bulk-deal", "Bulk deal", "5.5", [
    *_PARTIES,
    whole("buy_quantity", 9),
    whole("sell_quantity", 9),
    c.price("buy_price", "Weighted average"),
    c.price("sell_price", "Weighted average"),
])

FORMATS = (
    FileFormat([BLOCK_DEAL], rf"MSE-EQ_BLOCKDEAL_{c.DAY}_\w+\.csv", "MSE-EQ_BLOCKDEAL_DDMMYYYY_MEMBER.csv"),
    FileFormat([BULK_DEAL], rf"MSE-EQ_BULK_{c.DAY}_\w+\.csv", "MSE-EQ_BULK_DDMMYYYY_MEMBER.csv"),
)
# fmt: on
