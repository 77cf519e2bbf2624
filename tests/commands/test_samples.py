import subprocess

import pytest

from captures.generate import SAMPLES as SCRIPTS
from exwire import check
from support import SAMPLES, as_packets, saved

OUTCOMES = {
    "nnf-clean.pcap": ["clean"],
    "nnf-lossy.pcap": ["clean"],
    "nnf-rejected.pcap": ["rejected"],
    "nnf-reconnect-loop.pcap": ["dropped"] * 4,
    "iml-clean.pcap": ["clean"],
    "iml-faulty.pcap": ["dropped"],
    "ibbs-clean.pcap": ["clean", "clean"],
    "ibbs-faulty.pcap": ["rejected"],
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_sample_is_current_and_shows_what_it_is_for(name, tmp_path):
    assert saved(tmp_path / name, SCRIPTS[name]()).read_bytes() == (SAMPLES / name).read_bytes(), (
        "run make captures"
    )
    report = check(SAMPLES / name)
    assert [session.outcome for session in report.sessions] == OUTCOMES[name]
    assert bool(report.findings) == ("clean" not in name)


def test_tshark_finds_sound_packets_and_the_same_frames():
    checks = [f"-o{layer}.check_checksum:TRUE" for layer in ("ip", "tcp", "udp")]
    sound = (
        "ip.checksum.status == 1 and (tcp.checksum.status == 1 or udp.checksum.status == 1) and "
        "not tcp.analysis.flags"
    )
    command = [
        "tshark",
        "-r",
        SAMPLES / "ibbs-clean.pcap",
        *checks,
        "-Y",
        sound,
        "-Tfields",
        "-eframe.number",
    ]
    frames = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert frames == [str(packet[0]) for packet in as_packets(SCRIPTS["ibbs-clean.pcap"]())]


def test_the_demo_shows_four_failures_and_what_to_try(exwire):
    status, out, _ = exwire("demo")
    assert status == 0
    for words in (
        "whole frame",
        "at least 1,000",
        "columns slip",
        "16 digits for CDSL",
        "synthetic",
        "Try next",
    ):
        assert words in " ".join(out.split())
