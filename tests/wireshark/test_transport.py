"""Whatever TCP and the capture do to a session, the plugin finds its messages and blames nobody."""

import random

import pytest

from bse.test_recognition import FOREIGN
from capture.test_properties import LATER, SCRIPTS, disordered, recut
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.ibbs import IBBS, MULTICAST
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import GATEWAY, MORNING, Datagram, Wire, endpoint
from support import Analysed, as_packets, saved
from wireshark.shark import ROUNDS, Crowd, rows, tshark

OURS = "nnf or iml or ibbs or exwire.rule"


def swapped_within_a_direction(segments, dice):
    """As a network that reorders and repeats would deliver them."""
    bursts = [[]]
    for segment in segments:
        if bursts[-1] and not (
            segment.payload and bursts[-1][-1].payload and segment.source == bursts[-1][-1].source
        ):
            bursts.append([])
        bursts[-1] += [segment] * dice.choice([1, 1, 1, 2])
    return [segment for burst in bursts for segment in dice.sample(burst, len(burst))]


def messages_by_script(crowd, *arguments):
    shown = {name: [] for name in crowd.names}
    for frame, names in rows(crowd.path, "exwire.name", "frame.number exwire.name", *arguments):
        shown[crowd.name_at(frame)] += names.split(",")
    return shown


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["-2"],
        ["-o", "tcp.desegment_tcp_streams:FALSE"],
        ["-2", "-o", "tcp.reassemble_out_of_order:TRUE", "-o", "tcp.no_subdissector_on_error:FALSE"],
    ],
    ids=["one pass", "-2", "without reassembly", "with all reassembly"],
)
def test_cutting_repeating_and_reordering_change_nothing(tmp_path, arguments):
    dice = random.Random(1)
    scripts = {
        (name, turn): swapped_within_a_direction(recut(segments, dice), dice)
        for name, segments in SCRIPTS.items()
        for turn in range(2)
    }
    crowd = Crowd(tmp_path / "cut.pcap", scripts)
    expected = {name: [each.layout.name for each in Analysed(SCRIPTS[name]).messages] for name in SCRIPTS}
    assert messages_by_script(crowd, *arguments) == {key: expected[key[0]] for key in scripts}


def test_several_messages_in_a_segment_and_one_in_several(tmp_path):
    talk = Talk(NNF, Wire(segment_size=500)).log_on()
    talk.send(CLIENT, talk.message(2002) + talk.message(1600) + talk.message(2002, checksum=bytes(16)))
    path = saved(tmp_path / "joined.pcap", talk)
    fields = "frame.number nnf.code exwire.rule tcp.reassembled_in"
    assert rows(path, "frame.number > 14", fields, "-2") == [
        ["15", "", "", "17"],
        ["16", "", "", "17"],
        ["17", "2002,1600", "", "19"],
        ["18", "", "", "19"],
        ["19", "2002", "nnf.checksum", ""],
    ]


def test_reading_resumes_after_a_late_start_and_after_any_lost_packet(tmp_path):
    scripts = {}
    for name, segments in SCRIPTS.items():
        for lost in range(4, len(segments), 5):
            scripts[name, "from", lost] = segments[lost:]
            scripts[name, "without", lost] = [*segments[:lost], *segments[lost + 1 :]]
    comparison = Crowd(tmp_path / "lost.pcap", scripts).agreement()
    assert comparison.messages > 500
    assert not comparison.findings


def test_no_loss_or_disorder_blames_a_party(tmp_path):
    dice, scripts = random.Random(2), {}
    for name, whole in SCRIPTS.items():
        for lost in range(len(whole)):
            scripts[name, "without", lost] = [*whole[:lost], *whole[lost + 1 :]]
            scripts[name, "overtaken", lost] = [*whole[:lost], *whole[lost + 1 : lost + 2], *whole[lost:]]
        for turn in range(ROUNDS):
            segments = list(recut(whole, dice)) if turn % 2 else whole
            segments = disordered(segments, dice) if turn % 3 else segments
            start, loss = dice.choice([0, dice.randrange(len(segments))]), dice.choice([0, 0.02, 0.1, 0.5])
            scripts[name, turn] = [each for each in segments[start:] if dice.random() >= loss]
    crowd = Crowd(tmp_path / "lossy.pcap", scripts)
    found = rows(crowd.path, "exwire.name", "frame.number exwire.text")
    assert [(crowd.name_at(frame), text) for frame, text in found if text] == []
    assert len(found) > 2000


def test_a_request_captured_after_its_reply_and_a_repeated_packet_is_not_stale(tmp_path):
    talk = Talk(NNF).log_on().say(2073).say(2040).say(2074, last_modified=LATER)
    *before, confirmation, request, reply = talk.wire.segments
    path = saved(tmp_path / "late.pcap", [*before, confirmation, reply, confirmation, request])
    assert rows(path, "nnf.code == 2040", "nnf.code exwire.text") == [["2040", ""]]


