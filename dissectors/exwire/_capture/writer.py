"""Write captures."""

import struct
from collections.abc import Iterable
from typing import BinaryIO

from exwire._capture.links import LINK_ETHERNET
from exwire._capture.packet import Packet

_SNAP_LENGTH = 262_144


def write_pcap(file: BinaryIO, packets: Iterable[Packet], link_type: int = LINK_ETHERNET) -> None:
    """Classic pcap with microseconds, which every tool reads."""
    file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, _SNAP_LENGTH, link_type))
    for _, time, _, data, wire_size in packets:
        seconds, microseconds = divmod(time // 1000, 1_000_000)
        file.write(struct.pack("<IIII", seconds, microseconds, len(data), wire_size) + data)
