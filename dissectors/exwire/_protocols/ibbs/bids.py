"""Bids in equity issues, debt issues and offers for sale (sections 4, 6 and 8)."""

from collections.abc import Iterator, Sequence

from exwire._description.checks import (
    Check,
    digits,
    empty,
    equals,
    optional,
    pan,
    present,
    require,
    unset,
    when,
)
from exwire._description.fields import Field
from exwire._description.layout import CLIENT, EXCHANGE, Layout, Role
from exwire._description.predicates import Predicate, Shape
from exwire._protocols.ibbs import common as c
from exwire._protocols.lines.columns import CODE, DATE_AND_TIME, count, date

_RIGHTS = equals("category", "RIC")
_ASBA, _NOT_ASBA, _BANK = (equals("asba", value) for value in (0, 1, 2))
_ECHOES = ("vendor_order_id", "symbol", "application_number", "ucc", "quantity", "rate")


def _zero(name: str) -> Predicate:
    return equals(name, 0)


_APPLICATION_CHECKS = (
    require(pan("pan")),
    require(
        optional(
            Shape(
                "ifsc", "an IFSC: four letters, a 0, and six letters or digits", "[A-Za-z]{4}0[A-Za-z0-9]{6}"
            )
        ),
        rule="field.ifsc",
    ),
    when(equals("cut_off", 0), "unless the bid is at cut-off").require(~unset("rate")),
    when(_BANK, "from a bank").require(_zero("bank_code"), _zero("location"), present("ifsc")),
)
_MEMBER_CHECKS = (
    (
        _NOT_ASBA,
        "without ASBA",
        (equals("bank_code", 9999), equals("location", "NASBAL"), present("bank_reference")),
    ),
    (
        _ASBA,
        "with ASBA",
        (~unset("bank_code"), ~equals("bank_code", 9999), ~unset("location"), ~equals("location", "NASBAL")),
    ),
)


def _demat_checks(demat: Predicate | None) -> Iterator[Check]:
    cdsl, nsdl = (equals("depository", name) for name in ("CDSL", "NSDL"))
    yield when(demat, "in a demat bid").require(present("depository"))
    yield when(demat & cdsl if demat else cdsl, "for CDSL").require(unset("dp_id"), digits("client_id", 16))
    yield when(demat & nsdl if demat else nsdl, "for NSDL").require(
        Shape("dp_id", "8 characters, such as IN300123", "[^ ]{8}"),
        Shape("client_id", "8 characters", "[^ ]{8}"),
    )


EQUITY_CHECKS = (
    *_APPLICATION_CHECKS,
    *_demat_checks(None),
    *(when(kind & ~_RIGHTS, occasion).require(*wanted) for kind, occasion, wanted in _MEMBER_CHECKS),
    when(_RIGHTS, "in a rights issue").require(_zero("cut_off"), _zero("location")),
    when(_RIGHTS & _NOT_ASBA, "in a rights issue without ASBA").require(equals("bank_code", 0, 9999)),
    when(_RIGHTS & _ASBA, "in a rights issue with ASBA").require(present("bank_code")),
)
_DEBT_CHECKS = (
    *_APPLICATION_CHECKS,
    *_demat_checks(equals("holding_type", 1)),
    *(when(kind, occasion).require(*wanted) for kind, occasion, wanted in _MEMBER_CHECKS),
    when(occasion="in a debt issue").require(_zero("cut_off")),
    when(_ASBA | _BANK, "with ASBA").require(equals("holding_type", 1)),
    when(equals("holding_type", 0), "in a physical bid").require(present("applicant_name")),
    when(equals("holding_type", 0), "in a physical bid").require(
        empty("depository"), empty("dp_id"), empty("client_id"), once=True
    ),
)
_OFFER_CHECKS = (when(occasion="in an offer for sale").require(equals("asba", 1)), require(~unset("rate")))

_ROLES: dict[Role, tuple[str, str]] = {
    "entry": ("", "N"),
    "modify": (" modification", "M"),
    "cancel": (" cancellation", "D"),
}


def _market(
    noun: str,
    section: int,
    first_code: int,
    bid: Sequence[Field],
    cancel: Sequence[Field],
    checks: Sequence[Check],
) -> Iterator[Layout]:
    """Entry, modification and cancellation have codes in a row, and each reply's is 1000 more."""
    for code, (role, (suffix, action)) in enumerate(_ROLES.items(), first_code):
        rows, ending = (cancel, [c.ACTION]) if role == "cancel" else (bid, [c.ACTION, c.ASBA])
        part, occasion = 3 if role == "cancel" else 1, when(occasion=f"with code {code}")
        names = {row.name for row in rows}
        yield Layout(
            code,
            f"{noun} bid{suffix}",
            CLIENT,
            role,
            [CODE, *rows, c.BID_ID, *ending],
            section=f"{section}.{part}",
            replies=(code + 1000,),
            order_key="bid_id",
            order_series=noun,
            echoes=tuple(n for n in _ECHOES if n in names)
            if role == "entry"
            else ("bid_id", "vendor_order_id"),
            checks=[
                occasion.require(
                    equals("action", action), unset("bid_id") if role == "entry" else ~unset("bid_id")
                ),
                *(() if role == "cancel" else (require(~unset("quantity")), *checks)),
            ],
        )
        yield Layout(
            code + 1000,
            f"{noun} bid{suffix} reply",
            EXCHANGE,
            role,
            [CODE, *rows, c.BID_ID, date("action_time", DATE_AND_TIME), *ending, *c.RESULT],
            section=f"{section}.{part + 1}",
            order_key="bid_id",
            order_series=noun,
        )


_SENDER = (c.VENDOR_ORDER, *c.IDENTITY)
_APPLICATION = (c.SYMBOL, c.APPLICATION, c.CATEGORY, *_SENDER)

LAYOUTS = (
    *_market(
        "Equity", 4, 6002, [*c.APPLICANT, *c.PAYMENT, c.BANK_REFERENCE, *_SENDER], _APPLICATION, EQUITY_CHECKS
    ),
    *_market(
        "Debt",
        6,
        6009,
        [
            *c.APPLICANT,
            count("total_quantity", 12, "Of the whole application"),
            *c.PAYMENT,
            c.BANK_REFERENCE,
            *_SENDER,
            c.HOLDING,
            c.SERIES,
        ],
        [*_APPLICATION, c.SERIES],
        _DEBT_CHECKS,
    ),
    *_market("OFS", 8, 6015, [*c.OFFER, c.MARGIN, *_SENDER], [c.SYMBOL, c.CATEGORY, *_SENDER], _OFFER_CHECKS),
)
