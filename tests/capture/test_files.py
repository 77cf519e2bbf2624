import gzip
import io
import struct
import subprocess

import dpkt
import pytest
import zstandard

import exwire
from exwire._capture.files import CaptureFile
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from support import SAMPLES, as_packets, run_exwire, saved

CLEAN = SAMPLES / "nnf-clean.pcap"


def read(path):
    return [packet for batch in CaptureFile(path) for packet in batch]


def written(tmp_path, data):
    (tmp_path / "capture").write_bytes(data)
    return tmp_path / "capture"


def block(order, kind, body):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def section(order):
    return block(order, 0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))


def interface(order, link_type, *options, snap_length=0):
    body = struct.pack(order + "HHI", link_type, 0, snap_length)
    for code, value in options:
        body += struct.pack(order + "HH", code, len(value)) + value + bytes(-len(value) % 4)
    return block(order, 1, body + bytes(4) * bool(options))


def enhanced(order, index, ticks, data):
    header = struct.pack(order + "IIIII", index, ticks >> 32, ticks & 0xFFFFFFFF, len(data), len(data))
    return block(order, 6, header + data)


def test_pcap_agrees_with_dpkt():
    theirs = list(dpkt.pcap.Reader(io.BytesIO(CLEAN.read_bytes())))
    assert [(time // 1000, data) for _, time, _, data, _ in read(CLEAN)] == [
        (round(time * 10**6), data) for time, data in theirs
    ]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("magic", "tick"), [(0xA1B2C3D4, 1000), (0xA1B23C4D, 1)])
def test_pcap_in_each_byte_order_and_resolution(tmp_path, order, magic, tick):
    data = struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 96, 0x1000_0000 | 113)
    data += struct.pack(order + "IIII", 7, 123_456, 3, 60) + b"abc"
    assert read(written(tmp_path, data)) == [(1, 7 * 10**9 + 123_456 * tick, 113, b"abc", 60)]


@pytest.mark.parametrize("kind", ["pcapng", "nsecpcap", "modpcap"])
def test_files_that_editcap_writes(tmp_path, kind):
    subprocess.run(["editcap", "-F", kind, CLEAN, tmp_path / "other"], check=True)
    assert read(tmp_path / "other") == read(CLEAN)


def test_each_pcapng_packet_uses_its_own_interface_and_section(tmp_path):
    data = b"".join(
        [
            section("<"),
            interface("<", 1, snap_length=2),
            interface("<", 113, (9, b"\x09")),
            enhanced("<", 1, 1_600_000_000_123_456_789, b"nano"),
            enhanced("<", 0, 5, b"micro"),
            block("<", 3, struct.pack("<I", 6) + b"si"),
            block("<", 0xBAD, b"custom"),
            section(">"),
            interface(">", 101, (9, b"\x8a"), (14, struct.pack(">q", 10))),
            enhanced(">", 0, 512, b"binary"),
        ]
    )
    assert read(written(tmp_path, data)) == [
        (1, 1_600_000_000_123_456_789, 113, b"nano", 4),
        (2, 5000, 1, b"micro", 5),
        (3, 5000, 1, b"si", 6),
        (5, 10_500_000_000, 101, b"binary", 6),
    ]


COMPRESSORS = {
    "gzip": gzip.compress,
    "gzip in two members": lambda data: gzip.compress(data[:999]) + gzip.compress(data[999:]),
    "zstd": zstandard.compress,
    "zstd in two frames": lambda data: zstandard.compress(data[:999]) + zstandard.compress(data[999:]),
}


@pytest.mark.parametrize("compress", COMPRESSORS.values(), ids=COMPRESSORS)
def test_compressed_files_are_known_by_content(tmp_path, compress):
    assert read(written(tmp_path, compress(CLEAN.read_bytes()))) == read(CLEAN)


def test_a_highly_compressed_file_is_read_in_steps(tmp_path):
    data = CLEAN.read_bytes()
    batches = list(CaptureFile(written(tmp_path, gzip.compress(data + data[24:] * 999))))
    assert sum(map(len, batches)) == 1000 * len(read(CLEAN))
    assert max(map(len, batches)) < 1000


