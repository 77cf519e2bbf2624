"""Work out what a scheme's masters demand of one kind of order."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from exwire._description.codecs import Value
from exwire._description.layout import Layout
from exwire._printable import quoted
from exwire._wording import joined

_SUSPENDED = 3
_CODES = {
    "category_code": 16466,
    "amc_code": 16465,
    "amc_scheme_code": 16467,
    "rt_agent_code": 16456,
    "rt_scheme_code": 16468,
}
#: Besides amount, quantity and folio, all that an order is judged by.
KIND_OF_ORDER = (
    "symbol", "series", *_CODES, "buy_sell", "purchase_type", "depository_settlement", "depository_code",
    "sip_flag", "sip_frequency", "sip_period", "sip_month", "sip_day", "bypass_minimum_redemption",
)  # fmt: skip
INSTALMENTS_A_MONTH = {1: 5, 2: 1, 3: 1 / 3, 4: 1 / 6, 5: 1 / 12}
_Kind: TypeAlias = Literal["at least", "at most", "a multiple of"]


class Record(dict[str, Value]):
    """A message's values by name, each decoded when it is first asked for."""

    def __init__(self, layout: Layout, data: bytes) -> None:
        self.layout = layout
        self.data = data

    def __missing__(self, name: str) -> Value:
        field = self.layout.by_name[name]
        value = self[name] = field.codec.decode(self.data[field.offset : field.offset + field.size])
        return value

    @cached_property
    def body(self) -> bytes:
        """What follows the headers, which differ from one download to the next."""
        return self.data[self.layout["symbol"].offset :]

    def number(self, name: str) -> float:
        value = self[name]
        return float(value) if isinstance(value, int | Decimal) else 0

    def has(self, name: str, bit: str) -> bool:
        masks = (each.mask for each in self.layout[name].bits if each.name == bit)
        return bool(int(self.number(name)) & next(masks))


class Breach(NamedTuple):
    field: str
    expected: str
    predicts: int | None


class Limit(NamedTuple):
    field: str
    kind: _Kind
    #: In rupees or units. Zero means that the master sets none.
    figure: float
    predicts: int | None
    about: str = "as the scheme master says"

    @property
    def breach(self) -> Breach:
        return Breach(self.field, f"{self.kind} {self.figure:,.10g}, {self.about}", self.predicts)


class Terms(NamedTuple):
    breaches: list[Breach]
    #: A frequency without a record, which may only be missing from a partial download.
    unlisted_frequency: Breach | None
    limits: list[Limit]
    folio_length: int


def terms_for(order: Record, scheme: Record | None, status: Value, sips: Mapping[Value, Record]) -> Terms:
    """`status` is the scheme's latest, and `sips` its SIP masters by frequency."""
    is_sip = order["sip_flag"] == "S"
    breaches: list[Breach] = []
    limits: list[Limit] = []
    unlisted, folio_length = None, 0
    if scheme is not None:
        breaches += _scheme_breaches(order, scheme, status)
        limits += () if is_sip else _scheme_limits(order, scheme)
        folio_length = max(int(scheme.number("folio_length")), 0)
    if is_sip and (sip := sips.get(order["sip_frequency"])) is not None:
        breaches += _sip_breaches(order, sip)
        limits += _sip_limits(order, sip)
    elif is_sip and sips:
        unlisted = Breach("sip_frequency", f"{joined(map(str, sips), 'or')}, as in the SIP master", 16528)
    return Terms(breaches, unlisted, [limit for limit in limits if limit.figure > 0], folio_length)


