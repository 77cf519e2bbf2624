"""The masters, and the messages that the exchange sends unasked (chapters 7 and 8)."""

from exwire._description.binary_codecs import NumberSet
from exwire._description.checks import between, listed, optional, require
from exwire._description.fields import Bit, Field
from exwire._description.layout import EXCHANGE, Layout
from exwire._protocols.nnf import order_fields as shared
from exwire._protocols.nnf.header import (
    BRANCH,
    BROKER,
    CATEGORY,
    HEADER,
    SECURITY,
    TRADER,
    YES_NO,
    chars,
    double,
    flags,
    identifier,
    long,
    reserved,
    short,
    time,
)

STATUS_SLOTS = 43
_TOKEN = identifier("token", "The exchange's number for the scheme")
_STATUS = short("security_status", "In the spot market", {2: "open", 3: "suspended"})
_UPDATED = time("local_update_time")
_DELETED = chars("delete_flag", 1, labels={"Y": "deleted", "N": "active"})
_ACTION = chars("action_code", 3, labels={"SYS": "system"})
_TEXT = (short("text_length"), chars("text", 239))
_DESTINATION = flags("destination", Bit("trader_workstation", 0x8000, "Meant for traders' screens"))
_MARKET_CHANGE = (*HEADER, *SECURITY, short("market_type", labels={3: "spot"}), _DESTINATION, *_TEXT)
_FITS = [require(between("text_length", 0, 239))]
#: Each scheme has a slot for each of four markets, and spot is the third.
_STATUS_CHANGE = (
    *HEADER,
    short("number_of_records"),
    *(
        row._replace(repeat=slot)
        for slot in range(1, STATUS_SLOTS + 1)
        for row in (_TOKEN, reserved(4), _STATUS, reserved(2))
    ),
)


def _status_change(code: int, name: str) -> Layout:
    return Layout(
        code,
        name,
        EXCHANGE,
        "notice",
        _STATUS_CHANGE,
        section="Table 30",
        repeat_count="number_of_records",
        checks=[require(between("number_of_records", 0, STATUS_SLOTS))],
    )


# fmt: off
LAYOUTS = (
    Layout(7305, "Scheme master", EXCHANGE, "notice", [
        *HEADER,
        _TOKEN,
        *SECURITY,
        short("instrument_type"),
        double("max_physical_redemption_quantity"),
        shared.RT_SCHEME_CODE,
        shared.AMC_SCHEME_CODE,
        chars("scheme_depository", 1, labels={"N": "NSDL only", "C": "CDSL only", "B": "both"}),
        chars("isin", 12),
        short("folio_length", "The longest folio number; the document calls it WarningPercent"),
        reserved(8),
        flags("spot_eligibility", Bit("eligible", 0x8000, "The scheme trades in the spot market")),
        _STATUS,
        reserved(4),
        shared.AMC_CODE,
        CATEGORY,
        chars("scheme_name", 75),
        reserved(1),
        short("issue_rate"),
        double("min_physical_additional_amount"),
        long("buy_nav", places=4),
        long("sell_nav", places=4),
        shared.RT_AGENT_CODE,
        short("nav_decimals"),
        long("category_start_time", "As sent"),
        short("quantity_decimals"),
        long("category_end_time", "As sent"),
        double("min_physical_fresh_amount"),
        double("max_physical_redemption_amount"),
        reserved(8),
        time("nav_date"),
        reserved(4),
        flags("scheme_flags",
              Bit("allow_buy", 0x01), Bit("allow_modify_cancel", 0x02), Bit("allow_sell", 0x04),
              Bit("allow_depository", 0x08, "Depository as well as physical settlement"),
              Bit("dividend", 0x10, "A dividend fund"),
              Bit("depository_mandatory", 0x20, "Depository settlement only")),
        long("min_physical_redemption_amount", "In rupees", places=2),
        long("min_physical_redemption_quantity", places=2),
        flags("purpose"),
        _UPDATED,
        _DELETED,
        chars("remark", 25),
        double("max_physical_fresh_amount"),
        double("max_physical_additional_amount"),
        double("max_depository_fresh_amount"),
        double("max_depository_additional_amount"),
        double("min_depository_fresh_amount"),
        double("min_depository_additional_amount"),
        double("max_depository_redemption_quantity"),
        double("min_depository_redemption_quantity"),
        double("physical_amount_multiple"),
        double("depository_amount_multiple"),
        chars("sip_eligibility", 1, labels=YES_NO),
        chars("amc_name", 25),
    ], section="Table 29", checks=[
        require(*(optional(listed(name)) for name in (
            "scheme_depository", "security_status", "delete_flag", "sip_eligibility"))),
        require(between("folio_length", 0, 16)),
    ]),

    Layout(7309, "Category master", EXCHANGE, "notice",
           [*HEADER, CATEGORY, chars("category_name", 25), _UPDATED], section="Table 12"),

    Layout(7209, "SIP master", EXCHANGE, "notice", [
        *HEADER,
        _TOKEN,
        *SECURITY,
        shared.SIP_FREQUENCY,
        Field("sip_periods", 15, NumberSet(), "The periods on offer, in months"),
        Field("sip_months", 2, NumberSet(), "The months, or sets of months, on offer"),
        Field("sip_days", 4, NumberSet(), "The weekdays or days of the month on offer"),
        reserved(1),
        short("sip_frequency_multiple"),
        long("sip_minimum_amount"),
        double("sip_maximum_amount"),
        short("sip_amount_multiple"),
        double("sip_minimum_total"),
        _UPDATED,
        chars("frequency_eligibility", 1, labels=YES_NO),
        _DELETED,
    ], section="Table 13", checks=[
        require(optional(listed("sip_frequency")), optional(listed("frequency_eligibility"))),
    ]),

    _status_change(7320, "Scheme status change"),
    _status_change(7210, "Scheme status change, pre-open"),

    Layout(5295, "Message to the trader", EXCHANGE, "notice",
           [*HEADER, TRADER, _ACTION, reserved(1), *_TEXT], section="Table 27", checks=_FITS),
    Layout(6501, "General broadcast", EXCHANGE, "notice",
           [*HEADER, BRANCH, BROKER, _ACTION, reserved(4), _DESTINATION, *_TEXT],
           section="Table 28", checks=_FITS),
    Layout(6511, "Market open", EXCHANGE, "notice", _MARKET_CHANGE, section="Table 31", checks=_FITS),
    Layout(6521, "Market close", EXCHANGE, "notice", _MARKET_CHANGE, section="Table 31", checks=_FITS),
    Layout(6541, "Circuit check", EXCHANGE, "notice", HEADER, section="Chapter 8"),
)
# fmt: on
