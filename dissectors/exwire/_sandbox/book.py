"""The orders that the sandbox has confirmed, over all connections."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from exwire._analysis.message import Message
from exwire._analysis.orders import OrderBook, order_id
from exwire._analysis.plan import plans_for
from exwire._description.codecs import INDIA, Value
from exwire._description.layout import Layout, Role
from exwire._description.protocol import Protocol
from exwire._options import Options
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.conversation import NnfConversation

#: Past this many, the oldest order is forgotten.
ORDERS = 50_000
_STALE = "session.stale-order"


def now() -> dt.datetime:
    return dt.datetime.now(INDIA).replace(microsecond=0)


@dataclass(slots=True)
class Order:
    member: str
    #: Its last confirmation that held all its terms, and the session that this went to.
    layout: Layout
    data: bytes
    session: int
    entered: dt.datetime
    changed: dt.datetime
    last_action: Role = "entry"

    @property
    def cancelled(self) -> bool:
        return self.last_action == "cancel"

    def value(self, name: str) -> Value:
        return self.layout[name].read(self.data) if name in self.layout else None


class Book:
    def __init__(self, protocol: Protocol, options: Options) -> None:
        self._orders: dict[tuple[str, str | None], Order] = {}
        self._plans = plans_for(protocol, options.settings)
        #: The engine follows orders within one connection. This applies its rule across them all.
        self._judge = OrderBook(protocol, NnfConversation.stale_codes if protocol is NNF else {})
        self._count = 0

    def next_number(self) -> int:
        self._count += 1
        return self._count

    def find(self, message: Message, member: str) -> Order | None:
        order = self._orders.get((message.layout.order_series, order_id(message)))
        return order if order and order.member == member else None

    def of(self, member: str, series: str) -> Iterator[Order]:
        return (o for (kind, _), o in self._orders.items() if kind == series and o.member == member)

    def check(self, request: Message, order: Order) -> None:
        """Report a change that disagrees with the order's last confirmation."""
        if any(finding.rule.name == _STALE for finding in request.findings):
            return
        request.doubts = tuple(doubt for doubt in request.doubts if doubt.finding.rule.name != _STALE)
        self._judge.check(request, request.layout[request.layout.order_key].span)
        if order.session != request.session.id:
            for finding in (*request.findings, *(doubt.finding for doubt in request.doubts)):
                if finding.rule.name == _STALE and finding.expected:
                    elsewhere = f"{finding.expected} in session {order.session}"
                    finding.text, finding.expected = (
                        finding.text.replace(finding.expected, elsewhere),
                        elsewhere,
                    )

    def record(self, reply: Message, member: str, moment: dt.datetime) -> None:
        """Take in a confirmation that has been sent."""
        layout, earlier = reply.layout, self.find(reply, member)
        key = layout[layout.order_key].span
        if earlier and layout.role == "cancel":
            earlier.last_action, earlier.changed = "cancel", moment
            self._judge.remove(reply, key)
            return
        entered = earlier.entered if earlier else moment
        order = Order(member, layout, reply.data, reply.session.id, entered, moment, layout.role)
        self._orders[layout.order_series, order_id(reply)] = order
        self._judge.confirm(reply, self._plans[layout], key)
        if len(self._orders) > ORDERS:
            del self._orders[next(iter(self._orders))]
