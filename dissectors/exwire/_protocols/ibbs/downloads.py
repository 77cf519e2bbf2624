"""The downloads of bids (sections 5, 7 and 9). All are asked for in the same way."""

from collections.abc import Iterator, Sequence

from exwire._description.fields import Field
from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._protocols.ibbs import common as c
from exwire._protocols.lines.columns import (
    CODE,
    DATE_AND_TIME,
    NAMED_DATE,
    YES_NO,
    choice,
    clock,
    count,
    date,
    number,
    text,
)

_REQUEST = (
    CODE,
    c.LOGIN,
    c.MEMBER,
    c.BRANCH,
    c.TOKEN,
    date("last_date", NAMED_DATE),
    clock("last_time"),
    c.SYMBOL,
)
_TIMES = (date("entry_time", DATE_AND_TIME), date("last_modified", DATE_AND_TIME))
_SCRIP_CODE = text("scrip_code", 6, "The exchange's number for the issue")
_ENTERED_BY = (c.BRANCH, c.LOGIN, c.VENDOR_ORDER)
_PAID = (*c.APPLICANT, *c.PAYMENT, text("cheque_number", 16, privacy="sensitive"), c.BANK_REFERENCE)
_REGISTERED = (
    c.BID_ID,
    c.ACTION,
    text("rta_response", 50, "The registrar's answer"),
    *_TIMES,
    _SCRIP_CODE,
    *_ENTERED_BY,
)
_CHANGED = (*c.APPLICANT, *c.PAYMENT, c.BANK_REFERENCE, c.VENDOR_ORDER, *c.IDENTITY)

_EQUITY = (*_PAID, *_REGISTERED)
_DEBT = (
    *_PAID,
    c.HOLDING,
    c.SERIES,
    *_REGISTERED,
    choice("payment_mode", 2, {"0": "member, ASBA", "1": "member, not ASBA", "2": "bank, ASBA"}),
    choice("member_type", 2, {"0": "not in the syndicate", "1": "in the syndicate"}),
)
_OFFER = (*c.OFFER, c.BID_ID, *_TIMES, c.MARGIN, _SCRIP_CODE, *_ENTERED_BY)


def _download(
    code: int, market: str, kind: str, chapter: int, part: int, record: Sequence[Field]
) -> Iterator[Layout]:
    name = f"{market} {kind} download"
    yield Layout(
        code,
        f"{name} request",
        CLIENT,
        "download",
        _REQUEST,
        section=f"{chapter}.{part}",
        replies=(code + 1000,),
        echoes=("symbol",),
    )
    yield Layout(
        code + 1000,
        f"{name} record",
        EXCHANGE,
        "record",
        [CODE, *record, *c.RESULT],
        section=f"{chapter}.{part + 1}",
        order_key="bid_id",
        order_series=market,
    )


LAYOUTS = (
    *_download(6005, "Equity", "T+1", 5, 1, _EQUITY),
    *_download(6006, "Equity", "bid", 5, 1, _EQUITY),
    *_download(6007, "Equity", "delta", 5, 3, [*_CHANGED, c.BID_ID, c.ACTION, c.ASBA]),
    *_download(6012, "Debt", "T+1", 7, 1, _DEBT),
    *_download(6013, "Debt", "bid", 7, 1, _DEBT),
    *_download(6014, "Debt", "delta", 7, 3, [*_CHANGED, c.HOLDING, c.SERIES, c.BID_ID, c.ACTION, c.ASBA]),
    *_download(6018, "OFS", "bid", 9, 1, _OFFER),
    *_download(6020, "OFS", "custodian rejection", 9, 3, _OFFER),
    *_download(
        6019,
        "OFS",
        "delta",
        9,
        5,
        [
            *c.OFFER,
            c.BID_ID,
            c.ACTION,
            *_TIMES,
            c.MARGIN,
            _SCRIP_CODE,
            choice("rtrms_status", 1, YES_NO),
            text("rtrms_code", 16, "The risk system's answer"),
            text("rtrms_text", 150),
            c.TOKEN,
            *_ENTERED_BY,
        ],
    ),
    *_download(
        6021,
        "OFS",
        "allotment",
        9,
        7,
        [
            *c.OFFER,
            c.BID_ID,
            count("allotted_quantity", 11),
            number("allotted_price", 7),
            c.MARGIN,
            *_ENTERED_BY,
        ],
    ),
)
