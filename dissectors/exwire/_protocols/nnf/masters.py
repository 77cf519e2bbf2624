"""Hold orders against the scheme and SIP masters."""

import math
from collections.abc import Hashable, Iterator
from decimal import Decimal
from operator import itemgetter
from typing import Literal, NamedTuple

from exwire import _limits
from exwire._analysis.finding import Doubt, Finding, disagreement
from exwire._analysis.message import Message
from exwire._description.binary_codecs import Double
from exwire._description.codecs import Value
from exwire._description.layout import Layout
from exwire._description.rules import RULES
from exwire._printable import quoted
from exwire._protocols.nnf import NNF
from exwire._wording import joined

_RULE = RULES["session.master"]
_ORDER, _SCHEME, _SIP = NNF[2002], NNF[7305], NNF[7209]
_STATUS_CHANGES = (NNF[7320], NNF[7210])
_SUSPENDED = 3
_SCALES = {"rupees": (1,), "paise": (100,), "either": (1, 100)}
_CODES = {
    "category_code": 16466, "amc_code": 16465, "amc_scheme_code": 16467, "rt_agent_code": 16456,
    "rt_scheme_code": 16468,
}  # fmt: skip
#: Besides amount, quantity and folio, all that an order is judged by.
_TERMS = itemgetter(*(_ORDER[name].span for name in (
    "symbol", "series", *_CODES, "buy_sell", "purchase_type", "depository_settlement", "depository_code",
    "sip_flag", "sip_frequency", "sip_period", "sip_month", "sip_day", "bypass_minimum_redemption",
)))  # fmt: skip
_FOLIO = _ORDER["folio_number"].span
_INSTALMENTS_A_MONTH = {1: 5, 2: 1, 3: 1 / 3, 4: 1 / 6, 5: 1 / 12}
_REMEMBERED_TERMS = 4096


class _Record(NamedTuple):
    """A master's bytes, decoded only for the schemes that are ordered."""

    layout: Layout
    data: bytes

    def value(self, name: str) -> Value:
        return self.layout[name].read(self.data)

    def number(self, name: str) -> float:
        value = self.value(name)
        return float(value) if isinstance(value, int | Decimal) else 0

    def has(self, name: str, bit: str) -> bool:
        return any(int(self.number(name)) & each.mask for each in self.layout[name].bits if each.name == bit)


class _Breach(NamedTuple):
    field: str
    expected: str
    predicts: int | None


class _Limit(NamedTuple):
    field: str
    span: slice
    kind: Literal["at least", "at most", "a multiple of"]
    figure: float
    predicts: int | None
    about: str

    def allows(self, value: float) -> bool:
        if self.kind == "at least":
            return value >= self.figure - 1e-9
        if self.kind == "at most":
            return value <= self.figure + 1e-9
        steps = value / self.figure
        return not math.isfinite(steps) or abs(steps - round(steps)) <= 1e-9 + 1e-14 * abs(steps)


class _Terms(NamedTuple):
    breaches: list[_Breach]
    #: A frequency without a record, which may only be missing from a partial download.
    unlisted_frequency: _Breach | None
    limits: list[_Limit]
    folio_length: int


