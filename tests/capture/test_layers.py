"""Encapsulations are built by scapy, so that they do not share our reading of the standards."""

import struct

import dpkt
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.contrib.erspan import ERSPAN_II, ERSPAN_III
from scapy.contrib.geneve import GENEVE
from scapy.contrib.mpls import MPLS
from scapy.layers.inet import IP, TCP, UDP, IPOption_NOP, fragment
from scapy.layers.inet6 import IPv6, IPv6ExtHdrDestOpt, IPv6ExtHdrFragment, IPv6ExtHdrHopByHop, fragment6
from scapy.layers.l2 import GRE, CookedLinux, CookedLinuxV2, Dot1AD, Dot1Q, Ether, Loopback
from scapy.layers.ppp import HDLC, PPP, PPPoE
from scapy.layers.vxlan import VXLAN

from exwire._capture.demux import Demultiplexer
from exwire._capture.flows import endpoints

PAYLOAD = bytes(range(200))
SEGMENT = TCP(sport=40001, dport=9601, seq=7, ack=9, flags="PA", options=[("Timestamp", (1, 2))]) / PAYLOAD
V4 = IP(src="192.0.2.10", dst="198.51.100.20")
V6 = IPv6(src="2001:db8::10", dst="2001:db8::20")
MAC = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02")
OUTER = MAC / IP(src="203.0.113.1", dst="203.0.113.2")

LINKS = {
    "Ethernet": (1, MAC / V4),
    "IP options": (1, MAC / IP(src=V4.src, dst=V4.dst, options=[IPOption_NOP()] * 4)),
    "VLAN": (1, MAC / Dot1Q(vlan=7) / V4),
    "QinQ": (1, MAC / Dot1AD(vlan=7) / Dot1Q(vlan=8) / V4),
    "two 802.1Q tags": (1, MAC / Dot1Q(vlan=7) / Dot1Q(vlan=8) / V4),
    "SLL": (113, CookedLinux() / V4),
    "SLL with a tag": (113, CookedLinux() / Dot1Q() / V4),
    "SLL2": (276, CookedLinuxV2() / V4),
    "loopback": (0, Loopback() / V4),
    "raw IP": (101, V4),
    "PPP": (9, PPP() / V4),
    "PPP in HDLC": (50, HDLC() / PPP() / V4),
    "PPPoE": (1, MAC / PPPoE() / PPP() / V4),
    "MPLS": (1, MAC / MPLS(s=0) / MPLS(s=1) / V4),
    "GRE": (1, OUTER / GRE(key_present=1, chksum_present=1) / V4),
    "ERSPAN I": (1, OUTER / GRE(proto=0x88BE) / MAC / V4),
    "ERSPAN II": (1, OUTER / GRE(seqnum_present=1) / ERSPAN_II() / MAC / V4),
    "ERSPAN III": (1, OUTER / GRE(seqnum_present=1) / ERSPAN_III() / MAC / Dot1Q() / V4),
    "VXLAN": (1, OUTER / UDP(dport=4789) / VXLAN(flags=8) / MAC / V4),
    "Geneve": (1, OUTER / UDP(dport=6081) / GENEVE() / MAC / V4),
    "IP in IP": (1, OUTER / V4),
    "IPv6": (1, MAC / V6),
    "IPv6 with extension headers": (1, MAC / V6 / IPv6ExtHdrHopByHop() / IPv6ExtHdrDestOpt()),
    "IPv6 on loopback": (0, Loopback() / V6),
}


def segments(link_type, *frames, wire_size=None, direct=True):
    found = []
    demux = Demultiplexer(lambda *segment: found.append(segment[:6]), lambda *datagram: None)
    packets = [(n, 0, link_type, bytes(each), wire_size or len(each)) for n, each in enumerate(frames, 1)]
    demux.feed(packets) if direct else [demux.walk(packet) for packet in packets]
    return found


@pytest.mark.parametrize(("link_type", "layers"), LINKS.values(), ids=LINKS)
def test_the_segment_is_found_and_a_trailer_is_left_out(link_type, layers):
    ((key, *rest),) = segments(link_type, bytes(layers / SEGMENT) + b"trailer")
    assert rest == [7, 9, 0x18, PAYLOAD, 0]
    assert [str(end) for end in endpoints(key)] in (
        ["192.0.2.10:40001", "198.51.100.20:9601"],
        ["[2001:db8::10]:40001", "[2001:db8::20]:9601"],
    )


@pytest.mark.parametrize(("link_type", "layers"), LINKS.values(), ids=LINKS)
def test_a_packet_cut_anywhere_says_how_much_is_missing(link_type, layers):
    frame = bytes(layers / SEGMENT)
    for size in range(len(frame)):
        found = segments(link_type, frame[:size], wire_size=len(frame))
        assert found or size < len(frame) - len(PAYLOAD)
        assert all(PAYLOAD.startswith(data) and len(data) + cut == len(PAYLOAD) for *_, data, cut in found)


@pytest.mark.parametrize("size", [3000, 80_000])
def test_offload_leaves_the_ip_length_zero(size):
    frame = bytes(MAC / IP(len=0, src=V4.src, dst=V4.dst) / TCP(flags="A")) + b"x" * size
    assert segments(1, frame)[0][4:] == (b"x" * size, 0)


@pytest.mark.parametrize(
    "pieces",
    [fragment(V4 / SEGMENT, 48), fragment6(V6 / IPv6ExtHdrFragment() / SEGMENT, 104)],
    ids=["v4", "v6"],
)
def test_fragments_are_joined_in_any_order_and_only_when_whole(pieces):
    assert [each[4] for each in segments(101, *reversed(pieces), pieces[0])] == [PAYLOAD]
    assert segments(101, *pieces[:1], *pieces[2:]) == []


@given(
    st.binary(max_size=80),
    st.integers(5, 15),
    st.integers(0, 2**32 - 1),
    st.booleans(),
    st.binary(max_size=9),
)
def test_the_single_unpack_equals_the_general_walk_and_dpkt(payload, words, seq, tagged, trailer):
    tcp = (
        struct.pack("!HHIIBBHHH", 1, 2, seq, 3, words << 4, 0x10, 0, 0, 0)
        + b"\1" * (words * 4 - 20)
        + payload
    )
    frame = bytes((MAC / Dot1Q() if tagged else MAC) / IP(src=V4.src, dst=V4.dst, proto=6) / tcp) + trailer
    ip = dpkt.ethernet.Ethernet(frame).data
    expected = [(ip.src + ip.dst + b"\0\1\0\2", ip.data.seq, ip.data.ack, ip.data.flags, ip.data.data, 0)]
    assert segments(1, frame) == segments(1, frame, direct=False) == expected
