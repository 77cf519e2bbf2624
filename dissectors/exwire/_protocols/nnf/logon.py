"""Invitation, sign-on, the downloads that follow it, and sign-off (chapters 3 and 4)."""

from exwire._description.checks import empty, equals, has, listed, optional, present, require, when
from exwire._description.fields import Bit
from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._description.predicates import Repeats, Shape
from exwire._protocols.nnf.header import (
    BRANCH,
    BROKER,
    HEADER,
    INNER_HEADER,
    USER_TYPE,
    chars,
    flags,
    frame_size,
    identifier,
    long,
    reserved,
    short,
    time,
    whole,
)

_CREDENTIALS = (
    identifier("user_id"),
    chars("password", 25, privacy="secret"),
    chars("new_password", 25, "Blank unless the password is being changed", privacy="secret"),
    chars("trader_name", 26, privacy="personal"),
    time("last_password_change"),
    BROKER,
    reserved(1),
    BRANCH,
    long("version_number", "The trading system's version, as VVRRSS"),
)
_SEQUENCE_NUMBER = whole("sequence_number", "The time stamp from which messages are downloaded")
_STANDING = (
    chars("broker_status", 1, labels={"A": "active", "S": "suspended", "D": "deactivated"}),
    reserved(1),
    flags("broker_eligibility", Bit("spot_market", 0x2000, "The member may trade in the spot market")),
)
_MARKET_STATUS = (
    reserved(4),
    short(
        "market_status", "Of the spot market", {0: "pre-open", 1: "open", 2: "closed", 3: "pre-open ended"}
    ),
    reserved(2),
)
_SYSTEM_INFORMATION = (
    *HEADER,
    *_MARKET_STATUS,
    reserved(20),
    short("terminal_idle_time"),
    reserved(14),
    short("inquiry_timer"),
)
_KNOWN_MARKET_STATUS = [require(listed("market_status"))]
_NEW_PASSWORD = when(present("new_password"), "when the password is changed")
_OLD_SIGN_ON = frame_size(182)

# fmt: off
LAYOUTS = (
    Layout(15000, "Invitation", EXCHANGE, "notice", [
        *HEADER,
        identifier("invitation_count", "How many more requests the client may send"),
    ], section="Table 4"),

    Layout(2300, "Sign-on request", CLIENT, "logon", [
        *HEADER,
        *_CREDENTIALS,
        time("batch2_start_time"),
        chars("host_switch_context", 1),
        chars("colour", 50),
        reserved(1),
        USER_TYPE,
        _SEQUENCE_NUMBER,
        chars("workstation_number", 14, "Five digits from the exchange, then the PC's two"),
        *_STANDING,
    ], section="Table 5", replies=(2301,), older_sizes=_OLD_SIGN_ON, checks=[
        require(present("user_id"), present("password"), present("broker_id")),
        require(*map(empty, (
            "trader_name", "last_password_change", "batch2_start_time", "host_switch_context",
            "colour", "sequence_number", "broker_status", "broker_eligibility"))),
        require(equals("user_type", 0)),
        require(Shape("workstation_number", "seven digits that do not end in 00",
                      "[0-9]{6}[1-9]", "[0-9]{5}[1-9]0")),
        _NEW_PASSWORD.require(
            Shape("new_password", "at least 12 characters", ".{11,}[^ ]"),
            has("new_password", "an upper-case letter", "A-Z"),
            has("new_password", "a lower-case letter", "a-z"),
            has("new_password", "a digit", "0-9"),
            has("new_password", "one of $ # @ & ^ % *", "$#@&^%*"),
            ~Repeats("new_password", "password"),
            rule="field.password"),
    ]),

    Layout(2301, "Sign-on confirmation", EXCHANGE, "logon", [
        *HEADER,
        *_CREDENTIALS,
        time("end_time", "When the markets last closed"),
        reserved(52),
        USER_TYPE,
        _SEQUENCE_NUMBER,
        reserved(14),
        *_STANDING,
    ], section="Table 6", older_sizes=_OLD_SIGN_ON, checks=[
        when(empty("error_code"), "in a confirmation").require(
            listed("user_type"), optional(listed("broker_status"))),
    ]),

    Layout(1600, "System information request", CLIENT, "download", HEADER,
           section="Table 7", replies=(1601,)),
    Layout(1601, "System information", EXCHANGE, "download", _SYSTEM_INFORMATION,
           section="Table 8", checks=_KNOWN_MARKET_STATUS),
    Layout(7321, "Partial system information", EXCHANGE, "download", _SYSTEM_INFORMATION,
           section="Table 8", checks=_KNOWN_MARKET_STATUS),
    Layout(7206, "System information change", EXCHANGE, "notice", _SYSTEM_INFORMATION,
           section="Table 8", checks=_KNOWN_MARKET_STATUS),

    Layout(7300, "Local database request", CLIENT, "download", [
        *HEADER,
        time("last_update_security_time", "Zero asks for every scheme"),
        time("last_update_category_time", "Zero asks for every category"),
        time("last_update_sip_time", "Zero asks for every SIP"),
        reserved(2),
        # The client repeats the structure that it was sent, reserved markets included.
        *(row._replace(name="filler") if row.filler else row for row in _MARKET_STATUS),
        reserved(10),
        reserved(2),
        reserved(12),
        reserved(8),
        reserved(4),
        reserved(2),
    ], section="Table 9", replies=(7307, 7321), older_sizes=frame_size(94),
       checks=_KNOWN_MARKET_STATUS),
    Layout(7307, "Local database header", EXCHANGE, "download", [*HEADER, reserved(2)],
           section="Table 10"),
    Layout(7304, "Local database record", EXCHANGE, "record", [*HEADER, *INNER_HEADER],
           section="Table 11"),
    Layout(7308, "Local database trailer", EXCHANGE, "record", [*HEADER, reserved(2)],
           section="Table 14"),

    Layout(7000, "Message download request", CLIENT, "download", [*HEADER, _SEQUENCE_NUMBER],
           section="Table 15", replies=(7011,)),
    Layout(7011, "Message download header", EXCHANGE, "download", HEADER, section="Chapter 4"),
    Layout(7021, "Replayed message", EXCHANGE, "record", [*HEADER, *INNER_HEADER],
           section="Table 16"),
    Layout(7031, "Message download trailer", EXCHANGE, "record", HEADER, section="Chapter 4"),

    Layout(2320, "Sign-off request", CLIENT, "logoff", HEADER, section="Chapter 4", replies=(2321,)),
    Layout(2321, "Sign-off confirmation", EXCHANGE, "logoff", HEADER, section="Chapter 4"),
)
# fmt: on
