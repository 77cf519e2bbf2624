"""What following a conversation needs of each layout, worked out once."""

from collections.abc import Iterable, Mapping
from functools import cache

from exwire._description.checker import Checker
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._description.protocol import Protocol
from exwire._description.spans import cutter

_NOTHING = slice(0, 0)


def _fields(layout: Layout, names: Iterable[str]) -> list[Field]:
    return sorted((layout[name] for name in names if name in layout), key=lambda field: field.offset)


class Plan:
    def __init__(self, protocol: Protocol, layout: Layout, settings: Mapping[str, str]) -> None:
        self.layout = layout
        self.checker = Checker(layout, protocol.checks_for(layout), settings)
        self.proves = self.checker.proves
        #: The request that this layout is or answers.
        self.request = layout if layout.replies else request_answered_by(protocol, layout.code)
        self.request_code = self.request.code if self.request else None
        self.echo = cutter(_fields(layout, self.request.echoes if self.request else ()), merge=False)
        self.identity = cutter(_fields(layout, protocol.identity))
        status = layout.by_name.get(protocol.status_field) if layout.role != "notice" else None
        self.status = status.span if status else _NOTHING
        #: What a reply usually holds there on success. A refusal's code has no such value.
        self.success = None if layout.refusal else status.codec.encode(0, status.size) if status else b""
        self.order_key = layout[layout.order_key].span if layout.order_key else None
        self.order_fields = _fields(layout, (*protocol.order_constants, *protocol.order_stamp))
        self.order_facts = cutter(self.order_fields)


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
