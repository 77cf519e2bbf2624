"""Script a session. Each message conforms unless the script says otherwise."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

from exwire._description.codecs import Value
from exwire._description.layout import CLIENT, EXCHANGE, Layout, Side
from exwire._description.protocol import Protocol
from exwire._protocols.nnf.frames import WRAPPERS, wrapped
from exwire._synthetic.examples import encode, example
from exwire._synthetic.wire import Wire

_OPENINGS = {
    "nnf": (15000, 2300, 2301, 1600, 1601, 7300, 7307, 7308, 7000, 7011, 7031),
    "iml": (1130, 1131),
    "ibbs": (6000, 7000),
}
_LOGOFFS = {"nnf": (2320, 2321), "iml": (2130, 2131), "ibbs": (6001, 7001)}
_CATEGORY_MASTER = 7309


class Talk:
    def __init__(self, protocol: Protocol, wire: Wire | None = None) -> None:
        self.protocol = protocol
        self.wire = wire or Wire()
        self._sequence: dict[Side, int] = {CLIENT: 0, EXCHANGE: 0}

    def message(self, kind: int | Layout, /, **values: Value | bytes | Sequence[Value]) -> bytes:
        """The bytes, without a newline. An NNF frame takes its sender's next number."""
        layout = self._layout(kind)
        if self.protocol.binary and layout.sender:
            number = values.setdefault("sequence", self._sequence[layout.sender] + 1)
            self._sequence[layout.sender] = number if isinstance(number, int) else 0
        return encode(self.protocol, layout, {**example(self.protocol, layout), **values})

    def say(self, kind: int | Layout, /, **values: Value | bytes | Sequence[Value]) -> Self:
        """Send a message from the side that its code belongs to."""
        ending = b"" if self.protocol.binary else b"\n"
        return self.send(self._layout(kind).sender or CLIENT, self.message(kind, **values) + ending)

    def send(self, side: Side, data: bytes) -> Self:
        self.wire.send(side, data)
        return self

    def log_on(self) -> Self:
        """All that comes before the first order."""
        for code in _OPENINGS[self.protocol.name]:
            self.say(code)
        return self

    def log_off(self) -> Self:
        for code in _LOGOFFS[self.protocol.name]:
            self.say(code)
        return self.close()

    def wait(self, seconds: float) -> Self:
        self.wire.wait(seconds)
        return self

    def close(self, side: Side = CLIENT) -> Self:
        self.wire.close(side)
        return self

    def reset(self, side: Side = EXCHANGE) -> Self:
        self.wire.reset(side)
        return self

    def _layout(self, kind: int | Layout) -> Layout:
        layout = self.protocol[kind] if isinstance(kind, int) else kind
        return wrapped(layout, self.protocol[_CATEGORY_MASTER]) if layout in WRAPPERS else layout
