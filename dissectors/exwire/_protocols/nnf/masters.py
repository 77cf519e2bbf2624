"""Hold orders against the scheme and SIP masters."""

from __future__ import annotations

import math
import struct
from collections.abc import Hashable, Iterable
from typing import NamedTuple, TypeAlias

from exwire import _limits
from exwire._analysis.finding import Doubt, disagreement
from exwire._analysis.message import Message
from exwire._description.codecs import Value
from exwire._description.layout import Layout
from exwire._description.rules import RULES
from exwire._description.spans import cutter
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.scheme_terms import (
    INSTALMENTS_A_MONTH,
    KIND_OF_ORDER,
    Breach,
    Limit,
    Record,
    Terms,
    terms_for,
)

_RULE = RULES["session.master"]
_ORDER, _SCHEME, _SIP = NNF[2002], NNF[7305], NNF[7209]
_STATUS_CHANGES = (NNF[7320], NNF[7210])
#: The least and the most that one rupee, or one unit, may be as sent.
_SCALES = {"rupees": (1, 1), "paise": (100, 100), "either": (1, 100)}
_KIND = cutter(_ORDER[name] for name in KIND_OF_ORDER)
_FOLIO = _ORDER["folio_number"].span
_FIGURES = ("amount", "quantity")
_READ_FIGURES = struct.Struct(f">{_ORDER['amount'].offset}xdd").unpack_from
assert _ORDER["amount"].end == _ORDER["quantity"].offset
_REMEMBERED_KINDS = 4096
#: Amounts are doubles, so an exact limit or multiple is off by a rounding error.
_ROUNDING = 1e-9


class MasterTables:
    def __init__(self, frames: Iterable[tuple[Layout, bytes]] = ()) -> None:
        self.schemes: dict[tuple[Value, Value], Record] = {}
        self.sips: dict[tuple[Value, Value], dict[Value, Record]] = {}
        #: What a kind of order must meet, by the masters' content: a member's sessions download the same.
        self.demands: dict[Hashable, _Demands] = {}
        for layout, data in frames:
            self.add(Record(layout, data))

    def add(self, record: Record) -> None:
        kind = record.layout.inner or record.layout
        if kind not in (_SCHEME, _SIP):
            return
        key, table = (record["symbol"], record["series"]), self.schemes if kind is _SCHEME else self.sips
        if key not in table and len(table) >= _limits.MASTER_RECORDS:
            return
        if kind is _SCHEME:
            self.schemes[key] = record
        elif record["sip_frequency"] in INSTALMENTS_A_MONTH:
            self.sips.setdefault(key, {})[record["sip_frequency"]] = record


class _Bound(NamedTuple):
    """A limit on the number as it is sent, as lenient as the unit's readings allow."""

    #: Into `_FIGURES`.
    place: int
    low: float
    high: float
    step: float
    limit: Limit


_Demands: TypeAlias = tuple[Terms, list[_Bound]]


def _bound(limit: Limit, least: int, most: int) -> _Bound:
    return _Bound(
        _FIGURES.index(limit.field),
        limit.figure * least - _ROUNDING if limit.kind == "at least" else -math.inf,
        limit.figure * most + _ROUNDING if limit.kind == "at most" else math.inf,
        limit.figure * least if limit.kind == "a multiple of" else 0,
        limit,
    )


class Masters:
    def __init__(self, amount_unit: str, given: MasterTables) -> None:
        """`given` is the user's word. It holds until the session downloads something newer."""
        self._scales = _SCALES[amount_unit]
        self._given = given
        self.forget()

    def forget(self) -> None:
        self.any = bool(self._given.schemes or self._given.sips)
        self._downloaded = MasterTables()
        #: By token, where a status change came after the scheme's master.
        self._statuses: dict[Value, Value] = {}
        self._kinds: dict[Hashable, _Demands] = {}

    def learn(self, message: Message) -> None:
        kind = message.layout.inner or message.layout
        if kind in _STATUS_CHANGES:
            cells = [cell.value for cell in message.cells() if cell.name in ("token", "security_status")]
            self._statuses.update(zip(cells[::2], cells[1::2], strict=True))
        elif kind in (_SCHEME, _SIP):
            self._downloaded.add(record := Record(message.layout, message.data))
            if kind is _SCHEME:
                self._statuses.pop(record["token"], None)
            self.any = True
        else:
            return
        self._kinds.clear()

    def check(self, order: Message) -> None:
        data = order.data
        terms, bounds = self._kinds.get(key := _KIND(data)) or self._work_out(key, order)
        breaches, unlisted_frequency, _, folio_length = terms
        for breach in breaches:
            _report(order, breach)
        figures = _READ_FIGURES(data)
        for place, low, high, step, limit in bounds:
            value = figures[place]
            if value and (value < low or value > high or (step and value % step and _is_off(value, step))):
                _report(order, limit.breach)
        if folio_length and len(data[_FOLIO].rstrip(b" \0")) > folio_length:
            _report(order, Breach("folio_number", f"at most {folio_length} characters in this scheme", 16461))
        if unlisted_frequency:
            order.doubts += (Doubt(disagreement(_RULE, order, *unlisted_frequency), frozenset({16528})),)

    def _work_out(self, kind: Hashable, message: Message) -> _Demands:
        order = Record(message.layout, message.data)
        key = order["symbol"], order["series"]
        scheme = self._downloaded.schemes.get(key, self._given.schemes.get(key))
        status = None if scheme is None else self._statuses.get(scheme["token"], scheme["security_status"])
        sips = self._given.sips.get(key, {}) | self._downloaded.sips.get(key, {})
        shared = self._given.demands
        grounds = kind, status, *(record.body for record in (scheme, *sips.values()) if record is not None)
        for table in (shared, self._kinds):
            if len(table) >= _REMEMBERED_KINDS:
                table.clear()
        if grounds not in shared:
            terms = terms_for(order, scheme, status, sips)
            shared[grounds] = terms, [_bound(limit, *self._scales) for limit in terms.limits]
        demands = self._kinds[kind] = shared[grounds]
        return demands


def _is_off(value: float, step: float) -> bool:
    return math.isfinite(value) and abs(math.remainder(value, step)) > _ROUNDING * step + 1e-14 * abs(value)


def _report(order: Message, breach: Breach) -> None:
    if all(finding.field != breach.field for finding in order.findings):
        order.session.report(disagreement(_RULE, order, *breach))
