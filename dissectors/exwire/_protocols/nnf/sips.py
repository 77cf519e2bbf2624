"""The download of SIP registrations, and the cancellation of earlier days' SIPs."""

from exwire._description.checks import listed, optional, present, require
from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._protocols.nnf import order_fields as shared
from exwire._protocols.nnf.header import (
    BRANCH,
    BROKER,
    CATEGORY,
    HEADER,
    SECURITY,
    TRADER,
    USER_INFO,
    USER_TYPE,
    chars,
    frame_size,
    long,
    reserved,
    time,
)
from exwire._protocols.nnf.order_checks import NO_REGISTRATION, REGISTRATION

_REGISTERED, _CANCELLED = time("sip_registration_date"), time("sip_cancelled_date")
_CANCELLATION = (*HEADER, USER_TYPE, shared.SIP_REGISTRATION, BROKER, BRANCH, TRADER, USER_INFO)
_BY_A_USER = require(listed("user_type"), present("trader_id"), present("broker_id"))

# fmt: off
LAYOUTS = (
    Layout(1762, "SIP inquiry", CLIENT, "download", [
        *HEADER,
        *SECURITY,
        shared.SIP_REGISTRATION,
        reserved(1),
        USER_TYPE,
        TRADER,
        BRANCH,
        BROKER,
        chars("client_code", 10, "Limits the download to one client"),
        USER_INFO,
        reserved(8),
        reserved(1),
    ], section="Table 17", replies=(1764,), older_sizes=frame_size(77),
       checks=[_BY_A_USER, require(REGISTRATION | NO_REGISTRATION)]),

    Layout(1764, "SIP inquiry header", EXCHANGE, "download", [*HEADER, reserved(2)], section="Table 18"),

    Layout(1763, "SIP registration", EXCHANGE, "record", [
        *HEADER,
        *SECURITY,
        CATEGORY,
        chars("cancel_flag", 1, labels={"C": "cancelled", "H": "cancelled on a later day"}),
        shared.APPLICATION_NUMBER,
        *shared.TERMS,
        *shared.SETTLEMENT,
        *shared.client_info(echo=[], middle=reserved(1), end=reserved(1)),
        BRANCH,
        TRADER,
        BROKER,
        shared.SIP_REGISTRATION,
        _REGISTERED,
        chars("sip_same_day", 1, labels={"Y": "registered today", "N": "registered earlier"}),
        reserved(1),
        shared.SIP_TRANCHE,
        *shared.SIP_SCHEDULE,
        time("sip_next_instalment_date"),
        time("sip_end_date"),
        _CANCELLED,
        time("sip_last_update"),
        USER_INFO,
        shared.ORDER_NUMBER,
        shared.BOOK_TYPE,
        *shared.HISTORY,
        shared.SUSPENDED,
        *shared.SCHEME_CODES,
        *shared.PAYOUT_TERMS,
        shared.ECHO_BACK,
        shared.SUB_BROKER,
    ], section="Table 19", older_sizes=frame_size(954)),

    Layout(1765, "SIP inquiry trailer", EXCHANGE, "record", [*HEADER, long("number_of_records")],
           section="Table 20"),

    Layout(2082, "Historical SIP cancellation", CLIENT, "cancel", _CANCELLATION,
           section="Table 22", replies=(2084, 2083), echoes=("sip_registration_number",),
           older_sizes=frame_size(64), checks=[_BY_A_USER, require(REGISTRATION, predicts=16522)]),

    Layout(2083, "Historical SIP cancellation rejection", EXCHANGE, "cancel", _CANCELLATION,
           section="Table 23", refusal=True, older_sizes=frame_size(64)),

    Layout(2084, "Historical SIP cancellation confirmation", EXCHANGE, "cancel", [
        *HEADER,
        *SECURITY,
        shared.SIP_REGISTRATION,
        BROKER,
        BRANCH,
        TRADER,
        _CANCELLED,
        _REGISTERED,
        *shared.SIP_SCHEDULE,
        USER_INFO,
    ], section="Table 24", older_sizes=frame_size(90), checks=[require(optional(listed("sip_frequency")))]),
)
# fmt: on
