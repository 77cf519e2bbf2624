"""Read the classic pcap format."""

import struct
from collections.abc import Iterator

from exwire import _limits
from exwire._capture.packet import DamageError, Packet, Read

HEADER_SIZE = 24
#: Magic number: byte order, nanoseconds a tick, and the size of a record's header.
FORMATS = {
    b"\xd4\xc3\xb2\xa1": ("<", 1000, 16),
    b"\xa1\xb2\xc3\xd4": (">", 1000, 16),
    b"\x4d\x3c\xb2\xa1": ("<", 1, 16),
    b"\xa1\xb2\x3c\x4d": (">", 1, 16),
    b"\x34\xcd\xb2\xa1": ("<", 1000, 24),
    b"\xa1\xb2\xcd\x34": (">", 1000, 24),
}
#: The upper bits of the link type describe a frame check sequence.
_LINK_TYPE_MASK = 0xFFFF


def read_pcap(buffer: bytes, read: Read) -> Iterator[list[Packet]]:
    """Yield the packets of each read. `buffer` holds at least the file's header."""
    order, tick, header_size = FORMATS[buffer[:4]]
    link_type = struct.unpack_from(order + "I", buffer, 20)[0] & _LINK_TYPE_MASK
    unpack = struct.Struct(order + "IIII").unpack_from
    position, number = HEADER_SIZE, 0
    #: The latest read and where it goes on, while `buffer` holds only a record that began before it.
    following: tuple[bytes, int] | None = None
    packets: list[Packet] = []
    while True:
        available, size = len(buffer), 0
        while (start := position + header_size) <= available:
            seconds, ticks, size, wire_size = unpack(buffer, position)
            if (end := start + size) > available or not (size or wire_size):
                break
            number += 1
            packets.append(
                (number, seconds * 1_000_000_000 + ticks * tick, link_type, buffer[start:end], wire_size)
            )
            position = end
        if following:
            (buffer, position), following = following, None
            continue
        yield packets
        packets = []
        if size > _limits.PACKET_BYTES or (start <= available and not size):
            raise DamageError(f"is damaged after packet {number}: a record claims {size:,} bytes")
        if not (more := read()):
            if position < available:
                raise DamageError(f"ends inside packet {number + 1}")
            return
        # Joining the whole read to the leftover would copy every byte of the file once more.
        if start <= available and (lacking := start + size - available) < len(more):
            following, more = (more, lacking), more[:lacking]
        buffer, position = buffer[position:] + more, 0
