"""What framing is in every protocol: cutting a stream, joining messages, and pairing them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any, ClassVar, Self

from scapy.config import conf
from scapy.fields import RawVal
from scapy.packet import Packet, Padding

from exwire._analysis.message import Message
from exwire._analysis.pairing import PendingRequests
from exwire._analysis.plan import request_answered_by
from exwire._description.layout import EXCHANGE, Layout
from exwire._description.protocol import Protocol
from exwire.scapy._fields import _Layer
from exwire.scapy._message import _MessageLayer, lone_message
from exwire.scapy._unread import Unread

#: scapy recurses through a packet's layers, so one packet cannot have thousands.
MESSAGES_A_PACKET = 100
State = dict[str, Any]


class _More(Unread):
    name = "More messages, which split() reads"


class _Envelope(_Layer):
    """The framing of one message. The next message of a segment is stacked on top of it."""

    protocol: ClassVar[Protocol]
    messages: ClassVar[Mapping[Layout, type[_MessageLayer]]]

    @classmethod
    def measure(cls, data: bytes, state: State, *, final: bool) -> int | None:
        """The size of the message that starts the data, or None if more bytes could tell."""
        raise NotImplementedError

    @classmethod
    def read(cls, data: bytes, state: State) -> Self:
        """Dissect the bytes of one message, whatever they are."""
        raise NotImplementedError

    def wrap(self, message: bytes) -> bytes:
        raise NotImplementedError

    def remember(self, state: State) -> None:
        """Note what the next message needs in order to be read."""

    @classmethod
    def tcp_reassemble(cls, data: bytes, metadata: State, session: State) -> Packet | None:
        messages = cls._cut(data, session, final=bool(metadata.get("tcp_end")))
        # A socket wants one message. TCPSession, which names the segment, wants all: it would ask
        # for the others itself, but then loses its place in the stream if a part of one is left.
        taken = list(islice(messages, None if "original" in metadata else 1))
        if not taken:
            return None
        rest = data[sum(len(each.original) for each in taken) :]
        _stack(taken)
        if rest:
            taken[0].add_payload(conf.padding_layer(rest))
        return taken[0]

    def dissect(self, s: bytes) -> None:
        first, *others = self._cut(s, {}, final=True)
        self.fields, self.explicit = first.fields, 1
        if first.payload:
            self.add_payload(first.payload)
        _stack([self, *others])

    def split(self) -> list[Self]:
        """A packet of its own for this message, and for each that follows it in the segment."""
        pieces = self._unstacked()
        if isinstance(more := pieces[-1].lastlayer(), _More):
            state: State = {}
            pieces[-2].remember(state)
            pieces[-1:] = self._cut(bytes(more), state, final=True)
        return pieces

    def do_build(self) -> bytes:
        settled = self if self.explicit else next(iter(self))
        return b"".join(piece.wrap(piece.payload.do_build()) for piece in settled._unstacked())

    @classmethod
    def bare(cls, content: Packet) -> Self:
        """With no framing bytes of its own."""
        envelope = cls()
        envelope.fields = {field.name: RawVal(b"") for field in cls.fields_desc}
        envelope.add_payload(content)
        return envelope

    @classmethod
    def _cut(cls, data: bytes, state: State, *, final: bool) -> Iterator[Self]:
        while data and (size := cls.measure(data, state, final=final)):
            envelope = cls.read(data[:size], state)
            envelope.original, envelope.explicit, data = data[:size], 1, data[size:]
            envelope.remember(state)
            yield envelope

    def _unstacked(self) -> list[Self]:
        pieces = [self.copy()]
        for layer in list(pieces[0].payload.iterpayloads()):
            if isinstance(layer, type(self) | Padding) and layer.underlayer is not None:
                layer.underlayer.remove_payload()
                if isinstance(layer, type(self)):
                    pieces.append(layer)
        return pieces

    def hashret(self) -> bytes:
        """The request's code, which is all that every reply has in common with its request."""
        code = _code_of(self._as_message())
        request = request_answered_by(self.protocol, code)
        return str(request.code if request else code).encode()

    def answers(self, other: Packet) -> int:
        if not isinstance(other, type(self)) or self.hashret() != other.hashret():
            return False
        request, reply = other._as_message(), self._as_message()
        if self._is_from_exchange(request) or not self._is_from_exchange(reply):
            return False
        pending = PendingRequests()
        pending.add(request.code, request)
        return pending.take_closest(reply, None, exact=False) is not None

    def _is_from_exchange(self, message: Message) -> bool:
        layout = self.protocol.by_code.get(message.code) if message.layout.sender is None else message.layout
        return layout is not None and layout.sender == EXCHANGE

    def _as_message(self) -> Message:
        if isinstance(self.payload, _MessageLayer):
            return self.payload.as_message()
        unknown = self.protocol.unknown
        return lone_message(self.protocol, unknown, bytes(self._unstacked()[0]).ljust(unknown.size, b"\0"))


def _code_of(message: Message) -> int | None:
    """As sent, which may be forged."""
    code = message.value("code")
    return code if isinstance(code, int) else message.layout.code


def _stack(messages: Sequence[_Envelope]) -> None:
    stacked, surplus = list(messages[:MESSAGES_A_PACKET]), messages[MESSAGES_A_PACKET:]
    if surplus:
        stacked.append(messages[0].bare(_More(b"".join(each.original for each in surplus))))
    # From the top down, so that no call has to climb the whole stack.
    for upper, lower in pairwise(reversed(stacked)):
        lower.add_payload(upper)
