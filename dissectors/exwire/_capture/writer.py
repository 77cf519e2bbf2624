"""Write captures."""

import os
import stat
import struct
from collections.abc import Iterable
from contextlib import suppress
from io import FileIO
from typing import BinaryIO

from exwire._capture import pcapng
from exwire._capture.links import LINK_ETHERNET
from exwire._capture.packet import Packet

SNAP_LENGTH = 262_144
_SECTION, _INTERFACE, _ENHANCED_PACKET = int.from_bytes(pcapng.MAGIC), 1, 6
_IN_NANOSECONDS = struct.pack("<HHB3x4x", 9, 1, 9)
_OWNER_ONLY = 0o600


def write_pcap(file: BinaryIO, packets: Iterable[Packet], link_type: int = LINK_ETHERNET) -> None:
    """Classic pcap with microseconds, which every tool reads."""
    file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, SNAP_LENGTH, link_type))
    for _, time, _, data, wire_size in packets:
        seconds, microseconds = divmod(time // 1000, 1_000_000)
        file.write(struct.pack("<IIII", seconds, microseconds, len(data), wire_size) + data)


def _block(kind: int, body: bytes) -> bytes:
    padding = bytes(-len(body) % 4)
    size = struct.pack("<I", 12 + len(body) + len(padding))
    return b"".join((struct.pack("<I", kind), size, body, padding, size))


class PcapngEncoder:
    """The blocks of one section, with an interface for each link type."""

    HEADER = _block(_SECTION, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))

    def __init__(self) -> None:
        self._interfaces: dict[int, int] = {}

    def declare(self, link_type: int) -> bytes:
        if link_type in self._interfaces:
            return b""
        self._interfaces[link_type] = len(self._interfaces)
        return _block(_INTERFACE, struct.pack("<H2xI", link_type, 0) + _IN_NANOSECONDS)

    def encode(self, packet: Packet) -> bytes:
        _, time, link_type, data, wire_size = packet
        declaration = self.declare(link_type)
        header = struct.pack(
            "<IIIII", self._interfaces[link_type], *divmod(time, 1 << 32), len(data), wire_size
        )
        return declaration + _block(_ENHANCED_PACKET, header + data)


class Recording:
    """A pcapng file that is valid after every write. It holds passwords, so only its owner may read it."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._file = FileIO(path, "w", opener=lambda name, flags: os.open(name, flags, _OWNER_ONLY))
        self._encoder = PcapngEncoder()
        self._size = 0
        try:
            # A file that was there already keeps its mode otherwise.
            if stat.S_ISREG(os.fstat(self._file.fileno()).st_mode):
                os.chmod(path, _OWNER_ONLY)
            self._append(PcapngEncoder.HEADER)
        except OSError:
            self._file.close()
            raise

    def write(self, packets: Iterable[Packet]) -> None:
        self._append(b"".join(map(self._encoder.encode, packets)))

    def close(self) -> None:
        if not self._file.closed and self._size == len(PcapngEncoder.HEADER):
            # libpcap refuses a file without an interface.
            with suppress(OSError):
                self._append(PcapngEncoder().declare(LINK_ETHERNET))
        self._file.close()

    def _append(self, blocks: bytes) -> None:
        rest = memoryview(blocks)
        try:
            while rest:
                rest = rest[self._file.write(rest) or 0 :]
        except OSError:
            with suppress(OSError):
                self._file.seek(self._size)
                self._file.truncate()
            raise
        self._size += len(blocks)
