"""Logon, logoff, market messages and the mapping of an issue (sections 1 to 3)."""

from exwire._description.checks import Check, When, has, present, when
from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._description.predicates import Repeats
from exwire._protocols.ibbs import common as c
from exwire._protocols.lines.columns import CODE, NAMED_DATE, choice, clock, date, text

_NOW = (date("current_date", NAMED_DATE), clock("current_time"))
_HOURS = (
    date("open_date", NAMED_DATE),
    clock("open_time"),
    date("close_date", NAMED_DATE),
    clock("close_time"),
)
_CATEGORY_HOURS = (
    CODE, c.SYMBOL, c.CATEGORY, c.SERIES._replace(size=1),
    choice("asba_window", 1, {"1": "not ASBA", "2": "ASBA"}), *_HOURS, c.TEXT,
)  # fmt: skip
_CHANGE = when(present("new_password"), "when the password is changed")


def _policy(occasion: When, name: str, rule: str) -> Check:
    kinds = (("a letter", "A-Za-z"), ("a digit", "0-9"), ("a special character", "^A-Za-z0-9 "))
    return occasion.require(*(has(name, *kind) for kind in kinds), rule=rule)


# fmt: off
LAYOUTS = (
    Layout(6000, "Logon request", CLIENT, "logon", [
        CODE,
        c.LOGIN,
        c.MEMBER,
        text("password", 8, required=True, privacy="secret"),
        text("new_password", 8, "Blank unless the password is being changed", privacy="secret"),
        text("ibbs_id", 10, "The exchange's access id", required=True),
    ], section="1.1", replies=(7000,), checks=[
        _CHANGE.require(~Repeats("new_password", "password"), rule="field.password"),
        _policy(_CHANGE, "new_password", "field.password"),
        # The document's own example has a password of digits alone.
        _policy(when(~present("new_password"), "unless it is being changed"), "password", "field.doubtful"),
    ]),
    Layout(7000, "Logon reply", EXCHANGE, "logon",
           [CODE, c.LOGIN, c.MEMBER, c.ERROR_CODE, c.BRANCH, *_NOW, c.TOKEN, c.TEXT], section="1.2"),
    Layout(6001, "Logoff request", CLIENT, "logoff", [CODE, c.LOGIN, c.MEMBER, c.TOKEN],
           section="1.3", replies=(7001,)),
    Layout(7001, "Logoff reply", EXCHANGE, "logoff", [CODE, c.ERROR_CODE, *_NOW, c.TEXT], section="1.4"),

    Layout(9000, "Market news", EXCHANGE, "notice", [CODE, c.TEXT._replace(size=1000)], section="2.1"),
    Layout(7710, "Exchange open", EXCHANGE, "notice", [CODE, *_HOURS, c.TEXT], section="2.2"),
    Layout(7711, "Exchange close", EXCHANGE, "notice", [CODE, *_HOURS, c.TEXT], section="2.2"),
    Layout(7712, "Category open", EXCHANGE, "notice", _CATEGORY_HOURS, section="2.3"),
    Layout(7713, "Category close", EXCHANGE, "notice", _CATEGORY_HOURS, section="2.3"),

    Layout(6008, "IPO mapping request", CLIENT, "download", [CODE, c.SYMBOL, *c.IDENTITY],
           section="3.1", replies=(7008,), echoes=("symbol",)),
    Layout(7008, "IPO mapping reply", EXCHANGE, "download", [CODE, c.SYMBOL, *c.IDENTITY, *c.RESULT],
           section="3.2"),
)
# fmt: on
