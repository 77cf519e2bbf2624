"""Traffic as a script, in which a mutation changes what is said and leaves TCP sound.

A step is a mark, a byte that says what to do, one that says who does it, and the bytes to send.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from exwire._capture.connection import ACK, SYN
from exwire._capture.demux import Demultiplexer
from exwire._capture.flows import endpoints
from exwire._capture.packet import Packet
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._synthetic.wire import GATEWAY, MEMBER, Segment, Wire, packets

_MARK = b"\xfe\xfd\xfc"
#: A step is sent as it is, after repair, in small pieces, or unseen; or it is silence or an end.
_RAW, REPAIRED, _SPLIT, _LOST, _WAIT, _CLOSE, _RESET, _LATE = _ACTIONS = range(8)
_CONNECTIONS = 8
_PIECE, _MOST_PIECES = 7, 200
#: The port of the exchange's end of the second connection, and so on.
FIRST_PORT = GATEWAY.port


def step(connection: int, data: bytes, *, from_client: bool, action: int = _RAW) -> bytes:
    return _MARK + bytes([action, 2 * connection + from_client]) + data


def said(capture: Sequence[Packet]) -> Iterator[tuple[int, bool, bytes]]:
    """Each turn in a capture without loss: its connection, whether it is the client's, and its bytes."""
    numbers: dict[frozenset[object], int] = {}
    openers: set[bytes] = set()
    turns: list[tuple[tuple[int, bool], bytes]] = []

    def note(key: bytes, seq: int, ack: int, flags: int, payload: bytes, *_: int) -> None:
        number = numbers.setdefault(frozenset(endpoints(key)), len(numbers))
        if flags & (SYN | ACK) == SYN:
            openers.add(key)
        if payload:
            turns.append(((number, key in openers), payload))

    Demultiplexer(note, lambda *_: None).feed(capture)
    for (number, from_client), pieces in groupby(turns, key=lambda turn: turn[0]):
        yield number, from_client, b"".join(payload for _, payload in pieces)


def script_of(capture: Sequence[Packet], action: int = _RAW) -> bytes:
    return b"".join(step(n, data, from_client=side, action=action) for n, side, data in said(capture))


def played(script: bytes, repair: Callable[[bytes], bytes] = bytes) -> Iterator[Packet]:
    return packets(segments_of(script, repair))


def segments_of(script: bytes, repair: Callable[[bytes], bytes] = bytes) -> list[Segment]:
    """`repair` mends the lengths and digests that would keep a mutation from being looked at."""
    wires: dict[int, Wire] = {}
    sent: list[Segment] = []
    for each in script.split(_MARK):
        if len(each) < 2:
            continue
        action, number, data = each[0] % len(_ACTIONS), each[1] // 2 % _CONNECTIONS, each[2:]
        side: Side = CLIENT if each[1] % 2 else EXCHANGE
        if number not in wires:
            ends = MEMBER._replace(port=MEMBER.port + number), GATEWAY._replace(port=FIRST_PORT + number)
            wires[number] = Wire(*ends)
        wire = wires[number]
        wire.time = max(wire.time for wire in wires.values())
        if action == _LATE:
            wire.segments.clear()
        kept = len(wire.segments)
        size = max(_PIECE, len(data) // _MOST_PIECES)
        pieces = [data[n : n + size] for n in range(0, len(data), size)] if action == _SPLIT else [data]
        for piece in pieces:
            wire.send(side, repair(piece) if action == REPAIRED else piece)
        if action == _LOST:
            del wire.segments[kept:]
        elif action == _WAIT:
            wire.wait(11)
        elif action == _CLOSE:
            wire.close(side)
        elif action == _RESET:
            wire.reset(side)
        sent += wire.segments
        wire.segments.clear()
    return sent


def closing(connection: int, *, from_client: bool) -> bytes:
    return step(connection, b"", from_client=from_client, action=_CLOSE)
