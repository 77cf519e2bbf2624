"""The checks that chapter 2 lays on every message."""

from functools import cache

from exwire._description.checks import EVERY_BYTE, PRINTABLE, Check, empty, equals, require, when
from exwire._description.layout import CLIENT, Layout
from exwire._description.predicates import Only, Repeats
from exwire._protocols.nnf.header import CHARS, PREFIX_SIZE

_NO_NUL = EVERY_BYTE - {0}
_NO_LOWER_CASE = EVERY_BYTE - set(range(ord("a"), ord("z") + 1))
_SET_BY_THE_EXCHANGE = ("log_time", "error_code", "timestamp", "timestamp_1", "timestamp_2")
#: The exchange ignores it in a purchase, so it is judged by its own rule alone.
_IGNORED = "bypass_minimum_redemption"


@cache
def checks_for(layout: Layout) -> list[Check]:
    size = layout.size - PREFIX_SIZE
    padded = layout.rows[-1].filler and layout.rows[-1].size == 1 and layout.sender != CLIENT
    length = equals("message_length", *((size - 1, size) if padded else (size,)))
    if layout.sender != CLIENT:
        return [require(length, rule="field.message-length"), *layout.checks]
    return [
        require(length, rule="field.message-length", predicts=16424),
        *_text_checks(layout),
        *_header_checks(layout),
        require(
            *(empty(f.name) for f in layout.fields if f.name.startswith("reserved")), rule="field.reserved"
        ),
        *layout.checks,
    ]


def _text_checks(layout: Layout) -> list[Check]:
    texts = [
        field
        for field in layout.fields
        if field.codec is CHARS and field.name not in ("alpha_char", _IGNORED)
    ]
    names = [field.name for field in texts]
    public = [field.name for field in texts if field.privacy != "secret"]
    return [
        require(
            *(Only(name, "padded with blanks, not NULs", _NO_NUL) for name in names),
            rule="field.padding",
            once=True,
        ),
        require(*(Only(name, "in upper case", _NO_LOWER_CASE) for name in public), rule="field.case"),
        require(*(Only(name, "printable ASCII", PRINTABLE) for name in names), rule="field.unprintable"),
    ]


def _header_checks(layout: Layout) -> list[Check]:
    checks = [require(*map(empty, _SET_BY_THE_EXCHANGE))]
    if "symbol" in layout:
        checks.append(require(Repeats("alpha_char", "symbol"), rule="field.alpha-char", predicts=16420))
    else:
        without_symbol = when(occasion="in a message without a symbol")
        checks.append(without_symbol.require(empty("alpha_char"), rule="field.alpha-char"))
    # A manager may change a dealer's order, and then the two ids can differ.
    user = next((name for name in ("user_id", "trader_id") if name in layout), None)
    if user and layout.role not in ("modify", "cancel"):
        checks.append(
            require(empty("header_user_id") | Repeats("header_user_id", user), rule="field.reserved")
        )
    return checks
