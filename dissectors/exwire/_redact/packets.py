"""Put the redacted streams back into the packets that carried them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from exwire._capture.connection import MASK, SYN
from exwire._capture.demux import Demultiplexer
from exwire._capture.flows import endpoints
from exwire._capture.links import LINK_ETHERNET
from exwire._capture.packet import Packet
from exwire._protocols.ibbs import MULTICAST
from exwire._protocols.lines.catalogue import catalogue
from exwire._protocols.lines.columns import CODE
from exwire._redact.stand_ins import FLATTEN
from exwire._redact.streams import Stream
from exwire._synthetic.wire import Datagram, Segment, internet_checksum

_TCP_CHECKSUM, _UDP_CHECKSUM = 16, 6


class PacketRewriter:
    def __init__(
        self,
        streams: Mapping[bytes, Sequence[tuple[int, Stream]]],
        groups: Mapping[bytes, int],
        counts: Counter[str],
    ) -> None:
        """By flow: each connection's first frame and stream, and each multicast's first frame."""
        self._streams = streams
        self._groups = groups
        self._counts = counts
        self._demux = Demultiplexer(self._segment, self._datagram)
        self._packet: Packet = (0, 0, 0, b"", 0)
        self._copy: Packet | None = None

    def rewrite(self, packets: Iterable[Packet]) -> Iterator[Packet]:
        for self._packet in packets:
            self._copy = None
            self._demux.walk(self._packet)
            self._counts["packet kept" if self._copy else "packet left out"] += 1
            if self._copy:
                yield self._copy

    def _segment(
        self, key: bytes, seq: int, ack: int, flags: int, payload: bytes, cut: int, frame: int, time: int
    ) -> None:
        begun = (
            stream for first_frame, stream in reversed(self._streams.get(key, ())) if first_frame <= frame
        )
        if stream := next(begun, None):
            copy = stream.payload((seq + bool(flags & SYN)) & MASK, len(payload))
            self._put(payload, copy, _TCP_CHECKSUM, Segment(time, *endpoints(key), seq, ack, flags, copy))

    def _datagram(self, key: bytes, payload: bytes, cut: int, frame: int, time: int) -> None:
        if self._groups.get(key, frame + 1) <= frame:
            # Demand figures are public. What does not begin as one could be anything.
            known = payload[: CODE.size] in catalogue(MULTICAST).by_code
            kept = len(payload) if known else CODE.size * payload[: CODE.size].isdigit()
            copy = payload[:kept] + payload[kept:].translate(FLATTEN)
            self._counts["undecoded byte"] += len(payload) - kept
            self._put(payload, copy, _UDP_CHECKSUM, Datagram(time, *endpoints(key), copy))

    def _put(self, old: bytes, new: bytes, checksum_at: int, rebuilt: Segment | Datagram) -> None:
        number, time, link_type, data, wire_size = self._packet
        holder, header, start = self._demux.place
        if holder is not data:
            # It came in fragments, and goes out whole.
            frame = rebuilt.frame()
            self._copy = number, time, LINK_ETHERNET, frame, len(frame)
            return
        # What follows the payload is padding, which some drivers fill from old memory.
        copy = bytearray((data[:start] + new).ljust(len(data), b"\0"))
        place = slice(header + checksum_at, header + checksum_at + 2)
        if old != new and (checksum_at == _TCP_CHECKSUM or any(data[place])):
            # Adjusting it keeps a right one right and a wrong one as wrong, and needs no cut bytes.
            checksum = int.from_bytes(data[place]) + internet_checksum(new) - internet_checksum(old)
            copy[place] = (checksum % 0xFFFF or 0xFFFF * (checksum_at == _UDP_CHECKSUM)).to_bytes(2)
        self._copy = number, time, link_type, bytes(copy), wire_size
