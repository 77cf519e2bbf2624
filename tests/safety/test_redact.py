import gzip
import os
import random
import subprocess

import pytest
from scapy.layers.inet import IP, UDP, fragment
from scapy.layers.l2 import Ether
from scapy.layers.vxlan import VXLAN

from exwire import Message, analyse, check
from exwire._capture.files import CaptureFile
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.ibbs import IBBS
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, Wire
from planted import PASSWORDS, PERSONAL, SCRIPTS, SENSITIVE, leaks, planted
from support import SAMPLES, as_packets, saved

PRIVATE = (*PASSWORDS, *SENSITIVE, *PERSONAL)


@pytest.fixture
def redacted(exwire, tmp_path):
    def run(*traffic, name="out.pcap"):
        source = saved(tmp_path / "in.pcap", *traffic)
        before = source.read_bytes()
        status, out, err = exwire("redact", source, tmp_path / name)
        assert (status, err, source.read_bytes()) == (0, "", before)
        assert "the copy has the same findings" in out
        assert essence(source) == essence(tmp_path / name)
        return tmp_path / name

    return run


def essence(path):
    report = check(path)
    sessions = [(each.protocol, each.messages, each.outcome) for each in report.sessions]
    return sessions, [
        (each.message, each.rule, each.cause, each.blame, each.predicts) for each in report.findings
    ]


def packets_of(path):
    return [packet for batch in CaptureFile(path) for packet in batch]


def streams(path):
    """Each direction's payloads joined, so that a value split between packets is found too."""
    frames = [data for _, _, _, data, _ in packets_of(path)]
    return b"".join(data[54:] for data in sorted(frames, key=lambda data: data[34:42]))


def checksums(path):
    options = ["-otcp.check_checksum:TRUE", "-oudp.check_checksum:TRUE", "-Tfields"]
    command = ["tshark", "-r", path, *options, "-etcp.checksum.status", "-eudp.checksum.status"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()


@pytest.mark.parametrize("segment_size", [1460, 11])
@pytest.mark.parametrize("name", SCRIPTS)
def test_nothing_private_survives_and_the_findings_do(redacted, name, segment_size):
    assert leaks(streams(redacted(planted(name, segment_size=segment_size))), PRIVATE) == []


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", ["nnf", "iml", "ibbs download"])
def test_nor_in_a_capture_with_repeats_losses_and_a_late_start(redacted, name, seed):
    dice = random.Random(seed)
    segments = planted(name, segment_size=dice.choice([30, 200]))[dice.choice([0, 5]) :]
    copies = [each for each in segments for _ in range(dice.choices([0, 1, 2], [1, 40, 8])[0])]
    assert leaks(streams(redacted(copies)), PRIVATE) == []


def test_nor_in_cut_packets(redacted):
    cut = [(n, t, link, data[:400], size) for n, t, link, data, size in as_packets(planted("nnf"))]
    assert leaks(redacted(cut).read_bytes(), PRIVATE) == []


def test_stand_ins_are_consistent_and_keep_their_shape(redacted):
    talk = (
        Talk(IBBS)
        .log_on()
        .say(6002)
        .say(7002, text="PAN AAAPE1234Z OF Meera Example")
        .say(6002, pan="BBBPE7777Q")
    )
    _, logon, bid, reply, other = (
        each.fields for each in analyse(redacted(talk), reveal=True) if isinstance(each, Message)
    )
    assert bid["pan"] == reply["pan"] != other["pan"]
    assert bid["session_token"] == logon["session_token"]
    assert reply["text"].upper() == f"PAN {bid['pan']} OF {bid['applicant_name']}"
    assert [len(word) for word in bid["applicant_name"].split()] == [5, 7]
    assert (bid["symbol"], bid["quantity"]) == ("DEMOISSUE", 200)


def test_the_md5_of_a_sign_on_does_not_survive(redacted):
    segments = (
        planted("2300: any other digest") + Talk(NNF, Wire(MEMBER._replace(port=5))).log_on().wire.segments
    )
    digests = [each.payload[6:22] for each in segments if each.payload[30:32] == (2300).to_bytes(2)]
    copy = redacted(segments).read_bytes()
    assert [digest in copy for digest in digests] == [False, False]


def test_tshark_finds_right_checksums_right_and_wrong_ones_wrong(redacted, tmp_path):
    packets = as_packets(planted("nnf", segment_size=333))
    number, time, link, data, size = packets[4]
    packets[4] = number, time, link, data[:50] + b"\x12\x34" + data[52:], size
    copy = redacted(packets)
    assert checksums(copy) == checksums(tmp_path / "in.pcap")
    assert [line.split()[0] for line in checksums(copy)].count("0") == 1


def test_a_tunnels_own_checksum_stays_right(redacted):
    outer = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02") / IP(src="203.0.113.1", dst="203.0.113.2")
    frames = [
        (time, bytes(outer / UDP(dport=4789) / VXLAN(flags=8) / data))
        for _, time, _, data, _ in as_packets(planted("iml"))
    ]
    copy = redacted([(n, time, 1, frame, len(frame)) for n, (time, frame) in enumerate(frames, 1)])
    assert set(checksums(copy)) == {"1\t1"}
    assert leaks(copy.read_bytes(), PRIVATE) == []


def test_fragments(redacted):
    pieces = [
        (time, data[:14] + bytes(piece))
        for _, time, _, data, _ in as_packets(planted("iml"))
        for piece in fragment(IP(data[14:]), 200)
    ]
    copy = redacted([(n, time, 1, frame, len(frame)) for n, (time, frame) in enumerate(pieces, 1)])
    assert leaks(copy.read_bytes(), PRIVATE) == []


def test_other_traffic_is_left_out_and_multicast_kept(redacted):
    web = Talk(NNF, Wire(MEMBER._replace(port=5))).send(CLIENT, b"GET /?pw=peepal42 HTTP/1.1\r\n\r\n")
    sample = packets_of(SAMPLES / "ibbs-clean.pcap")
    copy = redacted(
        [*as_packets(web.send(EXCHANGE, b"HTTP/1.1 204 OK\r\n\r\n").close()), *sample], name="out.pcapng"
    )
    assert copy.read_bytes().startswith(b"\n\r\r\n")
    assert [packet[1:3] + packet[4:] for packet in packets_of(copy)] == [
        packet[1:3] + packet[4:] for packet in sample
    ]
    assert packets_of(copy)[-1][3] == sample[-1][3]


def test_it_never_touches_its_input_or_leaves_half_a_copy(exwire, tmp_path, monkeypatch):
    (source := tmp_path / "in.pcap.gz").write_bytes(gzip.compress((SAMPLES / "nnf-clean.pcap").read_bytes()))
    os.link(source, tmp_path / "same")
    assert "would overwrite the original" in exwire("redact", source, "same").err
    assert exwire("redact", "-", "out.pcap").status == exwire("redact", source, "no/folder.pcap").status == 2
    (tmp_path / "out.pcap").write_text("the last copy")

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    assert exwire("redact", source, "out.pcap").status == 2
    assert (tmp_path / "out.pcap").read_text() == "the last copy"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.pcap.gz", "out.pcap", "same"]


def test_with_nothing_to_keep_nothing_is_written(exwire, tmp_path):
    assert exwire("redact", saved(tmp_path / "in.pcap", Talk(NNF).close()), "out.pcap").status == 3
    assert not (tmp_path / "out.pcap").exists()
