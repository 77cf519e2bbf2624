"""Put bytes on an imaginary wire: TCP segments and UDP datagrams in Ethernet frames."""

import struct
from collections.abc import Iterable, Iterator
from ipaddress import ip_address
from typing import NamedTuple

from exwire._capture.connection import ACK, FIN, MASK, PSH, RST, SYN
from exwire._capture.flows import Endpoint
from exwire._capture.links import IPV4, IPV6, LINK_ETHERNET
from exwire._capture.packet import Packet
from exwire._description.layout import CLIENT, EXCHANGE, Side

#: 10:00 on 12 March 2021 in India.
MORNING = 1_615_523_400 * 10**9
_TCP, _UDP = 6, 17
_ETHERNET_ADDRESSES = bytes.fromhex("020000000002 020000000001")


def endpoint(address: str, port: int) -> Endpoint:
    return Endpoint(ip_address(address).packed, port)


MEMBER, GATEWAY = endpoint("192.0.2.10", 40001), endpoint("198.51.100.20", 9601)


def internet_checksum(data: bytes) -> int:
    # A ones' complement sum of 16-bit words is the whole number modulo 65535.
    return -int.from_bytes(data + b"\0" * (len(data) % 2)) % 0xFFFF


def _ethernet_frame(
    source: Endpoint, destination: Endpoint, protocol: int, body: bytes, checksum_at: int
) -> bytes:
    addresses = source.address + destination.address
    checksum = internet_checksum(addresses + struct.pack("!HH", protocol, len(body)) + body)
    body = (
        body[:checksum_at] + (checksum or 0xFFFF * (protocol == _UDP)).to_bytes(2) + body[checksum_at + 2 :]
    )
    if len(source.address) == 16:
        header = struct.pack("!HIHBB", IPV6, 6 << 28, len(body), protocol, 64) + addresses
        return _ETHERNET_ADDRESSES + header + body
    start = struct.pack("!BxH2xHBB", 0x45, 20 + len(body), 0x4000, 64, protocol)
    header = start + internet_checksum(start + addresses).to_bytes(2) + addresses
    return _ETHERNET_ADDRESSES + IPV4.to_bytes(2) + header + body


class Segment(NamedTuple):
    time: int
    source: Endpoint
    destination: Endpoint
    seq: int
    ack: int
    flags: int
    payload: bytes = b""

    def frame(self) -> bytes:
        ports = self.source.port, self.destination.port
        header = struct.pack("!HHIIBBH4x", *ports, self.seq & MASK, self.ack & MASK, 0x50, self.flags, 0xFFFF)
        return _ethernet_frame(self.source, self.destination, _TCP, header + self.payload, 16)


class Datagram(NamedTuple):
    time: int
    source: Endpoint
    destination: Endpoint
    payload: bytes

    def frame(self) -> bytes:
        header = struct.pack("!HHH2x", self.source.port, self.destination.port, 8 + len(self.payload))
        return _ethernet_frame(self.source, self.destination, _UDP, header + self.payload, 6)


def packets(sent: Iterable[Segment | Datagram]) -> Iterator[Packet]:
    for number, each in enumerate(sent, 1):
        frame = each.frame()
        yield number, each.time, LINK_ETHERNET, frame, len(frame)


class Wire:
    """One TCP connection, from its handshake on."""

    def __init__(
        self,
        client: Endpoint = MEMBER,
        exchange: Endpoint = GATEWAY,
        *,
        time: int = MORNING,
        initial: tuple[int, int] = (1_000_000, 2_000_000_000),
        segment_size: int = 1460,
        pace: int = 500_000,
    ) -> None:
        """`pace` is the nanoseconds from one packet to the next."""
        self.time = time
        self.segments: list[Segment] = []
        self._segment_size = segment_size
        self._pace = pace
        self._ends = {CLIENT: (client, exchange), EXCHANGE: (exchange, client)}
        self._next = {CLIENT: initial[0], EXCHANGE: initial[1]}
        self._add(CLIENT, SYN)
        self._add(EXCHANGE, SYN | ACK)
        self._add(CLIENT, ACK)

    def send(self, side: Side, data: bytes) -> None:
        for start in range(0, len(data), self._segment_size):
            self._add(side, PSH | ACK, data[start : start + self._segment_size])

    def acknowledge(self, side: Side) -> None:
        self._add(side, ACK)

    def wait(self, seconds: float) -> None:
        self.time += round(seconds * 1e9)

    def shut_down(self, side: Side) -> None:
        self._add(side, FIN | ACK)

    def close(self, side: Side = CLIENT) -> None:
        """One side closes, and the other follows."""
        self.shut_down(side)
        self.shut_down(EXCHANGE if side == CLIENT else CLIENT)
        self.acknowledge(side)

    def reset(self, side: Side = EXCHANGE) -> None:
        self._add(side, RST | ACK)

    def _add(self, side: Side, flags: int, payload: bytes = b"") -> None:
        ack = self._next[EXCHANGE if side == CLIENT else CLIENT] if flags & ACK else 0
        self.segments.append(Segment(self.time, *self._ends[side], self._next[side], ack, flags, payload))
        self._next[side] += len(payload) + bool(flags & (SYN | FIN))
        self.time += self._pace
