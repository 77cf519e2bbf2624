"""What following a conversation needs of each layout, worked out once."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache
from operator import itemgetter

from exwire._description.checker import Checker
from exwire._description.layout import Layout
from exwire._description.protocol import Protocol

_NOTHING = slice(0, 0)


def _getter(layout: Layout, names: Iterable[str]) -> Callable[[bytes], tuple[bytes, ...]]:
    spans = [layout[name].span for name in names if name in layout]
    # Given one item, itemgetter would return no tuple.
    return itemgetter(*spans, *[_NOTHING] * (2 - len(spans)))


class Plan:
    def __init__(self, protocol: Protocol, layout: Layout, settings: Mapping[str, str]) -> None:
        self.layout = layout
        self.checker = Checker(layout, protocol.checks_for(layout), settings)
        #: The request that this layout is or answers.
        self.request = layout if layout.replies else request_answered_by(protocol, layout.code)
        self.request_code = self.request.code if self.request else None
        self.echo: Callable[[bytes], Hashable] = _getter(layout, self.request.echoes if self.request else ())
        self.identity = _getter(layout, protocol.identity)
        status = layout.by_name.get(protocol.status_field) if layout.role != "notice" else None
        self.status = status.span if status else _NOTHING
        #: What a reply usually holds there on success. A refusal's code has no such value.
        self.success = None if layout.refusal else status.codec.encode(0, status.size) if status else b""
        self.order_key = layout[layout.order_key].span if layout.order_key else None
        self.order_fields = [
            layout[name] for name in (*protocol.order_constants, *protocol.order_stamp) if name in layout
        ]
        self.order_facts = _getter(layout, (field.name for field in self.order_fields))


class Plans(dict[Layout, Plan]):
    def __init__(self, protocol: Protocol, settings: Mapping[str, str]) -> None:
        super().__init__()
        self._protocol = protocol
        self._settings = settings

    def __missing__(self, layout: Layout) -> Plan:
        plan = self[layout] = Plan(self._protocol, layout, self._settings)
        return plan


def plans_for(protocol: Protocol, settings: Mapping[str, str]) -> Plans:
    return _shared_plans(protocol, frozenset(settings.items()))


@cache
def _shared_plans(protocol: Protocol, settings: frozenset[tuple[str, str]]) -> Plans:
    return Plans(protocol, dict(settings))


def request_answered_by(protocol: Protocol, code: int | None) -> Layout | None:
    return next((layout for layout in protocol.layouts if code in layout.replies), None)