def test_a_compressed_pipe():
    done = run_exwire("check", "-", input=gzip.compress(CLEAN.read_bytes()), text=False)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"26 messages" in done.stdout


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"\xd4\xc3\xb2\xa1\x02\x00", "ends inside its header"),
        (b"10:00:00.000001 IP 192.0.2.10.40001 > 198.51.100.20.9601: Flags [S]\n", "tcpdump -w"),
        (b"\xfd7zXZ\0" + bytes(40), "xz"),
        (b"snoop\0\0\0" + bytes(40), "editcap"),
        (b"\x1f\x8b\x08" + b"\xff" * 40, "compressed stream"),
        (bytes(range(256)), "not a pcap"),
    ],
)
def test_an_unusable_file_gets_one_line(exwire, tmp_path, content, words):
    status, out, err = exwire("check", written(tmp_path, content))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_missing_file_is_found_out_before_any_is_read(exwire):
    assert exwire("check", CLEAN, "absent.pcap") == (
        2,
        "",
        "exwire: absent.pcap: No such file or directory\n",
    )


def test_an_unknown_link_type_is_named(exwire, tmp_path):
    data = CLEAN.read_bytes()
    status, _, err = exwire("check", written(tmp_path, data[:20] + struct.pack("<I", 127) + data[24:]))
    assert status == 2
    assert "link type 127 (802.11 radiotap)" in err


def test_packets_of_an_unknown_link_type_among_others_are_reported(tmp_path):
    data = section("<") + interface("<", 1) + interface("<", 105) + enhanced("<", 1, 0, b"wifi")
    data += b"".join(enhanced("<", 0, time // 1000, frame) for _, time, _, frame, _ in read(CLEAN))
    report = exwire.check(written(tmp_path, data))
    assert [finding.rule for finding in report.findings] == ["capture.link-type"]
    assert report.sessions[0].messages == 26


def as_pcapng(path):
    blocks = (enhanced("<", 0, time // 1000, frame) for _, time, _, frame, _ in read(path))
    return section("<") + interface("<", 1) + b"".join(blocks)


DAMAGED = {
    "cut pcap": lambda: CLEAN.read_bytes()[:-10],
    "cut record header": lambda: CLEAN.read_bytes() + bytes(7),
    "absurd record": lambda: CLEAN.read_bytes() + b"\xff" * 64,
    "zeros after a crash": lambda: CLEAN.read_bytes() + bytes(4096),
    "cut pcapng": lambda: as_pcapng(CLEAN)[:-10],
    "absurd block": lambda: as_pcapng(CLEAN) + b"\xff" * 64,
    "no such interface": lambda: as_pcapng(CLEAN) + enhanced("<", 7, 0, b"x"),
    "cut gzip": lambda: gzip.compress(CLEAN.read_bytes())[:-5],
    "bad gzip checksum": lambda: gzip.compress(CLEAN.read_bytes())[:-8] + bytes(8),
    "cut zstd": lambda: zstandard.compress(CLEAN.read_bytes()) + zstandard.compress(bytes(range(99)))[:-3],
}


@pytest.mark.parametrize("damaged", DAMAGED.values(), ids=DAMAGED)
def test_damage_costs_nothing_before_it(tmp_path, damaged):
    report = exwire.check(written(tmp_path, damaged()))
    assert [(finding.rule, finding.blame) for finding in report.findings] == [
        ("capture.truncated", "capture")
    ]
    assert [(session.messages, session.outcome) for session in report.sessions] == [(26, "clean")]


def test_rotated_files_are_merged_in_time_order(tmp_path):
    packets = as_packets(Talk(NNF).log_on().say(2002).say(2073).log_off())
    names = [
        saved(tmp_path / f"trace{n}", packets[start : start + 8]) for n, start in ((9, 16), (10, 0), (11, 8))
    ]
    merged = exwire.check(*names, merge=True)
    assert (merged.frames, merged.tcp_connections, merged.findings) == (len(packets), 1, ())
    assert merged.sessions[0].messages == 15


def test_the_two_directions_from_two_taps_are_merged(tmp_path):
    segments = Talk(NNF).log_on().log_off().wire.segments
    for port in (40001, 9601):
        saved(tmp_path / f"{port}.pcap", [each for each in segments if each.source.port == port])
    report = exwire.check(tmp_path, merge=True)
    assert (report.findings, report.sessions[0].messages) == ((), 13)


def test_a_folder_is_read_file_by_file_and_other_files_are_passed_over(tmp_path):
    for name in ("b10.pcap", "b9.pcap"):
        (tmp_path / name).write_bytes(CLEAN.read_bytes())
    (tmp_path / "notes.md").write_text("what the member said\n")
    sessions = exwire.check(tmp_path).sessions
    assert [(session.id, session.input) for session in sessions] == [
        (1, str(tmp_path / "b9.pcap")),
        (2, str(tmp_path / "b10.pcap")),
    ]