def test_packets_cut_short_blame_nobody(tmp_path):
    cut = [(n, time, link, data[:200], size) for n, time, link, data, size in as_packets(SCRIPTS["nnf"])]
    found = rows(saved(tmp_path / "cut.pcap", cut), "exwire.name", "nnf.code exwire.rule")
    assert found == [[str(message.code), ""] for message in Analysed(cut).messages]
    assert len(found) > 10


def test_a_fault_after_a_gap_is_still_found(tmp_path):
    segments = Talk(NNF).log_on().say(2002).say(2073).say(2002, book_type=1).wire.segments
    path = saved(tmp_path / "gap.pcap", [*segments[:-3], *segments[-2:]])
    assert rows(path, "exwire.rule", "frame.number exwire.field") == [["16", "book_type"]]


def test_ipv6_and_sequence_numbers_that_wrap(tmp_path):
    wire = Wire(
        endpoint("2001:db8::1", 40001), endpoint("2001:db8::2", 9601), initial=(2**32 - 300, 2**32 - 9)
    )
    path = saved(tmp_path / "six.pcap", Talk(NNF, wire).log_on().say(2002).say(2073).log_off())
    assert [rule for _, rule in rows(path, "nnf.code", "nnf.code exwire.rule")] == [""] * 15


def test_other_protocols_are_never_claimed(tmp_path):
    scripts = {
        name: Talk(IML).send(CLIENT, asked).send(EXCHANGE, answered).close()
        for name, (asked, answered) in FOREIGN.items()
    }
    scripts["noise"] = Talk(IML).send(CLIENT, random.Random(4).randbytes(20_000))
    scripts["datagram"] = [Datagram(MORNING, GATEWAY, endpoint("233.252.0.7", 9700), b"9002 is the port")]
    crowd = Crowd(tmp_path / "foreign.pcap", scripts)
    found = rows(
        crowd.path, f"{OURS} or mse or ibbs_http", "frame.number", "-o", "tcp.try_heuristic_first:TRUE"
    )
    assert [crowd.name_at(frame) for (frame,) in found] == []


@pytest.mark.parametrize(
    "arguments",
    [
        ["-d", "tcp.port==9601,iml", "-d", "udp.port==9700,ibbs"],
        ["-o", "iml.tcp_ports:9600-9602", "-o", "ibbs.udp_ports:9700"],
    ],
    ids=["Decode As", "preferences"],
)
def test_a_port_can_be_named(tmp_path, arguments):
    datagram = Datagram(MORNING + 10**9, GATEWAY, endpoint("192.0.2.10", 9700), b"4242 and more")
    path = saved(tmp_path / "named.pcap", Talk(IML).send(CLIENT, b"hello there\n").close(), [datagram])
    assert rows(path, "exwire.rule", "_ws.col.Protocol exwire.rule", *arguments) == [
        ["IML", "message.unknown"],
        ["iBBS", "message.unknown"],
    ]


def test_a_port_that_another_dissector_owns_needs_heuristics_first(tmp_path):
    talk = Talk(IBBS, Wire(exchange=GATEWAY._replace(port=6000))).log_on()
    demand = Datagram(MORNING + 10**9, GATEWAY, endpoint("233.252.0.7", 9700), Talk(MULTICAST).message(9002))
    path = saved(tmp_path / "x11.pcap", talk, [demand])
    assert rows(path, "ibbs", "ibbs.code") == [["9002"]]
    assert rows(path, "ibbs", "ibbs.code", "-o", "tcp.try_heuristic_first:TRUE") == [
        ["6000"],
        ["7000"],
        ["9002"],
    ]


def test_heartbeats_are_named_by_what_follows_them_in_the_second_pass(tmp_path):
    path = saved(tmp_path / "quiet.pcap", Talk(IBBS).say(1905).say(1906).say(6002).wire.segments[3:])
    assert rows(path, OURS, "iml.code ibbs.code", "-2") == [["", "1905"], ["", "1906"], ["", "6002"]]


def test_a_segment_that_icmp_quotes_is_not_read(tmp_path):
    *before, (number, time, link, frame, _) = as_packets(Talk(NNF).log_on().say(1600, checksum=bytes(16)))
    body = b"\3\4" + bytes(6) + frame[14:]
    quoted = frame[:16] + (20 + len(body)).to_bytes(2) + frame[18:23] + b"\1" + frame[24:34] + body
    path = saved(tmp_path / "icmp.pcap", [*before, (number, time, link, quoted, len(quoted))])
    (line,) = tshark(path, "-Y", "icmp or exwire.rule").splitlines()
    assert "Destination unreachable" in line
