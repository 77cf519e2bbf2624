"""What a capture's reader gives."""

from collections.abc import Callable
from typing import TypeAlias

#: Wireshark's frame number, the time in nanoseconds since 1970, the link type, the captured
#: bytes and the length on the wire. A plain tuple, because one is made for every packet.
Packet: TypeAlias = tuple[int, int, int, bytes, int]

#: Returns the next bytes as soon as there are any, and none at the end.
Read: TypeAlias = Callable[[], bytes]

#: The end of the year 9999, past which a time cannot be shown.
LATEST_TIME = 253_402_000_000 * 10**9


class DamageError(Exception):
    """The capture cannot be read past this point."""