class Masters:
    def __init__(self, amount_unit: str) -> None:
        self._scales = _SCALES[amount_unit]
        self.any = False
        self._schemes: dict[tuple[Value, Value], _Record] = {}
        self._sips: dict[tuple[Value, Value], dict[Value, _Record]] = {}
        #: By token, where a status change came after the scheme's master.
        self._statuses: dict[Value, Value] = {}
        self._terms: dict[Hashable, _Terms] = {}

    def forget(self) -> None:
        self.any = False
        for table in (self._schemes, self._sips, self._statuses, self._terms):
            table.clear()

    def learn(self, message: Message) -> None:
        kind = message.layout.inner or message.layout
        if kind in _STATUS_CHANGES:
            cells = [cell.value for cell in message.cells() if cell.name in ("token", "security_status")]
            self._statuses.update(zip(cells[::2], cells[1::2], strict=True))
            self._terms.clear()
        elif kind in (_SCHEME, _SIP):
            self.add(message.layout, message.data)

    def add(self, layout: Layout, data: bytes) -> None:
        """Take in a scheme or SIP master, bare or inside a local database record."""
        record = _Record(layout, data)
        key = record.value("symbol"), record.value("series")
        table = self._schemes if (layout.inner or layout) is _SCHEME else self._sips
        if key not in table and len(table) >= _limits.MASTER_RECORDS:
            return
        if table is self._schemes:
            self._schemes[key] = record
            self._statuses.pop(record.value("token"), None)
        elif record.value("sip_frequency") in _INSTALMENTS_A_MONTH:
            self._sips.setdefault(key, {})[record.value("sip_frequency")] = record
        self.any = True
        self._terms.clear()

    def check(self, order: Message) -> None:
        data = order.data
        if (terms := self._terms.get(key := _TERMS(data))) is None:
            if len(self._terms) >= _REMEMBERED_TERMS:
                self._terms.clear()
            terms = self._terms[key] = self._work_out_terms(order)
        for breach in terms.breaches:
            self._report(order, breach)
        for limit in terms.limits:
            value = Double.number(data[limit.span])
            if (
                value
                and not limit.allows(value / self._scales[0])
                and not limit.allows(value / self._scales[-1])
            ):
                expected = f"{limit.kind} {limit.figure:,.10g}, {limit.about}"
                self._report(order, _Breach(limit.field, expected, limit.predicts))
        if terms.folio_length and len(data[_FOLIO].rstrip(b" \0")) > terms.folio_length:
            expected = f"at most {terms.folio_length} characters in this scheme"
            self._report(order, _Breach("folio_number", expected, 16461))
        if terms.unlisted_frequency:
            order.doubts += (Doubt(_finding(order, terms.unlisted_frequency), frozenset({16528})),)

    @staticmethod
    def _report(order: Message, breach: _Breach) -> None:
        if all(finding.field != breach.field for finding in order.findings):
            order.session.report(_finding(order, breach))

    def _work_out_terms(self, order: Message) -> _Terms:
        key = order.value("symbol"), order.value("series")
        scheme, is_sip = self._schemes.get(key), order.value("sip_flag") == "S"
        breaches = list(self._scheme_breaches(order, scheme)) if scheme else []
        limits = list(_scheme_limits(order, scheme)) if scheme and not is_sip else []
        unlisted = None
        if is_sip and (frequencies := self._sips.get(key)):
            if sip := frequencies.get(order.value("sip_frequency")):
                breaches += _sip_breaches(order, sip)
                limits += _sip_limits(order, sip)
            else:
                on_offer = joined(map(str, frequencies), "or")
                unlisted = _Breach("sip_frequency", f"{on_offer}, as in the SIP master", 16528)
        folio_length = int(scheme.number("folio_length")) if scheme else 0
        return _Terms(
            breaches, unlisted, [limit for limit in limits if limit.figure > 0], max(folio_length, 0)
        )

    def _scheme_breaches(self, order: Message, scheme: _Record) -> Iterator[_Breach]:
        if scheme.value("delete_flag") == "Y":
            yield _Breach("symbol", "a scheme that the master has not deleted", 16012)
        elif self._statuses.get(scheme.value("token"), scheme.value("security_status")) == _SUSPENDED:
            yield _Breach("symbol", "a scheme that is not suspended", 16330)
        elif not scheme.number("spot_eligibility"):
            yield _Breach("symbol", "a scheme that is eligible in the spot market", 16387)
        for name, code in _CODES.items():
            if (listed := str(scheme.value(name)).upper()) and listed != str(order.value(name)).upper():
                yield _Breach(name, f"{quoted(listed.encode())}, as in the scheme master", code)
        settlement = order.value("depository_settlement")
        only = {"N": "NSDL", "C": "CDSL"}.get(str(scheme.value("scheme_depository")))
        mandatory, allowed = (
            scheme.has("scheme_flags", bit) for bit in ("depository_mandatory", "allow_depository")
        )
        if settlement == "N" and mandatory and not allowed:
            yield _Breach("depository_settlement", "Y, as the scheme is held in depositories only", None)
        elif settlement == "Y" and not (mandatory or allowed):
            yield _Breach("depository_settlement", "N, as the scheme is physical only", None)
        elif settlement == "Y" and only and order.value("depository_code") != only:
            yield _Breach("depository_code", f"{only}, the scheme's only depository", None)
        if order.value("sip_flag") == "S" and scheme.value("sip_eligibility") == "N":
            yield _Breach("sip_flag", "N, as the scheme takes no SIPs", 16518)


