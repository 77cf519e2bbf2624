"""Logon and logoff."""

from exwire._description.checks import optional, present, require, when
from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._description.predicates import Repeats, Shape
from exwire._protocols.iml.common import BRANCH, DEALER, LOGIN, MEMBER, NUMERIC_DEALER, REPLY_CODE, TOKEN
from exwire._protocols.lines.columns import CODE, NAMED_DATE, clock, date, text

_PASSWORDS = ("password", "new_password")
_NOW = (date("trade_date", NAMED_DATE), clock("current_time"))
_LOGON_REPLY = (
    CODE, LOGIN, MEMBER, DEALER, BRANCH, REPLY_CODE, TOKEN, text("settlement_number", 7), *_NOW,
    text("text", 250, "Why the logon failed"),
)  # fmt: skip
_LOGOFF_REPLY = (CODE, REPLY_CODE, *_NOW, text("text", 100))

LAYOUTS = (
    Layout(
        1130,
        "Logon request",
        CLIENT,
        "logon",
        [
            CODE,
            LOGIN,
            MEMBER,
            text("password", 8, required=True, privacy="secret"),
            text("new_password", 8, "Blank unless the password is being changed", privacy="secret"),
            text("starmf_id", 30, "The exchange's access id", required=True),
        ],
        section="Logon request",
        replies=(1131, 1132),
        checks=[
            require(
                *(optional(Shape(name, "6 to 8 characters", "[^ ].{4,6}[^ ]")) for name in _PASSWORDS),
                rule="field.password",
            ),
            when(present("new_password"), "when the password is changed").require(
                ~Repeats("new_password", "password"), rule="field.password"
            ),
            require(
                *(optional(Shape(name, "letters and digits", "[A-Za-z0-9]+")) for name in _PASSWORDS),
                rule="field.doubtful",
            ),
        ],
    ),
    Layout(1131, "Logon reply", EXCHANGE, "logon", _LOGON_REPLY, section="Logon response"),
    Layout(1132, "Logon rejection", EXCHANGE, "logon", _LOGON_REPLY, section="Logon response", refusal=True),
    Layout(
        2130,
        "Logoff request",
        CLIENT,
        "logoff",
        [CODE, LOGIN, MEMBER, DEALER, BRANCH, TOKEN],
        section="Logoff request",
        replies=(2131, 2132),
        checks=[NUMERIC_DEALER],
    ),
    Layout(2131, "Logoff reply", EXCHANGE, "logoff", _LOGOFF_REPLY, section="Logoff response"),
    Layout(
        2132, "Logoff rejection", EXCHANGE, "logoff", _LOGOFF_REPLY, section="Logoff response", refusal=True
    ),
)
