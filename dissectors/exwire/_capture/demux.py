"""Walk each packet down to its TCP segment or UDP datagram."""

import struct
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeAlias

from exwire import _limits
from exwire._capture import links
from exwire._capture.fragments import Fragments
from exwire._capture.packet import Packet

#: A flow's key is its source and destination address and then its two ports, as on the wire.
#: Arguments: key, seq, ack, flags, payload, bytes cut off by the capture, frame, time.
OnSegment: TypeAlias = Callable[[bytes, int, int, int, bytes, int, int, int], None]
#: Arguments: key, payload, bytes cut off by the capture, frame, time.
OnDatagram: TypeAlias = Callable[[bytes, bytes, int, int, int], None]

_TCP, _UDP, _GRE, _IPV6_FRAGMENT, _AUTHENTICATION = 6, 17, 47, 44, 51
_IP_IN_IP = {4: links.IPV4, 41: links.IPV6}
_IPV6_OPTIONS = frozenset({0, 43, 60, 135})
_FRAGMENTED = 0x3FFF

_IPV4_TCP = "BxH2xHxB2x12sIIBB"
#: For each link type, one unpack that reads plain IPv4 and TCP, and where the IP header is.
_DIRECT = {
    link_type: (struct.Struct(f"!{before}xH{after}x{_IPV4_TCP}").unpack_from, before + 2 + after)
    for link_type, before, after in ((links.LINK_ETHERNET, 12, 0), (113, 14, 0), (276, 0, 18))
}
_TAGGED = (struct.Struct(f"!16xH{_IPV4_TCP}").unpack_from, 18)
_DOT1Q = 0x8100


class Demultiplexer:
    def __init__(self, on_segment: OnSegment, on_datagram: OnDatagram) -> None:
        self._on_segment = on_segment
        self._on_datagram = on_datagram
        self._fragments = Fragments()
        #: Packets that were neither TCP nor UDP, or were cut off before it.
        self.others = 0
        self.cut_short = 0
        #: During a call from `walk`: the bytes that hold the segment or datagram, and the offsets of
        #: its header and its payload. They are the packet's own unless it came in fragments.
        self.place = b"", 0, 0
        self.unreadable_link_types: Counter[int] = Counter()

    def feed(self, packets: Iterable[Packet]) -> None:
        on_segment = self._on_segment
        current_link, (unpack, ip) = links.LINK_ETHERNET, _DIRECT[links.LINK_ETHERNET]
        for packet in packets:
            frame, time, link_type, data, _ = packet
            if link_type != current_link:
                if link_type not in _DIRECT:
                    self.walk(packet)
                    continue
                current_link, (unpack, ip) = link_type, _DIRECT[link_type]
            if (size := len(data)) >= ip + 40:
                kind, version, length, fragment, protocol, key, seq, ack, words, flags = unpack(data)
                start = ip
                if kind == _DOT1Q and link_type == links.LINK_ETHERNET:
                    tagged, start = _TAGGED
                    kind, version, length, fragment, protocol, key, seq, ack, words, flags = tagged(data)
                end = start + length
                start += 20 + (words >> 4) * 4
                if (
                    kind == 0x0800
                    and version == 0x45
                    and protocol == 6
                    and not fragment & 0x3FFF
                    and words >= 0x50
                    and start <= end <= size
                ):
                    on_segment(key, seq, ack, flags, data[start:end], 0, frame, time)
                    continue
            self.walk(packet)

    def walk(self, packet: Packet) -> None:
        """The general way, for whatever one unpack cannot read."""
        frame, time, link_type, data, wire_size = packet
        if link_type not in links.LINK_TYPES:
            self.unreadable_link_types[link_type] += 1
            return
        self.cut_short += wire_size > len(data)
        try:
            step: links.Step | None = links.LINK_TYPES[link_type](data, 0)
            end = max(wire_size, len(data))
            for _ in range(_limits.ENCAPSULATION_DEPTH):
                if step is None:
                    return
                kind, offset = step
                if kind in links.ETHER_TYPES:
                    step = links.ETHER_TYPES[kind](data, offset)
                    continue
                if kind not in (links.IPV4, links.IPV6):
                    break
                parse = self._ipv4 if kind == links.IPV4 else self._ipv6
                if (carried := parse(data, offset, end, time)) is None:
                    return
                addresses, protocol, data, offset, end = carried
                step = self._transport(addresses, protocol, data, offset, end, frame, time)
        except (IndexError, struct.error):
            pass
        self.others += 1

    def _ipv4(
        self, data: bytes, offset: int, end: int, time: int
    ) -> tuple[bytes, int, bytes, int, int] | None:
        first, length, identifier, fragment, protocol, addresses = struct.unpack_from(
            "!BxH2sHxB2x8s", data, offset
        )
        start = offset + (first & 0xF) * 4
        # Segmentation offload leaves the length 0.
        end = offset + length if length else end
        if first >> 4 != 4 or not offset + 20 <= start <= end:
            raise IndexError(offset)
        if not fragment & _FRAGMENTED:
            return addresses, protocol, data, start, end
        key = addresses + identifier + bytes([protocol])
        place, last = (fragment & 0x1FFF) * 8, not fragment & 0x2000
        whole = self._fragments.add(key, place, data[start:end], last=last and end <= len(data), time=time)
        return None if whole is None else (addresses, protocol, whole, 0, len(whole))

    def _ipv6(
        self, data: bytes, offset: int, end: int, time: int
    ) -> tuple[bytes, int, bytes, int, int] | None:
        length, protocol, addresses = struct.unpack_from("!4xHBx32s", data, offset)
        offset += 40
        end = offset + length if length else end
        for _ in range(_limits.ENCAPSULATION_DEPTH):
            if protocol in _IPV6_OPTIONS:
                protocol, offset = data[offset], offset + (data[offset + 1] + 1) * 8
            elif protocol == _IPV6_FRAGMENT:
                protocol, place, identifier = struct.unpack_from("!BxH4s", data, offset)
                piece, last = data[offset + 8 : end], not place & 1 and end <= len(data)
                whole = self._fragments.add(addresses + identifier, place & ~7, piece, last=last, time=time)
                if whole is None:
                    return None
                data, offset, end = whole, 0, len(whole)
            else:
                break
        return addresses, protocol, data, offset, end

    def _transport(
        self, addresses: bytes, protocol: int, data: bytes, offset: int, end: int, frame: int, time: int
    ) -> links.Step | None:
        """Hand on TCP and UDP, or return the step into a tunnel."""
        if protocol == _AUTHENTICATION:
            protocol, offset = data[offset], offset + (data[offset + 1] + 2) * 4
        if protocol == _TCP:
            ports, seq, ack, words, flags = struct.unpack_from("!4sIIBB", data, offset)
            start = offset + (words >> 4) * 4
            if not offset + 20 <= start <= end:
                raise IndexError(offset)
            payload, self.place = data[start:end], (data, offset, start)
            cut = end - start - len(payload)
            self._on_segment(addresses + ports, seq, ack, flags, payload, cut, frame, time)
            return None
        if protocol == _UDP:
            (ports,) = struct.unpack_from("!4s4x", data, offset)
            if tunnel := links.udp_tunnel(data, offset + 8, int.from_bytes(ports[2:])):
                return tunnel
            payload, self.place = data[offset + 8 : end], (data, offset, offset + 8)
            self._on_datagram(addresses + ports, payload, max(end - len(data), 0), frame, time)
            return None
        if protocol == _GRE:
            return links.gre(data, offset)
        return _IP_IN_IP.get(protocol, 0), offset