def _finding(order: Message, breach: _Breach) -> Finding:
    return disagreement(_RULE, order, *breach)


def _limit(
    field: str,
    kind: Literal["at least", "at most", "a multiple of"],
    figure: float,
    predicts: int | None,
    about: str,
) -> _Limit:
    return _Limit(field, _ORDER[field].span, kind, figure, predicts, about)


def _scheme_limits(order: Message, scheme: _Record) -> Iterator[_Limit]:
    way = {"Y": "depository", "N": "physical"}.get(str(order.value("depository_settlement")))
    kind = {1: "fresh", 2: "additional"}.get(int(str(order.value("purchase_type"))))
    side, figure, about = order.value("buy_sell"), scheme.number, "as the scheme master says"
    if way and kind and side == 1:
        yield _limit("amount", "at least", figure(f"min_{way}_{kind}_amount"), 16459, about)
        yield _limit("amount", "at most", figure(f"max_{way}_{kind}_amount"), 16459, about)
        yield _limit(
            "amount", "a multiple of", figure(f"{way}_amount_multiple"), _multiple_code(order), about
        )
    elif way and side == 2:
        yield _limit("quantity", "at most", figure(f"max_{way}_redemption_quantity"), 16462, about)
        if 0 <= (decimals := figure("quantity_decimals")) <= 6:
            yield _limit("quantity", "a multiple of", 10**-decimals, 16462, about)
        if way == "physical":
            yield _limit("amount", "at most", figure("max_physical_redemption_amount"), 16463, about)
        if order.value("bypass_minimum_redemption") != "Y":
            yield _limit("quantity", "at least", figure(f"min_{way}_redemption_quantity"), None, about)
            if way == "physical":
                yield _limit("amount", "at least", figure("min_physical_redemption_amount"), None, about)


def _multiple_code(order: Message) -> int:
    return 16521 if order.value("depository_settlement") == "Y" else 16519


def _sip_breaches(order: Message, sip: _Record) -> Iterator[_Breach]:
    if sip.value("frequency_eligibility") == "N" or sip.value("delete_flag") == "Y":
        yield _Breach("sip_frequency", "one that the SIP master offers", 16528)
        return
    has_months = sip.number("sip_frequency") > 2
    for name, code in (("sip_period", 16526), *([("sip_month", 16527)] * has_months), ("sip_day", 16529)):
        on_offer = str(sip.value(f"{name}s")).split(",")
        if on_offer != [""] and str(order.value(name)) not in on_offer:
            yield _Breach(name, f"{joined(on_offer, 'or')}, as in the SIP master", code)


def _sip_limits(order: Message, sip: _Record) -> Iterator[_Limit]:
    about = "as the SIP master says"
    yield _limit("amount", "at least", sip.number("sip_minimum_amount"), 16530, about)
    yield _limit("amount", "at most", sip.number("sip_maximum_amount"), 16531, about)
    yield _limit("amount", "a multiple of", sip.number("sip_amount_multiple"), _multiple_code(order), about)
    # The most instalments that the period can hold, counting one on the day of registration.
    months = int(str(order.value("sip_period")))
    if months > 0:
        instalments = math.ceil(months * _INSTALMENTS_A_MONTH[int(sip.number("sip_frequency"))]) + 1
        total = sip.number("sip_minimum_total")
        yield _limit(
            "amount",
            "at least",
            total / instalments,
            16532,
            f"to reach the SIP's minimum total of {total:,.10g}",
        )