def _scheme_breaches(order: Record, scheme: Record, status: Value) -> Iterator[Breach]:
    if scheme["delete_flag"] == "Y":
        yield Breach("symbol", "a scheme that the master has not deleted", 16012)
    elif status == _SUSPENDED:
        yield Breach("symbol", "a scheme that is not suspended", 16330)
    elif not scheme["spot_eligibility"]:
        yield Breach("symbol", "a scheme that is eligible in the spot market", 16387)
    for name, code in _CODES.items():
        if (listed := str(scheme[name]).upper()) and listed != str(order[name]).upper():
            yield Breach(name, f"{quoted(listed.encode())}, as in the scheme master", code)
    settlement = order["depository_settlement"]
    only = {"N": "NSDL", "C": "CDSL"}.get(str(scheme["scheme_depository"]))
    if not scheme.has("scheme_flags", "allow_depository"):
        mandatory = scheme.has("scheme_flags", "depository_mandatory")
        if settlement == "N" and mandatory:
            yield Breach("depository_settlement", "Y, as the scheme is held in depositories only", None)
        elif settlement == "Y" and not mandatory:
            yield Breach("depository_settlement", "N, as the scheme is physical only", None)
            only = None
    if settlement == "Y" and only and order["depository_code"] != only:
        yield Breach("depository_code", f"{only}, the scheme's only depository", None)
    if order["sip_flag"] == "S" and scheme["sip_eligibility"] == "N":
        yield Breach("sip_flag", "N, as the scheme takes no SIPs", 16518)


def _scheme_limits(order: Record, scheme: Record) -> Iterator[Limit]:
    way = {"Y": "depository", "N": "physical"}.get(str(order["depository_settlement"]))
    kind = {1: "fresh", 2: "additional"}.get(int(order.number("purchase_type")))
    figure = scheme.number
    if way and kind and order["buy_sell"] == 1:
        yield Limit("amount", "at least", figure(f"min_{way}_{kind}_amount"), 16459)
        yield Limit("amount", "at most", figure(f"max_{way}_{kind}_amount"), 16459)
        yield Limit("amount", "a multiple of", figure(f"{way}_amount_multiple"), _multiple_code(order))
    elif way and order["buy_sell"] == 2:
        yield Limit("quantity", "at most", figure(f"max_{way}_redemption_quantity"), 16462)
        if 0 <= (decimals := figure("quantity_decimals")) <= 6:
            yield Limit("quantity", "a multiple of", 10**-decimals, 16462)
        if way == "physical":
            yield Limit("amount", "at most", figure("max_physical_redemption_amount"), 16463)
        if order["bypass_minimum_redemption"] != "Y":
            yield Limit("quantity", "at least", figure(f"min_{way}_redemption_quantity"), None)
            if way == "physical":
                yield Limit("amount", "at least", figure("min_physical_redemption_amount"), None)


def _multiple_code(order: Record) -> int:
    return 16521 if order["depository_settlement"] == "Y" else 16519


def _sip_breaches(order: Record, sip: Record) -> Iterator[Breach]:
    if sip["frequency_eligibility"] == "N" or sip["delete_flag"] == "Y":
        yield Breach("sip_frequency", "one that the SIP master offers", 16528)
        return
    has_months = sip.number("sip_frequency") > 2
    for name, code in (("sip_period", 16526), *([("sip_month", 16527)] * has_months), ("sip_day", 16529)):
        on_offer = str(sip[f"{name}s"]).split(",")
        if on_offer != [""] and str(order[name]) not in on_offer:
            yield Breach(name, f"{joined(on_offer, 'or')}, as in the SIP master", code)


def _sip_limits(order: Record, sip: Record) -> Iterator[Limit]:
    about = "as the SIP master says"
    yield Limit("amount", "at least", sip.number("sip_minimum_amount"), 16530, about)
    yield Limit("amount", "at most", sip.number("sip_maximum_amount"), 16531, about)
    yield Limit("amount", "a multiple of", sip.number("sip_amount_multiple"), _multiple_code(order), about)
    if (months := order.number("sip_period")) > 0:
        # The most instalments that the period can hold, counting one on the day of registration.
        instalments = math.ceil(months * INSTALMENTS_A_MONTH[int(sip.number("sip_frequency"))]) + 1
        total = sip.number("sip_minimum_total")
        about = f"to reach the SIP's minimum total of {total:,.10g}"
        yield Limit("amount", "at least", total / instalments, 16532, about)
