"""Find the IP header inside a link layer or a tunnel.

Each step returns an EtherType and an offset into the same bytes. Nothing is copied, and a packet
that the capture cut short is followed as far as it goes. An IndexError means that it went no
further.
"""

from collections.abc import Callable
from typing import TypeAlias

Step: TypeAlias = tuple[int, int]

IPV4, IPV6, ETHERNET_FRAME = 0x0800, 0x86DD, 0x6558
_PPP, _PPPOE_SESSION, _MPLS, _MPLS_MULTICAST = 0x880B, 0x8864, 0x8847, 0x8848
_ERSPAN_II, _ERSPAN_III = 0x88BE, 0x22EB
_OTHER: Step = (0, 0)

LINK_ETHERNET = 1
#: Link types that people meet and exwire does not read.
LINK_NAMES = {
    6: "Token Ring", 10: "FDDI", 105: "IEEE 802.11", 107: "Frame Relay", 117: "pflog",
    119: "Prism", 127: "802.11 radiotap", 187: "Bluetooth HCI", 189: "USB", 192: "PPI",
    197: "Endace ERF", 201: "Bluetooth HCI", 220: "USB", 227: "SocketCAN", 239: "NFLOG",
    249: "USBPcap", 252: "Wireshark upper PDU", 253: "netlink", 258: "Apple PKTAP",
}  # fmt: skip


def _short(data: bytes, offset: int) -> int:
    return data[offset] << 8 | data[offset + 1]


def _bare_ip(data: bytes, offset: int) -> Step:
    return {4: IPV4, 6: IPV6}.get(data[offset] >> 4, 0), offset


def _ethernet(data: bytes, offset: int) -> Step:
    return _short(data, offset + 12), offset + 14


def _tag(data: bytes, offset: int) -> Step:
    return _short(data, offset + 2), offset + 4


def _ppp(data: bytes, offset: int) -> Step:
    if data.startswith(b"\xff\x03", offset):
        offset += 2
    size = 1 if data[offset] & 1 else 2
    protocol = int.from_bytes(data[offset : offset + size])
    return {0x21: IPV4, 0x57: IPV6, 0x281: _MPLS}.get(protocol, 0), offset + size


def _serial(data: bytes, offset: int) -> Step:
    cisco_hdlc = data[offset] in (0x0F, 0x8F)
    return _tag(data, offset) if cisco_hdlc else _ppp(data, offset)


def _mpls(data: bytes, offset: int) -> Step:
    if not data[offset + 2] & 1:
        return _MPLS, offset + 4
    # Under the last label, a first nibble of 0 is a pseudowire's control word.
    if data[offset + 4] >> 4 == 0:
        return ETHERNET_FRAME, offset + 8
    return _bare_ip(data, offset + 4)


def _erspan_iii(data: bytes, offset: int) -> Step:
    has_platform_header = data[offset + 11] & 1
    return ETHERNET_FRAME, offset + (20 if has_platform_header else 12)


def gre(data: bytes, offset: int) -> Step:
    flags, kind = _short(data, offset), _short(data, offset + 2)
    checksum, routing, key, sequence = (flags & bit for bit in (0x8000, 0x4000, 0x2000, 0x1000))
    if routing:
        return _OTHER
    acknowledgement = flags & 7 == 1 and flags & 0x80
    offset += 4 + 4 * sum(map(bool, (checksum, key, sequence, acknowledgement)))
    # ERSPAN type I has type II's number, but no sequence and no header of its own.
    return (ETHERNET_FRAME if kind == _ERSPAN_II and not sequence else kind), offset


def udp_tunnel(data: bytes, offset: int, port: int) -> Step | None:
    """VXLAN and Geneve, which cloud traffic mirrors use. `offset` is that of the UDP payload."""
    if len(data) < offset + 8:
        return None
    if port in (4789, 8472) and data[offset] & 0x08:
        return ETHERNET_FRAME, offset + 8
    if port == 6081 and data[offset] >> 6 == 0:
        return _short(data, offset + 2), offset + 8 + 4 * (data[offset] & 0x3F)
    return None


LINK_TYPES: dict[int, Callable[[bytes, int], Step]] = {
    LINK_ETHERNET: _ethernet,
    **dict.fromkeys((12, 14, 101, 228, 229), _bare_ip),
    # Loopback's address family varies by system and byte order; the IP version does not.
    **dict.fromkeys((0, 108), lambda data, offset: _bare_ip(data, offset + 4)),
    **dict.fromkeys((9, 50, 104), _serial),
    51: lambda data, offset: (_PPPOE_SESSION, offset),
    113: lambda data, offset: (_short(data, offset + 14), offset + 16),
    276: lambda data, offset: (_short(data, offset), offset + 20),
}

ETHER_TYPES: dict[int, Callable[[bytes, int], Step]] = {
    ETHERNET_FRAME: _ethernet,
    **dict.fromkeys((0x8100, 0x88A8, 0x9100, 0x9200), _tag),
    **dict.fromkeys((_MPLS, _MPLS_MULTICAST), _mpls),
    _PPP: _ppp,
    _PPPOE_SESSION: lambda data, offset: _ppp(data, offset + 6),
    _ERSPAN_II: lambda data, offset: (ETHERNET_FRAME, offset + 8),
    _ERSPAN_III: _erspan_iii,
}
