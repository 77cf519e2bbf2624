"""IML and iBBS: a line, or a record of a download's line, and what ends it."""

from __future__ import annotations

import re
from typing import Any, ClassVar, Self

from scapy.fields import StrField

from exwire._description.layout import Layout
from exwire._description.protocol import Protocol
from exwire._protocols import ibbs, iml
from exwire._protocols.lines.catalogue import Catalogue, catalogue
from exwire._protocols.lines.columns import SEPARATOR, without_code
from exwire.scapy._envelope import State, _Envelope
from exwire.scapy._message import _MessageLayer, layers_for
from exwire.scapy._showing import with_layers_below
from exwire.scapy._unread import Unread

_ENDING = re.compile(b"(?:%s)?\r?\n|%s" % (re.escape(SEPARATOR), re.escape(SEPARATOR)))
_LAST_ENDING = re.compile(b"(?:%s)\\Z" % _ENDING.pattern)
#: The key under which a stream remembers the last record that had another after it.
_RECORD = "exwire.record"


def _messages(*protocols: Protocol) -> dict[Layout, type[_MessageLayer]]:
    messages: dict[Layout, type[_MessageLayer]] = {}
    for protocol in protocols:
        layouts = list(protocol.all_layouts())
        layouts += [without_code(layout) for layout in layouts if _may_follow(protocol, layout)]
        messages |= {layer.layout: layer for layer in layers_for(_MessageLayer, protocol, layouts)}
    return messages


def _may_follow(protocol: Protocol, layout: Layout) -> bool:
    return layout.role == "record" or protocol is ibbs.MULTICAST


class _Line(_Envelope):
    catalogues: ClassVar[tuple[Catalogue, ...]]
    fields_desc = [StrField("ending", b"\n")]  # noqa: RUF012

    @classmethod
    def measure(cls, data: bytes, state: State, *, final: bool) -> int | None:
        ending = _ENDING.search(data)
        if ending and ending[0] == SEPARATOR:
            # Within a message's width, a separator is only somebody's text.
            line = data.partition(b"\n")[0]
            sizes = [layout.size for layout in cls._candidates(data, state) if layout.size <= len(line)]
            ending = next(filter(None, (_ENDING.match(data, size) for size in sizes)), ending)
        if final:
            return ending.end() if ending else len(data)
        # A newline may still follow a separator.
        undecided = ending and ending[0] == SEPARATOR and data[ending.end() :] in (b"", b"\r")
        return ending.end() if ending and not undecided else None

    @classmethod
    def read(cls, data: bytes, state: State) -> Self:
        ending = _LAST_ENDING.search(data)
        piece = data[: ending.start()] if ending else data
        line = cls(ending=data[len(piece) :])
        layout = next((each for each in cls._candidates(piece, state) if each.size == len(piece)), None)
        if piece:
            line.add_payload(cls.messages[layout](piece) if layout else Unread(piece))
        return line

    def remember(self, state: State) -> None:
        if self.ending == SEPARATOR and isinstance(self.payload, _MessageLayer):
            state[_RECORD] = self.payload

    @classmethod
    def _candidates(cls, data: bytes, state: State) -> list[Layout]:
        layouts = [layout for each in cls.catalogues for layout in each.candidates(data)]
        if record := state.get(_RECORD):
            layouts += catalogue(record.protocol).candidates(b"", record.layout)
        return [layout for layout in layouts if layout in cls.messages]

    def wrap(self, message: bytes) -> bytes:
        return message + self.self_build()

    def mysummary(self) -> Any:
        return with_layers_below(self, type(self).__name__)


class IML(_Line):
    """A line of BSE StAR MF's IML, or one record of a download. `ending` is what follows it."""

    name = "IML"
    protocol = iml.IML
    catalogues = (catalogue(iml.IML),)
    messages: ClassVar = _messages(iml.IML)


class IBBS(_Line):
    """A line of BSE's iBBS, over TCP or multicast, or one record of a download. `ending` follows it."""

    name = "IBBS"
    protocol = ibbs.IBBS
    catalogues = (catalogue(ibbs.IBBS), catalogue(ibbs.MULTICAST))
    messages: ClassVar = _messages(ibbs.IBBS, ibbs.MULTICAST)
