"""A scripted client of any of the three protocols, for the demonstration, tests and benchmarks."""

import socket
from collections.abc import Callable
from types import TracebackType
from typing import NamedTuple, Self

from exwire._description.codecs import Value
from exwire._description.layout import EXCHANGE, Layout
from exwire._description.protocol import Protocol
from exwire._live.addresses import Address
from exwire._protocols.lines.columns import CODE, SEPARATOR
from exwire._protocols.nnf.frames import layout_of
from exwire._synthetic.talk import Talk

_LOGONS = {"nnf": (2300, 1600, 7300, 7000), "iml": (1130,), "ibbs": (6000,)}
_LOGOFFS = {"nnf": 2320, "iml": 2130, "ibbs": 6001}
#: The trailer that each header announces.
_TRAILERS = {7307: 7308, 7011: 7031, 1764: 1765}
_INVITATION = 15000
_FROM_LOGON = ("session_token", "dealer_id", "branch_code")
_FROM_CONFIRMATION = ("sip_registration_number", "sip_tranche_number")
_PATIENCE = 60


class Reply(NamedTuple):
    layout: Layout
    data: bytes

    def __call__(self, name: str) -> Value:
        return self.layout[name].read(self.data)


class Member:
    def __init__(self, protocol: Protocol, address: Address) -> None:
        self.protocol = protocol
        self.socket = socket.create_connection(address, _PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._input = self.socket.makefile("rb")
        self._talk = Talk(protocol)
        self._identity: dict[str, Value] = {}
        #: Requests that the exchange has invited and not yet had.
        self.credit = 0
        #: The messages after the first of the last download, or all of its line.
        self.records: list[Reply] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self._input.close()
        self.socket.close()

    def request(self, code: int, **values: Value | bytes) -> bytes:
        """A conforming request but for the values given, as it goes on the wire."""
        identity = {name: value for name, value in self._identity.items() if name in self.protocol[code]}
        return self._talk.message(code, **{**identity, **values}) + (b"" if self.protocol.binary else b"\n")

    def send(self, data: bytes) -> None:
        while self.protocol.binary and self.credit <= 0:
            self._receive_frame()
        self.credit -= 1
        self.socket.sendall(data)

    def ask(self, code: int, **values: Value | bytes) -> Reply:
        self.send(self.request(code, **values))
        reply = self.receive()
        if self.protocol.binary and (trailer := _TRAILERS.get(reply.layout.code or 0)):
            self.records = _until(self.receive, trailer)
        if reply.layout.role == "logon":
            self._identity = {name: reply(name) for name in _FROM_LOGON if name in reply.layout}
        return reply

    def change(self, code: int, confirmation: Reply, **values: Value | bytes) -> Reply:
        """Modify or cancel the order of a confirmation."""
        layout = self.protocol[code]
        names = (layout.order_key, *self.protocol.order_stamp, *_FROM_CONFIRMATION)
        known = {name: confirmation(name) for name in names if name in layout and name in confirmation.layout}
        return self.ask(code, **{**known, **values})

    def log_on(self) -> Self:
        for code in _LOGONS[self.protocol.name]:
            self.ask(code)
        return self

    def log_off(self) -> None:
        self.ask(_LOGOFFS[self.protocol.name])

    def receive(self) -> Reply:
        """The next message but an invitation. `EOFError` says that the exchange has closed."""
        if not self.protocol.binary:
            if not (line := self._input.readline()).endswith(b"\n"):
                raise EOFError
            layout = self.protocol[int(line[: CODE.size])]
            self.records = [Reply(layout, piece) for piece in line[:-1].split(SEPARATOR)]
            return self.records[0]
        while (reply := self._receive_frame()).layout.code == _INVITATION:
            pass
        return reply

    def _receive_frame(self) -> Reply:
        if len(length := self._input.read(2)) < 2:
            raise EOFError
        frame = length + self._input.read(int.from_bytes(length) - 2)
        reply = Reply(layout_of(frame, EXCHANGE).layout, frame)
        if reply.layout.code == _INVITATION:
            self.credit += int(str(reply("invitation_count")))
        return reply


def _until(receive: Callable[[], Reply], trailer: int) -> list[Reply]:
    replies = [receive()]
    while replies[-1].layout.code != trailer:
        replies.append(receive())
    return replies
