"""A sound session through a bad capture. Whatever is lost, repeated or delayed, nobody is blamed.

An input picks the session, and then each three bytes do one thing to one packet. In half the inputs
the headers are forged too, and then it is enough that nothing breaks.
"""

from collections.abc import Iterator

from exwire._analysis.finding import Finding
from exwire._capture.packet import Packet
from exwire._options import make_options
from exwire._protocols import STREAM_PROTOCOLS
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import Segment, Wire, packets
from fuzz.oracle import examine_packets
from fuzz.script import segments_of
from fuzz.targets import ftp, http

_OPTIONS = make_options()
_ORDERS = {"nnf": (2002, 2073), "iml": (1000, 1001), "ibbs": (6002, 7002)}
_HEADERS = 54
_MOST_CHANGES = 40
_LOSE, _REPEAT, _DELAY, _SPLIT, _CUT, _SEQUENCE, _ACKNOWLEDGEMENT, _FLAGS, _TIME = _CHANGES = range(9)


def _session(name: str) -> list[Segment]:
    # The sequence numbers wrap on the way.
    talk = Talk(STREAM_PROTOCOLS[name], Wire(initial=(2**32 - 500, 2**31 - 500), segment_size=700)).log_on()
    for code in _ORDERS[name] * 2:
        talk.say(code)
    return talk.log_off().wire.segments


_SESSIONS = [
    *map(_session, _ORDERS),
    segments_of(http.sound_session(), http.wrapped),
    *(segments_of(script) for script in ftp.seeds() if b".M01" in script or b"_DUCC_" in script),
]


def seeds() -> Iterator[bytes]:
    for first in range(2 * len(_SESSIONS)):
        yield from (bytes([first, change, 4 + change, 30, _REPEAT, 9, 3]) for change in _CHANGES)


def run(data: bytes) -> None:
    forged, index = divmod(data[0] % (2 * len(_SESSIONS)) if data else 0, len(_SESSIONS))
    segments = list(_SESSIONS[index])
    cuts: dict[Segment, int] = {}
    for change, place, amount in zip(data[1::3][:_MOST_CHANGES], data[2::3], data[3::3], strict=False):
        if segments:
            change %= len(_CHANGES) if forged else _SEQUENCE
            _change(segments, cuts, change, place % len(segments), amount)
    events = examine_packets(_captured(segments, cuts), _OPTIONS)
    blamed = [
        each.text for each in events if isinstance(each, Finding) and each.blame not in (None, "capture")
    ]
    assert forged or not blamed, blamed


def _change(segments: list[Segment], cuts: dict[Segment, int], change: int, place: int, amount: int) -> None:
    segment = segments[place]
    far = (-1) ** amount * (1 << amount // 8) + amount % 8
    if change == _LOSE:
        del segments[place]
    elif change == _REPEAT:
        segments.insert(place + amount % 16, segment)
    elif change == _DELAY:
        segments.insert(place + amount % 16, segments.pop(place))
    elif change == _SPLIT and 0 < amount < len(segment.payload):
        rest = segment._replace(seq=segment.seq + amount, payload=segment.payload[amount:])
        segments[place : place + 1] = segment._replace(payload=segment.payload[:amount]), rest
    elif change == _CUT:
        cuts[segment] = _HEADERS + amount
    elif change == _SEQUENCE:
        segments[place] = segment._replace(seq=segment.seq + far)
    elif change == _ACKNOWLEDGEMENT:
        segments[place] = segment._replace(ack=segment.ack + far)
    elif change == _FLAGS:
        segments[place] = segment._replace(flags=amount)
    elif change == _TIME:
        segments[place] = segment._replace(time=segment.time + far * 1000)


def _captured(segments: list[Segment], cuts: dict[Segment, int]) -> Iterator[Packet]:
    for segment, (number, time, link_type, frame, size) in zip(segments, packets(segments), strict=True):
        yield number, time, link_type, frame[: cuts.get(segment)], size
