"""Follow each order from its confirmation to its cancellation."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import islice

from exwire import _limits
from exwire._analysis.finding import Doubt, Finding, disagreement
from exwire._analysis.message import Message
from exwire._analysis.pairing import comparable, unpadded
from exwire._analysis.plan import Plan
from exwire._description.codecs import Value, plain
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES
from exwire._printable import quoted

_STALE = RULES["session.stale-order"]


def order_id(message: Message) -> str | None:
    """The exchange's number for the order that a message concerns, if it has one yet."""
    return comparable(message, message.layout.order_key) or None


def concerns_order(message: Message, number: str) -> bool:
    """An NNF SIP is known by its registration number as well as by its orders'."""
    wanted = number.strip().upper().lstrip("0")
    return bool(wanted) and wanted in (order_id(message), comparable(message, "sip_registration_number"))


class OrderBook:
    def __init__(self, protocol: Protocol, predictions: Mapping[tuple[str, str], int]) -> None:
        """`predictions` gives the error code for a role and a field, or for a role and ``""``."""
        self._protocol = protocol
        self._predictions = predictions
        #: By series and number: the confirming message's plan and number, and its facts, joined.
        self._orders: defaultdict[str, dict[bytes, tuple[Plan, int, bytes]]] = defaultdict(dict)

    def confirm(self, message: Message, plan: Plan, key: slice) -> None:
        orders = self._orders[plan.layout.order_series]
        data = message.data
        orders[data[key].strip(b" ").lstrip(b"0")] = plan, message.number, b"".join(plan.order_facts(data))
        if len(orders) > _limits.OPEN_ORDERS:
            for oldest in list(islice(orders, _limits.OPEN_ORDERS // 10 + 1)):
                del orders[oldest]

    def remove(self, message: Message, key: slice) -> None:
        self._orders[message.layout.order_series].pop(message.data[key].strip(b" ").lstrip(b"0"), None)

    def recall(self, message: Message, plan: Plan, key: slice) -> None:
        """Take in a downloaded state, unless a later one is known."""
        known, stamp = self._known(message, key), self._protocol.order_stamp
        if not known or not _earlier([message.value(n) for n in stamp], [known[1].get(n) for n in stamp]):
            self.confirm(message, plan, key)

    def forget(self) -> None:
        self._orders.clear()

    def check(self, request: Message, key: slice) -> None:
        """Hold a modification or cancellation against the order's last confirmation."""
        if order_id(request) is None or not (known := self._known(request, key)):
            return
        number, facts = known
        for name in self._protocol.order_constants:
            if name in facts and _differs(request, name, facts[name]):
                request.session.report(self._stale(request, name, facts[name], number))
                return
        if request.layout.order_series not in self._protocol.stamped_series:
            return
        stamp = [name for name in self._protocol.order_stamp if name in facts and name in request.layout]
        sent, confirmed = [request.value(n) for n in stamp], [facts[n] for n in stamp]
        changed = next((name for name in stamp if request.value(name) != facts[name]), None)
        if changed is None or not all(confirmed) or any(isinstance(v, str) for v in sent + confirmed):
            return
        finding = self._stale(request, changed, facts[changed], number)
        if _earlier(sent, confirmed) or (not all(sent) and changed in self._protocol.order_repeats):
            request.session.report(finding)
        elif all(sent):
            # A later time is right if the order was changed over another connection.
            request.doubts += (Doubt(finding, frozenset(self._predictions.values())),)

    def _known(self, message: Message, key: slice) -> tuple[int, dict[str, Value]] | None:
        orders = self._orders[message.layout.order_series]
        if (order := orders.get(message.data[key].strip(b" ").lstrip(b"0"))) is None:
            return None
        plan, number, joined = order
        facts = {}
        for field in plan.order_fields:
            facts[field.name], joined = field.codec.decode(joined[: field.size]), joined[field.size :]
        return number, facts

    def _stale(self, request: Message, name: str, confirmed: Value, number: int) -> Finding:
        shown = quoted(confirmed.encode()) if isinstance(confirmed, str) else plain(confirmed)
        role = request.layout.role
        predicts = self._predictions.get((role, name), self._predictions.get((role, "")))
        return disagreement(_STALE, request, name, f"{shown}, as message {number} confirmed", predicts)


def _differs(request: Message, name: str, confirmed: Value) -> bool:
    if name not in request.layout or confirmed in (None, "", 0):
        return False
    sent = comparable(request, name)
    if not sent and name not in request.session.protocol.order_repeats:
        return False
    return sent != unpadded(confirmed)


def _earlier(first: list[Value], second: list[Value]) -> bool:
    """Compare two stamps of dates and times, which sort as their ISO spellings do."""
    return all(first + second) and [str(plain(v)) for v in first] < [str(plain(v)) for v in second]
