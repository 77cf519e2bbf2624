"""The kinds of column, and the checks that each implies."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from exwire._description.checks import (
    EVERY_BYTE,
    PRINTABLE,
    Check,
    When,
    equals,
    listed,
    optional,
    present,
    require,
    when,
)
from exwire._description.fields import Field, Privacy
from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._description.predicates import Only, Predicate, WellFormed
from exwire._description.protocol import Protocol
from exwire._description.text_codecs import Clock, Column, Date, DateTime, Digits, Number

SEPARATOR = b"~#~"
NAMED_DATE, SLASHED_DATE, DATE_AND_TIME = Date(" ", named_months=True), Date("/"), DateTime("-")
YES_NO = {"Y": "yes", "N": "no"}
_TEXT, _DIGITS, _NUMBER, _CLOCK = Column(), Digits(), Number(), Clock()
_ASCII = frozenset(range(0x80))


def text(
    name: str, size: int, about: str = "", *, required: bool = False, privacy: Privacy = "public"
) -> Field:
    return Field(name, size, _TEXT, about, privacy=privacy, required=required)


def choice(name: str, size: int, labels: Mapping[str, str], *, required: bool = False) -> Field:
    return Field(name, size, _TEXT, labels=labels, required=required)


def count(name: str, size: int, about: str = "", *, required: bool = False) -> Field:
    return Field(name, size, _DIGITS, about, required=required)


def number(name: str, size: int, about: str = "", *, required: bool = False) -> Field:
    """No scale is stated, so it is shown as sent and may have a decimal point."""
    return Field(name, size, _NUMBER, about, required=required)


def date(name: str, form: Date, size: int = 0, *, required: bool = False) -> Field:
    width = len(form.form) + (len(" HH:MM:SS") if isinstance(form, DateTime) else 0)
    return Field(name, size or width, form, required=required)


def clock(name: str, *, required: bool = False) -> Field:
    return Field(name, 8, _CLOCK, required=required)


def filler(size: int) -> Field:
    return Field("filler", size, _TEXT, filler=True)


CODE = count("code", 4, "Transaction code")
UNKNOWN = Layout(None, "Unknown line", None, "notice", [CODE])


def heartbeats(section: str) -> tuple[Layout, Layout]:
    """Both protocols have the same two."""
    request, reply = ([CODE, choice("tag", 4, {tag: tag}, required=True)] for tag in ("HBRQ", "HBRP"))
    return (
        Layout(1905, "Heartbeat request", CLIENT, "heartbeat", request, section=section, replies=(1906,)),
        Layout(1906, "Heartbeat reply", EXCHANGE, "heartbeat", reply, section=section),
    )


@cache
def without_code(layout: Layout) -> Layout:
    """A later record of a download, which need not repeat the code."""
    return layout.with_rows(layout.rows[1:])


@cache
def turned_round(heartbeat: Layout) -> Layout:
    """Neither document says that only the client may send the heartbeat request."""
    if heartbeat.sender == CLIENT:
        return replace(heartbeat, sender=EXCHANGE, role="notice", replies=())
    return replace(heartbeat, sender=CLIENT)


def implied_checks(protocol: Protocol, layout: Layout) -> list[Check]:
    if layout.code is None:
        return []
    fields = [field for field in layout.fields if not field.filler and field.name != "code"]
    if layout.sender == CLIENT:
        names = [field.name for field in fields]
        required = [present(field.name) for field in fields if field.required]
        return [
            require(
                *(Only(name, "padded with blanks, not NULs", EVERY_BYTE - {0}) for name in names),
                rule="field.padding",
                once=True,
            ),
            require(*(Only(name, "ASCII", _ASCII) for name in names), rule="field.ascii"),
            require(*(Only(name, "printable", PRINTABLE) for name in names), rule="field.unprintable"),
            require(*required),
            *_type_checks(When(), fields),
            *layout.checks,
        ]
    # Any status but zero is a refusal, and a refusal may leave its fields in any state.
    if layout.refusal:
        return []
    status = [field for field in fields if field.name == protocol.status_field]
    own = [field for field in fields if field not in status and not _is_echo(protocol, layout, field)]
    accepted = when(equals(protocol.status_field, 0), "when the request succeeded") if status else When()
    return [*_type_checks(accepted, own), *layout.checks]


def _is_echo(protocol: Protocol, reply: Layout, field: Field) -> bool:
    """A value repeated from the request is the client's to answer for."""
    if reply.role in ("record", "notice", "heartbeat"):
        return False
    # The tables of these replies state no form for their dates.
    if field.codec is SLASHED_DATE:
        return True
    return any(reply.code in request.replies and field.name in request for request in protocol.layouts)


def _type_checks(occasion: When, fields: list[Field]) -> list[Check]:
    dates: list[Predicate] = []
    others: list[Predicate] = []
    for field in fields:
        if isinstance(field.codec, Date | Clock):
            real = WellFormed(field.name)
            dates.append(real | listed(field.name) if field.labels else real)
        elif field.labels:
            others.append(
                listed(field.name)
                if field.required and not occasion.condition
                else optional(listed(field.name))
            )
        elif field.codec.value_type != "text":
            others.append(WellFormed(field.name))
    checks = [occasion.require(*dates, rule="field.date"), occasion.require(*others)]
    return [check for check in checks if check.requirements]
