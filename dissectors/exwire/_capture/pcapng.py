"""Read pcapng: any number of sections, each with its own byte order and interfaces."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from exwire import _limits
from exwire._capture.packet import LATEST_TIME, DamageError, Packet, Read

MAGIC = b"\x0a\x0d\x0d\x0a"
BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}

_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _ENHANCED_PACKET = 0x0A0D0D0A, 1, 2, 3, 6
#: Journal, system call and custom blocks hold no packet, but Wireshark numbers them as frames.
_NUMBERED_BLOCKS = frozenset({9, 0x204, 0x216, 0x221, 0xBAD, 0x40000BAD})
_TIME_RESOLUTION, _TIME_OFFSET = 9, 14
_SECRETS, _TLS_KEY_LOG = 10, 0x544C534B
_SMALLEST_BLOCK = 12


class _Interface(NamedTuple):
    link_type: int
    snap_length: int
    ticks_per_second: int
    offset: int


class _Parser:
    def __init__(self, secrets: list[bytes]) -> None:
        self._secrets = secrets
        self._secret_bytes = 0
        self.number = 0
        self._time = 0
        self._start_section("<")

    def _start_section(self, order: str) -> None:
        self._order = order
        self._interfaces: list[_Interface] = []
        self._block_header = struct.Struct(order + "II").unpack_from
        self._packet_header = struct.Struct(order + "8xIIIII").unpack_from

    def parse(self, buffer: bytes, packets: list[Packet]) -> int:
        """Append the packets of the whole blocks, and return the bytes used."""
        position, available = 0, len(buffer)
        while position + _SMALLEST_BLOCK <= available:
            kind, size = self._block_header(buffer, position)
            if kind == _SECTION:
                self._start_section(BYTE_ORDERS[buffer[position + 8 : position + 12]])
                kind, size = self._block_header(buffer, position)
            if size < _SMALLEST_BLOCK or size % 4 or size > _limits.PACKET_BYTES:
                raise ValueError(size)
            if (end := position + size) > available:
                break
            if buffer[end - 4 : end] != buffer[position + 4 : position + 8]:
                raise ValueError(size)
            if kind == _ENHANCED_PACKET:
                packets.append(self._packet(buffer, position, end, self._packet_header(buffer, position)))
            else:
                self._other_block(kind, buffer[position:end], packets)
            position = end
        return position

    def _packet(self, buffer: bytes, position: int, end: int, header: tuple[int, ...]) -> Packet:
        index, high, low, size, wire_size = header
        link_type, _, ticks_per_second, offset = self._interfaces[index]
        if (stop := position + 28 + size) > end - 4:
            raise ValueError(size)
        time = (high << 32 | low) * 1_000_000_000 // ticks_per_second + offset
        if 0 <= time < LATEST_TIME:
            self._time = time
        self.number += 1
        return self.number, self._time, link_type, buffer[position + 28 : stop], wire_size

    def _other_block(self, kind: int, block: bytes, packets: list[Packet]) -> None:
        if kind == _INTERFACE:
            if len(self._interfaces) >= _limits.INTERFACES:
                raise ValueError(kind)
            self._interfaces.append(self._interface(block))
        elif kind == _OLD_PACKET:
            header = struct.unpack_from(self._order + "8xH2xIIII", block)
            packets.append(self._packet(block, 0, len(block), header))
        elif kind == _SIMPLE_PACKET:
            (wire_size,) = struct.unpack_from(self._order + "I", block, 8)
            link_type, snap_length, _, _ = self._interfaces[0]
            data = block[12:-4][: min(wire_size, snap_length or wire_size)]
            self.number += 1
            packets.append((self.number, self._time, link_type, data, wire_size))
        elif kind == _SECRETS:
            secrets_type, size = struct.unpack_from(self._order + "II", block, 8)
            self._secret_bytes += len(block)
            if secrets_type == _TLS_KEY_LOG and self._secret_bytes <= _limits.KEY_LOG_BYTES:
                self._secrets.append(block[16:-4][:size])
        elif kind in _NUMBERED_BLOCKS:
            self.number += 1

    def _interface(self, block: bytes) -> _Interface:
        link_type, snap_length = struct.unpack_from(self._order + "H2xI", block, 8)
        ticks_per_second, offset, position = 10**6, 0, 16
        while position + 8 <= len(block):
            option, size = struct.unpack_from(self._order + "HH", block, position)
            position += 4
            if option == _TIME_RESOLUTION and size == 1:
                exponent = block[position]
                ticks_per_second = 2 ** (exponent & 0x7F) if exponent & 0x80 else 10**exponent
            elif option == _TIME_OFFSET and size == 8:
                offset = struct.unpack_from(self._order + "q", block, position)[0] * 10**9
            position += size + -size % 4
        return _Interface(link_type, snap_length, ticks_per_second, offset)


def read_pcapng(buffer: bytes, read: Read, secrets: list[bytes] | None = None) -> Iterator[list[Packet]]:
    """Yield the packets of each read, and add any TLS key logs to `secrets`."""
    parser = _Parser([] if secrets is None else secrets)
    while True:
        packets: list[Packet] = []
        try:
            used = parser.parse(buffer, packets)
        except (ValueError, LookupError, struct.error):
            yield packets
            raise DamageError(f"is damaged after packet {parser.number}") from None
        yield packets
        if not (more := read()):
            if used < len(buffer):
                raise DamageError(f"ends inside the block after packet {parser.number}")
            return
        buffer = buffer[used:] + more
