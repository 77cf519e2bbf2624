"""Captures and sockets."""

import socket
from contextlib import contextmanager

import pytest
from scapy.layers.inet import IP, TCP, UDP
from scapy.sendrecv import sniff
from scapy.sessions import TCPSession
from scapy.supersocket import StreamSocket
from scapy.utils import rdpcap

import exwire
from exwire import scapy as s
from exwire._description.layout import EXCHANGE
from exwire._options import make_options
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._sandbox.background import in_background
from exwire._sandbox.desk import Exchange
from exwire._sandbox.server import Sandbox
from exwire._synthetic.examples import example
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import Wire
from live.rig import ANY_PORT, PATIENCE
from support import SAMPLES, Analysed, saved

ENVELOPES = {NNF: s.NNF, IML: s.IML, IBBS: s.IBBS}


def messages(packets, envelope):
    return [each for packet in packets if envelope in packet for each in packet[envelope].split()]


@pytest.mark.parametrize(
    "name", ["nnf-clean", "iml-clean", "ibbs-clean", "recorded/nnf-sockets", "recorded/ibbs-sockets"]
)
def test_a_session_yields_the_messages_that_exwire_finds(name):
    s.bind_ports()
    path = SAMPLES / f"{name}.pcap"
    found = [
        m for m in exwire.analyse(path) if isinstance(m, exwire.Message) and m.protocol != "ibbs-multicast"
    ]
    envelope = getattr(s, found[0].protocol.upper())
    read = messages(sniff(offline=str(path), session=TCPSession), envelope)
    assert [each.payload.layout.code for each in read] == [each.code for each in found]


@pytest.mark.parametrize("segment", [7, 500, 1460, 60_000])
@pytest.mark.parametrize(("protocol", "code", "ending"), [(NNF, 7304, b""), (IBBS, 7021, b"~#~")])
def test_a_download_in_segments_of_any_size(tmp_path, protocol, code, ending, segment):
    talk = Talk(protocol, Wire(segment_size=segment))
    data = b"".join(talk.message(code) + ending for _ in range(3 + segment // 100))
    data += b"" if protocol.binary else b"\n"
    path = saved(tmp_path / "download.pcap", talk.send(EXCHANGE, data))
    s.bind_ports(**{protocol.name: 9601})
    read = messages(sniff(offline=str(path), session=TCPSession), ENVELOPES[protocol])
    assert [each.code for each in read] == [code] * len(Analysed(talk).messages)
    assert b"".join(map(bytes, read)) == data


def test_rdpcap_and_multicast():
    s.bind_ports(ibbs=[9603], ibbs_multicast=9700)
    packets = rdpcap(str(SAMPLES / "ibbs-clean.pcap"))
    assert packets[s.IBBSEquityBid][0].quantity == 200
    assert [packet.code for packet in packets[UDP]] == [9002, 9003, 9004]
    assert all(bytes(packet) == packet.original for packet in packets)


def test_a_binding_sets_the_port_of_a_new_packet_and_replaces_an_earlier_one():
    s.bind_ports(iml=9601)
    s.bind_ports(nnf=9601)
    packet = IP(bytes(IP(src="192.0.2.1", dst="192.0.2.2") / TCP() / s.NNF() / s.NNFSignOffRequest()))
    assert packet.summary().endswith("> 192.0.2.2:9601 S / NNF #1 / Sign-off request (2320)")


@pytest.mark.parametrize("port", [70000, "9601", [9601, None]])
def test_a_bad_port(port):
    with pytest.raises(exwire.UsageError, match="a port is a number from 1 to 65535"):
        s.bind_ports(port)


@pytest.mark.parametrize("protocol", ENVELOPES, ids=lambda protocol: protocol.name)
def test_a_reply_answers_its_own_request_and_no_other(protocol):
    packets = {each.code: ENVELOPES[protocol](Talk(protocol).message(each)) for each in protocol.layouts}
    pairs = {(a, b) for a in packets for b in packets if packets[b].answers(packets[a])}
    assert pairs == {(each.code, reply) for each in protocol.layouts for reply in each.replies}
    assert all(packets[a].hashret() == packets[b].hashret() for a, b in pairs)


def test_echoed_fields_and_error_responses_decide_too():
    order = s.NNF() / s.NNFOrderEntry(echo_back=b"0001")
    assert not (s.NNF() / s.NNFOrderConfirmation(echo_back=b"0002")).answers(order)
    assert s.NNF(Talk(NNF).message(ERROR_RESPONSE, code=2231)).answers(order)
    assert not s.NNF(Talk(NNF).message(ERROR_RESPONSE, code=2301)).answers(order)


@contextmanager
def connected(protocol):
    with in_background(Sandbox(Exchange(protocol, make_options()), ANY_PORT)) as sandbox:
        link = socket.create_connection(sandbox.address, PATIENCE)
        with StreamSocket(link, ENVELOPES[protocol]) as exchange:
            yield exchange


def request(protocol, code, **values):
    layer = ENVELOPES[protocol].messages[protocol[code]]
    return layer(**{**example(protocol, protocol[code]), **values})


def ask(exchange, packet):
    return exchange.sr1(packet, timeout=PATIENCE, verbose=False)


def test_sr1_passes_over_invitations_and_downloads():
    with connected(NNF) as exchange:
        for number, (code, reply) in enumerate({2300: 2301, 1600: 1601, 7300: 7307, 7000: 7011}.items(), 1):
            assert ask(exchange, s.NNF(sequence=number) / request(NNF, code)).code == reply
        orders = [s.NNF(sequence=n) / request(NNF, 2002, echo_back=b"%04d" % n) for n in (5, 6, 7)]
        answered, unanswered = exchange.sr(orders, timeout=PATIENCE, verbose=False)
        assert [(sent.echo_back, got.code) for sent, got in answered] == [(o.echo_back, 2073) for o in orders]
        assert not unanswered
        refusal = ask(exchange, s.NNF(sequence=8) / s.NNFSignOffRequest(code=9999))
        assert refusal[s.NNFErrorResponse].error_code == 16003
        exchange.send(s.NNF(sequence=9, checksum=bytes(16)) / s.NNFSignOffRequest())
        with pytest.raises(EOFError):
            exchange.recv()


def test_a_socket_yields_a_download_record_by_record():
    with connected(IBBS) as exchange:
        token = {"session_token": ask(exchange, s.IBBS() / request(IBBS, 6000)).session_token}
        bids = [request(IBBS, 6002, application_number=f"880000{n}", **token) for n in range(3)]
        numbers = [ask(exchange, s.IBBS() / bid).bid_id for bid in bids]
        exchange.send(s.IBBS() / request(IBBS, 6006, **token))
        records = [exchange.recv() for _ in bids]
        assert [(each.bid_id, each.ending) for each in records] == list(
            zip(numbers, [b"~#~", b"~#~", b"\n"], strict=True)
        )
